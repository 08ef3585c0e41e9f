// Package assignment reads an assignment file, and works out which search stands behind each point.
package assignment

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Assignment is a list of problems.
type Assignment struct {
	Name     string
	Limits   sandbox.Limits
	Problems []*Problem

	file *file
}

// Problem is one object that a student hands in.
type Problem struct {
	Name string
	// Style is [Mem] or [Plain], or empty if the student may choose.
	Style string
	// Imports are the packages that are allowed; nil stands for the style's default.
	Imports []string
	// OwnSpec holds the files of the instructor's specification, or is nil.
	OwnSpec map[string][]byte
	Outline *graded.Outline
	// Helpers holds the files of the instructor's helper packages, by folder.
	Helpers map[string]map[string][]byte
	// Size names the int that New may take, or is "". Plain Go must take it if SizeNeeded.
	Size       string
	SizeNeeded bool
	// Whole holds the submission to all that the problem claims at once.
	Whole graded.Job
	// Basics, if set, must pass before any point is given.
	Basics *graded.Job
	Checks []Check

	// always holds the claims of fairness that the problem makes unasked.
	always []string
}

// The styles of submission.
const (
	Mem   = "mem"
	Plain = "plain"
)

// Check is one property that carries points.
type Check struct {
	Name     string
	Property string
	Points   Points
	Hidden   bool
	Job      graded.Job
	// Apart is set if it searches in a way of its own. Implied is set if a pass of [Problem.Whole] settles it.
	Apart, Implied bool
}

// All is the property of a check that asks for all that its problem claims.
const All = "all"

// Points counts ten-thousandths of a point, so that sums are exact.
type Points int64

const unit = 10_000

// Float returns the number of points.
func (p Points) Float() float64 { return float64(p) / unit }

func (p Points) String() string { return strconv.FormatFloat(p.Float(), 'f', -1, 64) }

func pointsOf(value any) (Points, error) {
	const most = 1e6
	number, ok := value.(float64)
	if whole, isWhole := value.(int64); isWhole {
		number, ok = float64(whole), true
	}
	if !ok || math.IsNaN(number) || number < 0 || number > most {
		return 0, fmt.Errorf("points is %.40q: write a number from 0 to 1000000, without quotes", fmt.Sprint(value))
	}
	return Points(math.Round(number * unit)), nil
}

// An Inspector validates a job against an instructor's specification, given as source files, and
// returns the outline of the specification. The job may be nil.
type Inspector func(files map[string][]byte, job *graded.Job) (*graded.Outline, error)

// Load reads an assignment file.
func Load(path string, inspect Inspector) (*Assignment, error) {
	f, err := read(path)
	var a *Assignment
	if err == nil {
		a, err = f.resolve(path, inspect)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", text.Line(path), err)
	}
	return a, nil
}

func (f *file) resolve(path string, inspect Inspector) (*Assignment, error) {
	const mostProblems = 100
	if len(f.Problems) == 0 || len(f.Problems) > mostProblems {
		return nil, fmt.Errorf("it needs from 1 to %d tables [[problem]], each with a name, a spec and points", mostProblems)
	}
	limits, err := cmp.Or(f.Limits, &limitsTable{}).resolve()
	if err != nil {
		return nil, err
	}
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	a := &Assignment{Name: text.Line(cmp.Or(strings.TrimSpace(f.Name), stem)), Limits: limits, file: f}
	for i, written := range f.Problems {
		written.Seed = cmp.Or(written.Seed, f.Seed)
		if written.Exhaustive == nil {
			written.Executions = cmp.Or(written.Executions, f.Executions)
		}
		written.Helpers = cmp.Or(written.Helpers, f.Helpers)
		p, err := written.resolve(filepath.Dir(path), inspect)
		if err == nil && slices.ContainsFunc(a.Problems, func(q *Problem) bool { return text.Fold(q.Name) == text.Fold(p.Name) }) {
			err = errors.New("an earlier problem has that name: rename one")
		}
		if err != nil {
			return nil, fmt.Errorf("problem %d (%.60q): %w", i+1, written.Name, err)
		}
		a.Problems = append(a.Problems, p)
	}
	return a, nil
}

// DefaultLimits are the limits of an assignment that sets none.
func DefaultLimits() sandbox.Limits {
	limits, _ := (&limitsTable{}).resolve() // the defaults are in range
	return limits
}

func (t *limitsTable) resolve() (sandbox.Limits, error) {
	var err error
	value := func(key string, given *int, usual, least int) int64 {
		const most = 1_000_000
		if given != nil && (*given < least || *given > most) {
			err = cmp.Or(err, fmt.Errorf("limits: %s is %d: it must be from %d to %d", key, *given, least, most))
		}
		return int64(*cmp.Or(given, &usual))
	}
	limits := sandbox.Limits{
		CPU:    time.Duration(value("cpu_seconds", t.CPUSeconds, 120, 1)) * time.Second,
		Stall:  time.Duration(value("stall_seconds", t.StallSeconds, 5, 1)) * time.Second,
		Memory: value("memory_mb", t.MemoryMB, 512, 128) << 20,
		Output: value("output_mb", t.OutputMB, 256, 1) << 20,
	}
	const slowest = 50 // a machine that is slower than this by the clock is given up on
	limits.Wall = slowest * limits.CPU
	return limits, err
}

// Digest identifies plain data, such as an assignment or a problem with its files.
func Digest(values ...any) string {
	data, err := json.Marshal(values)
	if err != nil {
		panic(err) // only a value that is not plain data can fail
	}
	return fmt.Sprintf("%.16x", sha256.Sum256(data))
}

// Vary returns a copy of the assignment in which each sampled search has been changed.
func (a *Assignment) Vary(change func(*graded.Search)) *Assignment {
	varied := *a
	varied.Problems = nil
	for _, p := range a.Problems {
		q := *p
		q.Checks = slices.Clone(p.Checks)
		searches := []*graded.Search{&q.Whole.Search}
		for i := range q.Checks {
			searches = append(searches, &q.Checks[i].Job.Search)
		}
		for _, s := range searches {
			if s.Exhaustive == 0 {
				change(s)
			}
		}
		varied.Problems = append(varied.Problems, &q)
	}
	return &varied
}

// Given returns the sources of the instructor's specifications, which students are handed and may hand back.
func (a *Assignment) Given() (sources [][]byte) {
	for _, p := range a.Problems {
		sources = slices.AppendSeq(sources, maps.Values(p.OwnSpec))
	}
	return sources
}

// Warnings returns what the instructor should know of how the file was read.
func (a *Assignment) Warnings() []string {
	if a.file.warning == "" {
		return nil
	}
	return []string{a.file.warning}
}

// Only returns the assignment with just one problem to grade.
func (a *Assignment) Only(name string) (*Assignment, error) {
	i := slices.IndexFunc(a.Problems, func(p *Problem) bool { return text.Fold(p.Name) == text.Fold(name) })
	if i < 0 {
		return nil, fmt.Errorf("there is no problem %.60q: %s", name, text.Suggest(name, a.Names()))
	}
	only := *a
	only.Problems = a.Problems[i : i+1]
	return &only, nil
}

// Names returns the names of all problems in the file, since those that are not graded have answers too.
func (a *Assignment) Names() (names []string) {
	for _, p := range a.file.Problems {
		names = append(names, p.Name)
	}
	return names
}
