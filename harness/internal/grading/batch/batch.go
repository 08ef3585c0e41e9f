// Package batch grades many students on several cores, and keeps each outcome as soon as it is known.
package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"

	"github.com/interleave/interleave"
	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/examine"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/reports"
)

// Release identifies the source of the harness and the grader, on whatever machine they were built.
var Release = sync.OnceValue(func() string {
	hash := sha256.New()
	// Reading what is embedded does not fail.
	_ = fs.WalkDir(interleave.Sources, ".", func(name string, _ fs.DirEntry, _ error) error {
		data, _ := interleave.Sources.ReadFile(name)
		_, err := fmt.Fprintf(hash, "%s %d %s", name, len(data), data)
		return err
	})
	return fmt.Sprintf("%x", hash.Sum(nil))
})

// Batch is one run of the grader.
type Batch struct {
	Assignment *assignment.Assignment
	// Jobs is how many answers are examined at once. The default is the number of cores.
	Jobs int
	// State, if set, is the folder in which outcomes are kept between runs.
	State string
	// Unconfined lets the run go on where there is no sandbox.
	Unconfined bool
	// Progress, if set, sees the book each time that an outcome is added, from one goroutine at a time.
	Progress func(book *marks.Book, done, total int)

	// Examined counts the answers that were built and run, and Reused those known from an earlier run.
	Examined, Reused int

	examiner  *examine.Examiner
	toolchain string
	mutex     sync.Mutex
	started   map[string]func() *marks.Outcome
	err       error
}

// GoVersion returns the version of the go command, which every build needs.
func GoVersion(ctx context.Context) (string, error) {
	cmd := exec.CommandContext(ctx, "go", "env", "GOVERSION")
	cmd.Env = append(cmd.Environ(), "GO111MODULE=off") // blind to a student's go.mod in the working folder
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("grading needs the go command (%w): install Go from go.dev/dl, and put it on the PATH", err)
	}
	return string(out), nil
}

// confinement decides whether to confine, given why that cannot be done or nil.
func confinement(missing error, unconfined bool) (confined bool, warnings []string, err error) {
	switch {
	case missing == nil:
		return true, nil, nil
	case unconfined:
		return false, []string{"Submissions ran unconfined, since " + missing.Error() + "."}, nil
	default:
		return false, nil, fmt.Errorf("submissions cannot be kept from your files and the network, since %w. "+
			"Grade on another machine, or add --allow-unconfined to rely on the checks of their source alone", missing)
	}
}

// Run returns the students' marks. If the context ends first it returns an error, and the next run resumes.
func (b *Batch) Run(ctx context.Context, students []*intake.Student) (*marks.Book, error) {
	a, book := b.Assignment, marks.NewBook(b.Assignment)
	confined, warnings, err := confinement(sandbox.Available(), b.Unconfined)
	if err == nil {
		b.toolchain, err = GoVersion(ctx)
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	b.examiner, b.started = &examine.Examiner{Limits: a.Limits, Confined: confined}, map[string]func() *marks.Outcome{}
	book.Warnings = append(warnings, a.Warnings()...)
	for _, s := range students {
		student := marks.Student{Identity: s.Identity}
		for _, p := range a.Problems {
			student.Outcomes = append(student.Outcomes, marks.Early(len(p.Checks), marks.Doubt("the grader was stopped before it was done with this")))
		}
		book.Students = append(book.Students, student)
	}
	done := 0
	tell := func() {
		if b.Progress != nil {
			b.Progress(book, done, len(students)*len(a.Problems))
		}
	}
	tell()
	running, stop := context.WithCancel(ctx)
	defer stop()
	var workers sync.WaitGroup
	slots := make(chan struct{}, cmp.Or(b.Jobs, runtime.GOMAXPROCS(0)))
	for i := 0; i < len(students) && running.Err() == nil; i++ {
		work := students[i].Read()
		for j, p := range a.Problems {
			slots <- struct{}{}
			workers.Go(func() {
				defer func() { <-slots }()
				answer, outcome := examine.Find(a, p, work)
				if answer != nil {
					outcome = b.outcome(running, answer)
				}
				b.mutex.Lock()
				defer b.mutex.Unlock()
				if b.err != nil {
					stop()
				}
				if running.Err() == nil {
					book.Students[i].Outcomes[j], done = outcome, done+1
					tell()
				}
			})
		}
	}
	workers.Wait()
	return book, cmp.Or(ctx.Err(), b.err)
}

// outcome examines an answer, unless the same files have been examined in this run or an earlier one.
func (b *Batch) outcome(ctx context.Context, answer *examine.Answer) *marks.Outcome {
	key := assignment.Digest(Release(), b.toolchain, b.examiner.Limits, b.examiner.Confined, answer)
	b.mutex.Lock()
	if b.started[key] == nil {
		b.started[key] = sync.OnceValue(func() *marks.Outcome {
			path := filepath.Join(b.State, key+".json")
			outcome, counter := b.recall(path, answer), &b.Reused
			var err error
			if outcome == nil {
				outcome, counter = b.examiner.Examine(ctx, answer), &b.Examined
				err = b.keep(ctx, path, outcome)
			}
			b.mutex.Lock()
			defer b.mutex.Unlock()
			*counter++
			b.err = cmp.Or(b.err, err)
			return outcome
		})
	}
	get := b.started[key]
	b.mutex.Unlock()
	return get()
}

// recall takes a damaged file for a missing one. Its name holds the release, which settles its format.
func (b *Batch) recall(path string, answer *examine.Answer) (outcome *marks.Outcome) {
	if b.State == "" {
		return nil
	}
	data, err := os.ReadFile(path)
	if errors.Join(err, json.Unmarshal(data, &outcome)) != nil || !outcome.Fits(len(answer.Problem.Checks)) {
		return nil
	}
	return outcome
}

// keep leaves out what is undecided, so that the next run tries it again.
func (b *Batch) keep(ctx context.Context, path string, outcome *marks.Outcome) error {
	if keeping := b.State != "" && ctx.Err() == nil && outcome.Decided(); !keeping {
		return nil
	}
	data, err := json.Marshal(outcome)
	if err != nil {
		return err
	}
	return reports.WriteFile(path, data)
}
