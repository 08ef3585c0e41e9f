package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

func (r *Result) curves() (curves []view.Curve) {
	for _, point := range r.Complexity {
		name := plain.Line(point.Operation)
		i := slices.IndexFunc(curves, func(c view.Curve) bool { return c.Operation == name })
		if i < 0 {
			i, curves = len(curves), append(curves, view.Curve{Operation: name})
		}
		curves[i].Points = append(curves[i].Points, view.Cost(point))
	}
	for _, c := range curves {
		slices.SortStableFunc(c.Points, func(a, b view.Cost) int { return cmp.Compare(a.Participants, b.Participants) })
	}
	return curves
}

// worstSteps puts the measured step complexity in words. A violation cuts the measuring short, and
// its figures would only distract from the evidence.
func (r *Result) worstSteps() (facts []view.Fact) {
	if r.Verdict == Violation {
		return nil
	}
	for _, c := range r.curves() {
		var steps, participants, bounds []string
		for _, p := range c.Points {
			steps = append(steps, strconv.Itoa(p.Steps))
			participants = append(participants, strconv.Itoa(p.Participants))
			if p.Bound > 0 {
				bounds = append(bounds, strconv.Itoa(p.Bound))
			}
		}
		text := fmt.Sprintf("%s took %s with %s taking part", c.Operation, eachOrAll(steps), strings.Join(participants, ", "))
		if len(bounds) == len(steps) {
			text += " (bound " + eachOrAll(bounds) + ")"
		}
		facts = append(facts, view.Fact{Label: "Most steps", Text: text})
	}
	return facts
}

// eachOrAll lists the values, or gives one if all are the same.
func eachOrAll(values []string) string {
	if len(slices.Compact(slices.Clone(values))) == 1 {
		return values[0]
	}
	return strings.Join(values, ", ")
}
