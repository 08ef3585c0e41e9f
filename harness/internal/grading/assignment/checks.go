package assignment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/text"
)

// The properties of step bounds.
const (
	stepBound = "step-bound"
	adaptive  = "adaptive"
)

// RaceFree is the property of having no data races. Unless it carries points of its own, a race costs them all.
const RaceFree = "race-free"

// weaker holds, for a property of histories, those that follow from it. They come weakest first.
var weaker = map[string][]string{
	"linearizable":         {"safe", "regular", "sequential", "quiescent"},
	"regular":              {"safe"},
	"linearization-points": {"safe", "regular", "sequential", "quiescent", "linearizable"},
}

func (p *Problem) historyProperties() []string {
	if p.Outline.Property != "linearizable" {
		return []string{p.Outline.Property}
	}
	return slices.Concat(weaker["linearization-points"], []string{"linearization-points"})
}

// properties lists all that can carry points, in the order in which marks are shown.
func (p *Problem) properties() []string {
	return slices.Concat([]string{All}, p.historyProperties(), p.Outline.Conditions, graded.Progresses, graded.Fairnesses, []string{stepBound, adaptive, RaceFree})
}

// written returns the problem's points as checks, then its own checks.
func (t *problemText) written(p *Problem) ([]checkText, error) {
	var checks []checkText
	if table, ok := t.Points.(map[string]any); ok {
		for _, property := range slices.Sorted(maps.Keys(table)) {
			if err := oneOf("a property in points", property, p.properties()...); err != nil {
				return nil, err
			}
			checks = append(checks, checkText{Property: property, Points: table[property]})
		}
		slices.SortFunc(checks, func(a, b checkText) int {
			return slices.Index(p.properties(), a.Property) - slices.Index(p.properties(), b.Property)
		})
	} else if t.Points != nil {
		checks = []checkText{{Points: t.Points}}
	}
	checks = append(checks, t.Checks...)
	if len(checks) == 0 {
		return nil, errors.New("it needs points: a number, or a table such as { " + p.Whole.Property + " = 6, " +
			map[bool]string{true: "wait-free", false: graded.StarvationFree}[p.Returns()] + " = 4 }")
	}
	for i := range checks {
		checks[i].Property = cmp.Or(checks[i].Property, All)
	}
	return checks, nil
}

func (t *problemText) readChecks(p *Problem) error {
	written, err := t.written(p)
	if err != nil {
		return err
	}
	paid, visible := map[string]bool{}, map[string]bool{}
	for _, c := range written {
		paid[c.Property], visible[c.Property] = true, visible[c.Property] || !c.Hidden
	}
	claims := &p.Whole.Claims
	for _, claim := range []struct {
		key, property string
		made          bool
	}{{"progress", t.Progress, t.Progress != ""}, {"steps", stepBound, len(claims.Steps) > 0}, {"adaptive", adaptive, claims.Adaptive != ""}} {
		if claim.made && !paid[All] && !paid[claim.property] {
			return fmt.Errorf("%s is set, but no points depend on it: add %s to points", claim.key, claim.property)
		}
	}
	if err := p.checkApplies(*claims); err != nil {
		return err
	}
	for _, claim := range claims.Fairness {
		if !paid[All] && !paid[claim] && !slices.Contains(p.always, claim) {
			return fmt.Errorf("fairness is set, but no points depend on it: add %s to points", claim)
		}
	}
	for _, w := range written {
		c, err := p.check(w)
		if err == nil && slices.ContainsFunc(p.Checks, func(other Check) bool { return other.Name == c.Name }) {
			err = errors.New("another check has that name: give this one a name of its own")
		}
		if err != nil {
			return fmt.Errorf("check %.60q: %w", cmp.Or(w.Name, w.Property), err)
		}
		c.Job.Racy = visible[RaceFree] && c.Property != RaceFree && c.Property != All
		// A stall costs every point, unless deadlock-freedom has points of its own.
		if c.Property != All && !slices.Contains(graded.Fairnesses, c.Property) {
			c.Job.MayStall = visible[graded.DeadlockFree]
			if c.Job.Property != "" && !c.Job.MayStall {
				c.Job.Fairness = p.always
			}
		}
		p.Checks = append(p.Checks, c)
	}
	if !visible[All] {
		p.fitWhole(visible)
	}
	for i := range p.Checks {
		// These properties are searched without crashes, which progress needs.
		if c := &p.Checks[i]; c.Job.Property == "" && (p.Whole.Property == "sequential" || p.Whole.Property == "quiescent") {
			c.Implied = false
		}
	}
	if *cmp.Or(t.Basics, new(true)) && slices.ContainsFunc(p.Checks, func(c Check) bool { return c.Property != All }) {
		p.Basics = p.basics(paid)
		p.Basics.Racy = visible[RaceFree]
	}
	return nil
}

func (p *Problem) check(t checkText) (Check, error) {
	c := Check{
		Name: text.Line(cmp.Or(strings.TrimSpace(t.Name), t.Property)), Property: t.Property, Hidden: t.Hidden,
		Job: p.Whole, Apart: t.searchText != searchText{},
	}
	if t.Points == nil {
		return c, errors.New("it needs points")
	}
	var err error
	c.Points, err = pointsOf(t.Points)
	err = cmp.Or(err, oneOf("property", t.Property, p.properties()...), t.applyTo(&c.Job.Search))
	whole, implied := p.Whole.Claims, true
	switch property := t.Property; {
	case property == All:
	case slices.Contains(p.Outline.Conditions, property):
		c.Job.Claims = graded.Claims{Property: whole.Property, Condition: property}
	case slices.Contains(graded.Progresses, property):
		c.Job.Claims = graded.Claims{Progress: property}
		implied = slices.Index(graded.Progresses, property) <= slices.Index(graded.Progresses, whole.Progress)
	case slices.Contains(graded.Fairnesses, property):
		c.Job.Claims = graded.Claims{Fairness: with(p.always, property)}
		if property == graded.FirstComeFirstServed { // the order of entering means nothing unless others are kept out
			c.Job.Property = whole.Property
		}
		implied = slices.Contains(whole.Fairness, property)
	case property == RaceFree && p.Style == Mem:
		err = cmp.Or(err, errors.New("only plain Go can have a data race: give the points to another property"))
	case property == RaceFree:
		c.Job.Claims = graded.Claims{}
	case property == stepBound && len(whole.Steps) == 0:
		err = cmp.Or(err, errors.New(`there is no bound: give the problem one, such as steps = "2*n + 1"`))
	case property == stepBound:
		c.Job.Claims = graded.Claims{Steps: whole.Steps}
	case property == adaptive && whole.Adaptive == "":
		err = cmp.Or(err, errors.New(`there is no bound: give the problem one, such as adaptive = "4*k^2"`))
	case property == adaptive:
		c.Job.Claims = graded.Claims{Adaptive: whole.Adaptive}
	default:
		c.Job.Claims = graded.Claims{Property: property}
		implied = property == whole.Property || slices.Contains(weaker[whole.Property], property)
	}
	c.Implied = implied && !c.Apart && !c.Hidden
	return c, cmp.Or(err, p.checkApplies(c.Job.Claims))
}

// fitWhole has the search for everything at once claim just what carries visible points, so that right code
// needs no other search. Hidden checks have no part in it, or a handout would be searched differently.
func (p *Problem) fitWhole(visible map[string]bool) {
	p.Whole.Progress = ""
	if !visible[stepBound] {
		p.Whole.Steps = nil
	}
	if !visible[adaptive] {
		p.Whole.Adaptive = ""
	}
	rank := func(progress string) int { return slices.Index(graded.Progresses, progress) }
	p.Whole.Fairness = p.always
	for i := range p.Checks {
		switch c := &p.Checks[i]; {
		case c.Apart || c.Hidden:
		case rank(c.Property) >= 0:
			c.Implied = true
			p.Whole.Progress = graded.Progresses[max(rank(c.Property), rank(p.Whole.Progress))]
		case slices.Contains(graded.Fairnesses, c.Property):
			c.Implied, p.Whole.Fairness = true, with(p.Whole.Fairness, c.Property)
		}
	}
}

// basics returns the search of a few calls made one at a time. Without it, code that does nothing would
// earn the points for progress, and for any condition that doing nothing meets.
func (p *Problem) basics(paid map[string]bool) *graded.Job {
	const operations, executions = 3, 1000
	job := p.Whole
	job.Claims = graded.Claims{Property: p.Outline.Property}
	if paid["sequential"] || p.Whole.Property == "sequential" {
		job.Property = "sequential" // the one property that allows more when calls do not overlap
	}
	job.Exhaustive, job.Executions, job.Serial, job.Crashes = operations, executions, true, new(0)
	job.Prove = false
	return &job
}

// Refutes reports whether a violation of the property, found by [Problem.Whole], shows that the check fails.
func (p *Problem) Refutes(property string, c *Check) bool {
	switch {
	case !c.Implied:
		return false
	case c.Property == All, c.Property == property:
		return true
	case c.Property == graded.DeadlockFree, c.Property == graded.StarvationFree:
		return slices.Contains(stalls, property)
	case c.Property == p.Outline.Property:
		return slices.Contains(p.Outline.Conditions, property)
	default: // a call that need never return is past any bound on all methods
		return property == "wait-free" && (c.Job.Adaptive != "" || c.Job.Steps[""] != "")
	}
}
