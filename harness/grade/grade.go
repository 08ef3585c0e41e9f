// Package grade marks students' concurrent objects against an assignment file. It is what the commands
// interleave grade and interleave new run; docs/grading.md describes the files.
//
// It needs the go command, and starts the running executable again to build and to confine each submission.
package grade

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/batch"
	"github.com/interleave/interleave/harness/internal/grading/examine"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/publish"
	"github.com/interleave/interleave/reports"
)

// Options are the settings of a run. None of them changes a mark.
type Options struct {
	// Out is the folder for the outputs.
	Out string
	// Jobs is how many submissions are graded at once. The default is the number of cores.
	Jobs int
	// AllowUnconfined lets grading go on where Landlock or seccomp is missing.
	AllowUnconfined bool
	// Progress, if set, is told how many answers are done, from one goroutine at a time.
	Progress func(done, total int)
	// Shard, from 1 to Shards, is the part of the class that [Class] grades. Zero is all of it.
	Shard, Shards int
	// Platform, if set, says how to read the names in a class's download: "canvas", "canvas-anonymous", "moodle",
	// "moodle-groups" or "plain". Without it, [Class] fails where the names leave that in doubt.
	Platform string
	// Worksheet, if set, is the path of Moodle's grading worksheet, which says who is in each group.
	Worksheet string
	// Problem, if set, is the only problem that [One] grades.
	Problem string
	// Gradescope, if set, is the results.json that [One] keeps up to date as it goes.
	Gradescope string
}

func (o *Options) batch(a *assignment.Assignment) *batch.Batch {
	b := &batch.Batch{Assignment: a, Jobs: max(0, o.Jobs), Unconfined: o.AllowUnconfined}
	b.Progress = func(_ *marks.Book, done, total int) {
		if o.Progress != nil {
			o.Progress(done, total)
		}
	}
	return b
}

// Summary tells how the grading of a class went.
type Summary struct {
	// File is grades.csv, or the file of a shard.
	File     string
	Students int
	// Examined counts the different answers that were run, and Reused those known from an earlier run.
	Examined, Reused int
	// Undecided counts the students whose total is empty.
	Undecided int
	// Attention has a line for each thing that the instructor must look at.
	Attention []string
}

// Class grades a folder or a zip file of submissions, and writes the marks and the feedback. A run that
// was cut short resumes, and unchanged submissions are not graded again.
func Class(ctx context.Context, assignmentFile, submissions string, o Options) (*Summary, error) {
	if o.Shard < min(1, o.Shards) || o.Shard > o.Shards || o.Shards < 0 {
		return nil, fmt.Errorf("there is no shard %d of %d: count from 1", o.Shard, o.Shards)
	}
	a, err := examine.Load(ctx, assignmentFile)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	class, err := intake.Open(submissions, o.Out, a.Names(), intake.Origin{Platform: o.Platform, Worksheet: o.Worksheet})
	if err != nil {
		return nil, err
	}
	defer class.Close()
	if err := makeOut(o.Out); err != nil {
		return nil, err
	}
	if o.Shards > 0 {
		_ = os.Remove(marks.ShardFile(o.Out, o.Shard, o.Shards)) // if this run dies, a merge must not find the last one's
	}
	var own []*intake.Student
	for i, s := range class.Students {
		if o.Shards == 0 || i%o.Shards == o.Shard-1 {
			own = append(own, s)
		}
	}
	b := o.batch(a)
	b.State = filepath.Join(o.Out, "state")
	book, err := b.Run(ctx, own)
	if err != nil {
		return nil, err
	}
	book.Inputs, book.Shard, book.Shards = assignment.Digest(batch.Release(), a, class.Students), o.Shard, o.Shards
	book.Warnings = slices.Sorted(slices.Values(append(book.Warnings, class.Warnings...)))
	summary, err := write(o.Out, book)
	summary.Examined, summary.Reused = b.Examined, b.Reused
	return summary, err
}

func makeOut(dir string) error {
	if dir == "" {
		return errors.New("there is no folder for the marks: add --out DIR")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("%w: give --out a folder that you can write to", err)
	}
	return nil
}

func write(dir string, book *marks.Book) (summary *Summary, err error) {
	summary = &Summary{File: filepath.Join(dir, "grades.csv"), Students: len(book.Students), Attention: slices.Clone(book.Warnings)}
	for i := range book.Students {
		s := &book.Students[i]
		if book.Total(s, marks.ForStaff).Open {
			summary.Undecided++
		}
		for _, note := range publish.Notes(book, s) {
			summary.Attention = append(summary.Attention, s.Name+": "+note)
		}
	}
	if book.Shards > 0 {
		summary.File, err = book.Write(dir)
		return summary, err
	}
	return summary, publish.Class(dir, book)
}

var shardName = regexp.MustCompile(`^shard-\d+-of-\d+\.json$`)

// Merge writes to out what [Class] would have for the whole class. Each source is the file of a shard, or
// a folder with such files in it or in its own folders.
func Merge(out string, sources ...string) (*Summary, error) {
	var paths []string
	for _, source := range sources {
		info, err := os.Stat(source)
		if err != nil {
			return nil, fmt.Errorf("%w: name the folders that --shard wrote to", err)
		}
		if !info.IsDir() {
			paths = append(paths, filepath.Clean(source))
			continue
		}
		for _, pattern := range []string{"*.json", "*/*.json"} {
			names, _ := fs.Glob(os.DirFS(source), pattern) // the patterns are sound
			for _, name := range names {
				if shardName.MatchString(filepath.Base(name)) {
					paths = append(paths, filepath.Join(source, name))
				}
			}
		}
	}
	book, err := marks.Merge(slices.Compact(slices.Sorted(slices.Values(paths))))
	if err == nil {
		err = makeOut(out)
	}
	if err != nil {
		return nil, err
	}
	return write(out, book)
}

// Report is how one student did.
type Report struct {
	// Text and Results are for the student, and have no hidden checks.
	Text    string
	Results []*reports.Result
	// Autolab is the line of scores for Autolab, which counts hidden checks too.
	Autolab string
}

// One grades one student's folder, archive or file, just as [Class] would. If there is an output folder, it
// writes the student's feedback and junit.xml there. It keeps no state, which a student could forge.
func One(ctx context.Context, assignmentFile, submission string, o Options) (*Report, error) {
	a, err := examine.Load(ctx, assignmentFile)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	if o.Problem != "" {
		if a, err = a.Only(o.Problem); err != nil {
			return nil, err
		}
	}
	student, err := intake.OpenOne(submission, o.Out)
	if err != nil {
		return nil, err
	}
	b := o.batch(a)
	var unsaved error
	if tell := b.Progress; o.Gradescope != "" {
		b.Progress = func(book *marks.Book, done, total int) {
			tell(book, done, total)
			unsaved = publish.Gradescope(o.Gradescope, book, &book.Students[0])
		}
	}
	book, err := b.Run(ctx, []*intake.Student{student})
	if err := cmp.Or(err, unsaved); err != nil {
		return nil, err
	}
	feedback := publish.NewFeedback(book, &book.Students[0], marks.ForStudent)
	if o.Out != "" {
		if err := cmp.Or(feedback.Write(o.Out, submission), feedback.JUnit(o.Out)); err != nil {
			return nil, err
		}
	}
	report := &Report{Text: feedback.Text(), Results: feedback.Results, Autolab: publish.Autolab(book, &book.Students[0])}
	for _, warning := range book.Warnings {
		report.Text += warning + "\n"
	}
	return report, nil
}

// OriginKind is the kind of origin of the replays that come with lost points.
const OriginKind = examine.OriginKind

// Replay repeats the violation that cost a point, on a student's folder. It needs no assignment file.
func Replay(ctx context.Context, replay *reports.Replay, submission string) (*reports.Result, error) {
	return examine.Replay(ctx, replay, submission)
}
