// Package examine builds one answer to one problem, searches it, and says which checks it passes.
package examine

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/reports"
)

// Examiner examines any number of answers at once.
type Examiner struct {
	Limits   sandbox.Limits
	Confined bool

	// first has the first build run alone, so that the harness is not compiled several times over.
	first sync.Once
}

// Answer is a student's files for a problem.
type Answer struct {
	Problem *assignment.Problem
	Wanted  intake.Wanted
	// Packages holds the answer's own, and then those that it imports.
	Packages []intake.Package
}

// Find returns the answer to a problem within a student's work, or else the outcome of there being none.
func Find(a *assignment.Assignment, p *assignment.Problem, work *intake.Work) (*Answer, *marks.Outcome) {
	answer := &Answer{Problem: p, Wanted: intake.Wanted{Name: p.Name}}
	for _, other := range a.Names() {
		if other != p.Name {
			answer.Wanted.Others = append(answer.Wanted.Others, other)
		}
	}
	for _, method := range p.Outline.Methods {
		answer.Wanted.Methods = append(answer.Wanted.Methods, method.Name)
	}
	if finding := answer.find(work.Without(a.Given())); finding != nil {
		return nil, marks.Early(len(p.Checks), finding)
	}
	return answer, nil
}

func (a *Answer) find(work *intake.Work) *marks.Finding {
	var err error
	a.Packages, err = work.Find(a.Wanted, intake.Library{Supplied: a.Problem.Helpers, Has: vet.Knows})
	switch {
	case work.Refusal != "":
		return marks.Fault(marks.Refused, work.Refusal)
	case work.Doubt != "":
		return marks.Doubt(work.Doubt)
	case err != nil:
		return marks.Doubt(err.Error())
	case a.Packages == nil:
		return marks.Fault(marks.Missing, fmt.Sprintf("nothing was handed in for it: put the Go files in a folder called %s, "+
			"or the code in %[1]s.go", a.Wanted.Name))
	default:
		return nil
	}
}

func (e *Examiner) build(ctx context.Context, o *order) (*program, error) {
	dir, err := os.MkdirTemp("", "interleave-grade-")
	if err != nil {
		return nil, err
	}
	p, placed := &program{dir: dir, confined: e.Confined, limits: e.Limits}, false
	place := func() { p.receipt, err = o.place(ctx, dir); placed = true }
	e.first.Do(place)
	if !placed {
		place()
	}
	if err == nil && p.Fault != nil {
		err = p.Fault
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

// prepare returns the answer's program, or else why there is none.
func (e *Examiner) prepare(ctx context.Context, a *Answer) (*program, *marks.Finding) {
	o := &order{OwnSpec: a.Problem.OwnSpec, Rules: vet.Rules{Imports: a.Problem.Imports}, Size: a.Problem.Size, SizeNeeded: a.Problem.SizeNeeded}
	for _, p := range a.Packages {
		o.Packages = append(o.Packages, vet.Package(p))
	}
	if a.Problem.Style != "" {
		o.Rules.Mem = new(a.Problem.Style == assignment.Mem)
	}
	p, err := e.build(ctx, o)
	if fault, ok := errors.AsType[*vet.Fault](err); ok {
		return nil, marks.Fault(fault.Kind, text.Clip(text.Lines(fault.Message), longestMessage))
	} else if err != nil {
		return nil, gradersFault(err)
	}
	return p, nil
}

// Examine returns the outcome of an answer. If the context ends, the outcome is undecided.
func (e *Examiner) Examine(ctx context.Context, a *Answer) *marks.Outcome {
	p, finding := e.prepare(ctx, a)
	if finding != nil {
		return marks.Early(len(a.Problem.Checks), finding)
	}
	defer p.close()
	outcome := Decide(a.Problem, func(job graded.Job) *marks.Finding { return a.search(ctx, p, job) })
	outcome.Review, outcome.Reach = p.review(outcome), p.reach(outcome)
	return outcome
}

// search runs a job. A violation counts only if a new process repeats it, as the student's own will have to.
func (a *Answer) search(ctx context.Context, p *program, job graded.Job) *marks.Finding {
	finding, found := p.run(ctx, graded.Request{Job: &job, Sizes: p.Survey.Sizes})
	if finding.Replay == nil {
		return finding
	}
	again, _ := p.run(ctx, graded.Request{Job: found, Replay: finding.Replay})
	if again.Result.Verdict != reports.Violation || again.Result.Property != finding.Result.Property {
		return marks.Doubt(fmt.Sprintf("a violation of %s was found, but a new process did not repeat it (%s). "+
			"The code may keep state from one New to the next", finding.Result.Property, again.Result.Message))
	}
	finding.Replay.Origin = a.origin(*found)
	return finding
}

// narrow holds the properties whose violation says nothing of other checks.
var narrow = slices.Concat(graded.Progresses, []string{"step-bound", "adaptive", graded.StarvationFree, graded.FirstComeFirstServed})

// isFatal reports whether a finding costs the whole problem. That is so for a broken rule, and for a call that
// panics or never returns under a fair schedule: code could otherwise dodge a wrong result by giving none.
func isFatal(p *assignment.Problem, job graded.Job, f *marks.Finding) bool {
	property := f.Result.Property
	isNarrow := property == job.Property || slices.Contains(narrow, property) || slices.Contains(p.Outline.Conditions, property)
	switch {
	case property == graded.ClaimApplies, property == graded.DoorwayMarked:
		return false
	case property == assignment.RaceFree:
		isNarrow = slices.ContainsFunc(p.Checks, func(c assignment.Check) bool { return c.Job.Racy })
	case p.PaysFor(property):
		isNarrow = true
	}
	return f.Status == marks.Lost && (f.Result.Verdict != reports.Violation || !isNarrow)
}

// Decide settles each check of the problem with as few searches as it can.
func Decide(p *assignment.Problem, search func(graded.Job) *marks.Finding) *marks.Outcome {
	whole := search(p.Whole)
	if whole.Status == marks.Undecided || isFatal(p, p.Whole, whole) {
		return marks.Uniform(len(p.Checks), whole)
	}
	if whole.Status == marks.Lost && p.Basics != nil {
		// The search is short, and may well end inconclusive; only what it finds counts.
		switch basics := search(*p.Basics); {
		case basics.Status == marks.Lost:
			basics.Result.Notes = append(basics.Result.Notes, "This fails even when calls are made one at a time, so the problem earns nothing.")
			return marks.Uniform(len(p.Checks), basics)
		case basics.Status == marks.Undecided && basics.Result.Coverage == nil:
			return marks.Uniform(len(p.Checks), basics)
		}
	}
	outcome := &marks.Outcome{}
	for i := range p.Checks {
		check, finding := &p.Checks[i], whole
		if passed := whole.Status == marks.Earned; passed && !check.Implied || !passed && !p.Refutes(whole.Result.Property, check) {
			finding = search(check.Job)
			if !check.Apart && !check.Hidden && isFatal(p, check.Job, finding) {
				return marks.Uniform(len(p.Checks), finding)
			}
		}
		if !slices.Contains(outcome.Findings, finding) {
			outcome.Findings = append(outcome.Findings, finding)
		}
		outcome.Grounds = append(outcome.Grounds, slices.Index(outcome.Findings, finding))
	}
	return outcome
}

// Load reads an assignment, and builds the instructor's own specifications to look them over.
func Load(ctx context.Context, path string) (*assignment.Assignment, error) {
	e, programs := &Examiner{Limits: assignment.DefaultLimits()}, map[string]*program{}
	e.Limits.Stall = 0
	defer func() {
		for _, p := range programs {
			p.close()
		}
	}()
	return assignment.Load(path, func(files map[string][]byte, job *graded.Job) (*graded.Outline, error) {
		key := assignment.Digest(files)
		if programs[key] == nil {
			p, err := e.build(ctx, &order{OwnSpec: files})
			if err != nil {
				return nil, err
			}
			programs[key] = p
		}
		answer, exit, err := programs[key].ask(ctx, graded.Request{Job: job})
		switch {
		case err != nil:
			return nil, err
		case answer.Fault != "":
			return nil, errors.New(answer.Fault)
		case answer.Outline == nil:
			return nil, fmt.Errorf("its package fails as it starts: %s", text.Lines(string(exit.Head)))
		}
		return answer.Outline, nil
	})
}
