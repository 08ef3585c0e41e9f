package assignment

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/graded"
)

// Returns reports whether the problem asks for a method that must return, which a claim of progress is about.
func (p *Problem) Returns() bool { return p.requires(func(m graded.Method) bool { return !m.Waits }) }

// Waits reports whether the problem asks for a method that may wait, which a claim of fairness is about.
func (p *Problem) Waits() bool { return p.requires(func(m graded.Method) bool { return m.Waits }) }

func (p *Problem) requires(such func(graded.Method) bool) bool {
	required := strings.Split(strings.Join(p.Whole.Methods, "|"), "|")
	return slices.ContainsFunc(p.Outline.Methods, func(m graded.Method) bool {
		return such(m) && (len(p.Whole.Methods) == 0 || slices.Contains(required, m.Name))
	})
}

// checkApplies refuses claims that every answer would meet, since they are about no method that it must have.
func (p *Problem) checkApplies(c graded.Claims) error {
	progress := c.Progress
	if c.Adaptive != "" {
		progress = cmp.Or(progress, adaptive)
	}
	if c.Steps[""] != "" {
		progress = cmp.Or(progress, "a bound on the steps of all methods")
	}
	switch {
	case progress != "" && !p.Returns():
		return fmt.Errorf("%s says nothing here, since it leaves out calls that may wait, and all of this %s's may: use %s, %s or %s",
			progress, p.Outline.Name, graded.DeadlockFree, graded.StarvationFree, graded.FirstComeFirstServed)
	case len(c.Fairness) > 0 && !p.Waits():
		return fmt.Errorf("%s says nothing here, since it is about calls that may wait, and none of this %s's may: use %s",
			c.Fairness[len(c.Fairness)-1], p.Outline.Name, strings.Join(graded.Progresses, ", "))
	default:
		return nil
	}
}

// readFairness holds a lock to deadlock-freedom, unless the problem lists its claims.
func (t *problemText) readFairness(p *Problem) (err error) {
	var written []any
	switch value := t.Fairness.(type) {
	case nil:
	case []any:
		written = value
	default:
		written = []any{value}
	}
	if turnedOff := t.Fairness != nil && len(written) == 0; p.Outline.IsLock && p.Waits() && !turnedOff {
		p.always = []string{graded.DeadlockFree}
	}
	p.Whole.Fairness = p.always
	for _, claim := range written {
		err = cmp.Or(err, oneOf("fairness", fmt.Sprint(claim), graded.Fairnesses...))
		p.Whole.Fairness = with(p.Whole.Fairness, fmt.Sprint(claim))
	}
	return err
}

// with returns the claims of fairness and one more, in their usual order.
func with(claims []string, more string) []string {
	return slices.DeleteFunc(slices.Clone(graded.Fairnesses), func(claim string) bool { return claim != more && !slices.Contains(claims, claim) })
}

// stalls are the ways in which calls fail to get anywhere.
var stalls = []string{graded.DeadlockFree, "no-deadlock", "no-livelock", "step-limit"}

// PaysFor reports whether the property is a kind of stall, and deadlock-freedom has points of its own.
func (p *Problem) PaysFor(property string) bool {
	return slices.Contains(stalls, property) &&
		slices.ContainsFunc(p.Checks, func(c Check) bool { return c.Property == graded.DeadlockFree && !c.Hidden })
}
