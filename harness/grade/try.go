package grade

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/examine"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/publish"
	"github.com/interleave/interleave/harness/internal/grading/vet"
)

// Trial is how one of the instructor's solutions did on one problem.
type Trial struct {
	Solution, Problem string
	// Points and Faults are in words.
	Points, Faults string
	// Warning, if set, says why the assignment is not ready.
	Warning string
}

// Try grades the instructor's own solutions, which are laid out as a class is, under the assignment's seed
// and so many seeds in all. Those whose names begin with "reference" must earn every point, and all others
// must lose some on each problem that they answer.
func Try(ctx context.Context, assignmentFile, solutions string, seeds int, o Options) ([]Trial, error) {
	a, err := examine.Load(ctx, assignmentFile)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	class, err := intake.Open(solutions, "", a.Names(), intake.Origin{Platform: intake.Plain})
	if err != nil {
		return nil, err
	}
	defer class.Close()
	var books []*marks.Book
	for i := range uint64(max(1, seeds)) {
		book, err := o.batch(a.Vary(func(s *graded.Search) { s.Seed += i })).Run(ctx, class.Students)
		if err != nil {
			return nil, err
		}
		books = append(books, book)
	}
	var trials []Trial
	for j, p := range a.Problems {
		referenced := false
		for i, solution := range class.Students {
			t := trial{assignment: a, problem: j, solution: solution, points: &books[0].Problems[j]}
			for _, book := range books {
				t.outcomes = append(t.outcomes, book.Students[i].Outcomes[j])
			}
			if t.outcomes[0].Of(0).Result.Property == marks.Missing {
				continue
			}
			referenced = referenced || t.isReference()
			trials = append(trials, Trial{
				solution.Name, p.Name, t.points.Score(t.outcomes[0], marks.ForStaff).String(),
				strings.Join(publish.Faults(t.outcomes[0]), "; "), t.warning(ctx, o),
			})
		}
		if !referenced {
			trials = append(trials, Trial{Problem: p.Name, Warning: "nothing shows that the problem can be solved: " +
				"add a solution in reference/" + p.Name})
		}
	}
	return trials, ctx.Err()
}

// A trial has an outcome for each seed, that of the assignment first.
type trial struct {
	assignment *assignment.Assignment
	problem    int
	points     *marks.Problem
	solution   *intake.Student
	outcomes   []*marks.Outcome
}

func (t *trial) isReference() bool {
	return strings.HasPrefix(strings.ToLower(t.solution.Name), "reference")
}

func first(o *marks.Outcome, status marks.Status) *marks.Finding {
	if i := slices.IndexFunc(o.Findings, func(f *marks.Finding) bool { return f.Status == status }); i >= 0 {
		return o.Findings[i]
	}
	return nil
}

func (t *trial) warning(ctx context.Context, o Options) string {
	passes := 0
	for i, outcome := range t.outcomes {
		lost := first(outcome, marks.Lost)
		switch open := first(outcome, marks.Undecided); {
		case open != nil:
			return "it is undecided: " + open.Result.Message
		case lost == nil:
			passes++
		case t.isReference():
			return strings.TrimSuffix(fmt.Sprintf("a reference solution loses points%s: it %s. %s",
				map[bool]string{true: " under another seed"}[i > 0], publish.Faults(outcome)[0], lost.Result.Message), " ")
		case lost.Result.Property == vet.Compile:
			return "it does not compile, so it says nothing of the budget: mend it"
		}
	}
	switch {
	case t.isReference() || passes == 0:
		return ""
	case first(t.outcomes[0], marks.Lost) == nil:
		return "the budget lets this broken solution through. " + t.remedy(ctx, o)
	default:
		return fmt.Sprintf("the budget catches this broken solution under only %d of %d seeds, so a student's "+
			"like it may get through: raise executions", len(t.outcomes)-passes, len(t.outcomes))
	}
}

// remedy searches far longer, to tell what budget would do.
func (t *trial) remedy(ctx context.Context, o Options) string {
	const factor, least = 10, 20_000
	spent := t.outcomes[0].Of(0).Result.Executions
	longer := t.assignment.Vary(func(s *graded.Search) { s.Executions = max(least, factor*cmp.Or(s.Executions, spent)) })
	book, err := o.batch(longer).Run(ctx, []*intake.Student{t.solution})
	if err != nil {
		return "Raise executions."
	}
	if first(book.Students[0].Outcomes[t.problem], marks.Lost) == nil {
		return "A far larger one does too: raise processes or calls, or give points to the property that it breaks."
	}
	return fmt.Sprintf("It is caught with executions = %d.", longer.Problems[t.problem].Whole.Executions)
}
