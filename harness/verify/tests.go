package verify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/reports"
)

// Tests runs `go test` in dir with the given arguments, on instrumented code. It returns the results of all
// calls of harness.Check, and whether go test passed.
func Tests(ctx context.Context, dir string, args []string, stdout, stderr io.Writer) (results []*reports.Result, passed bool, err error) {
	return tests(ctx, dir, args, nil, stdout, stderr)
}

func tests(ctx context.Context, dir string, args, env []string, stdout, stderr io.Writer) ([]*reports.Result, bool, error) {
	results, err := relay.Collect(func(setting string) error {
		return build.Test(ctx, dir, args, func(cmd *exec.Cmd) error {
			stopGently(cmd)
			cmd.Env, cmd.Stdout, cmd.Stderr = append(append(cmd.Env, env...), setting), stdout, stderr
			return cmd.Run()
		})
	})
	if _, failed := errors.AsType[*exec.ExitError](err); failed {
		return results, false, nil
	}
	return results, err == nil, err
}

// exactly returns the pattern of the test or subtest that has the name.
func exactly(name string) string {
	levels := strings.Split(name, "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return strings.Join(levels, "/")
}

// ReplayTest repeats the violation that is stored at path, by running the test that found it in the package in dir.
func ReplayTest(ctx context.Context, dir, path string, replay *reports.Replay) (*reports.Result, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	name := replay.Origin.Settings["test"]
	var said bytes.Buffer
	args := []string{"-count=1", "-run=" + exactly(name)}
	results, _, err := tests(ctx, dir, args, []string{"INTERLEAVE_REPLAY=" + path}, &said, &said)
	switch {
	case err != nil:
		return nil, err
	case len(results) == 0:
		return nil, fmt.Errorf("test %.100q in %s did not make the check %.100q. If it has moved, name its folder with --dir. "+
			"go test said:\n%.2000s", name, dir, replay.Name, strings.TrimSpace(said.String()))
	}
	return results[0], nil
}
