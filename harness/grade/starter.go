package grade

import (
	"context"

	"github.com/interleave/interleave/harness/internal/grading/starter"
)

// Starter writes into dir an assignment with one problem, and its handout, and returns the paths of the
// files. Spec is the name of a built-in specification or the folder of one's own. Style is "mem" or "plain",
// or empty for the one that suits it. No file is ever written over.
func Starter(ctx context.Context, spec, style, dir string) ([]string, error) {
	return starter.New(ctx, spec, style, dir)
}

// Handout writes into dir what students get for an assignment, and returns the paths of the files: a
// skeleton for each problem, instructions, and the assignment without its comments and hidden checks.
func Handout(ctx context.Context, assignmentFile, dir string) ([]string, error) {
	return starter.Handout(ctx, assignmentFile, dir)
}

// Autograder writes the zip file that Gradescope builds an autograder from. Binary is the command
// interleave for linux/amd64, which goes into it.
func Autograder(ctx context.Context, assignmentFile, binary, zipFile string, allowUnconfined bool) error {
	return starter.Autograder(ctx, assignmentFile, binary, zipFile, allowUnconfined)
}

// AutolabImage writes into dir the recipe of an image in which Autolab grades with no network, and the files
// that its autograder asks for. It returns their paths. Binary is as for [Autograder].
func AutolabImage(ctx context.Context, assignmentFile, binary, dir string, allowUnconfined bool) ([]string, error) {
	return starter.Autolab(ctx, assignmentFile, binary, dir, allowUnconfined)
}
