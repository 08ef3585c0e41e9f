package evidence

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/reports"
)

const (
	longestLoop  = 128
	fewestRounds = 3
	// mostSteps is how many steps a report keeps, apart from those of the set-up.
	mostSteps = 400
	// longSetUp is the number of steps of set-up from which they are left out.
	longSetUp = 40
)

// fold returns the steps that are worth showing, with one round of each loop.
func fold(events []reports.Step, ops []reports.Operation) (steps []reports.Step, loops []reports.Loop) {
	isSetUp := func(e reports.Step) bool {
		return e.Op >= 0 && ops[e.Op].Setup && !ops[e.Op].Pending() || e.Thread == "g0"
	}
	if rest := slices.DeleteFunc(slices.Clone(events), isSetUp); len(events)-len(rest) >= longSetUp && len(rest) > 0 {
		events = rest
	}
	for i := 0; i < len(events); {
		period, length := loopAt(events[i:])
		if period == 0 {
			steps = append(steps, events[i])
			i++
			continue
		}
		loop := reports.Loop{First: len(steps), Last: len(steps) + period - 1, Rounds: length / period}
		loop.Endless = runsToTheEnd(events[i:i+period], events[i+length:], ops)
		steps, loops = append(steps, events[i:i+period]...), append(loops, loop)
		if loop.Endless {
			i += length
		} else {
			i += period * loop.Rounds
		}
	}
	return shorten(steps, loops)
}

// objectsOf returns the objects as they were before the first step that is shown. Of many, it keeps those
// that the steps change.
func objectsOf(initial []reports.Object, events, shown []reports.Step) []reports.Object {
	const many = 40
	values, changed := map[string]string{}, map[string]bool{}
	for i := 0; len(shown) > 0 && events[i].Number < shown[0].Number; i++ {
		for _, change := range events[i].Changes {
			values[change.Name] = change.Value
		}
	}
	for _, step := range shown {
		for _, change := range step.Changes {
			changed[change.Name] = true
		}
	}
	var objects []reports.Object
	for _, object := range initial {
		if len(initial) < many || changed[object.Name] {
			objects = append(objects, reports.Object{Name: object.Name, Value: cmp.Or(values[object.Name], object.Value)})
		}
	}
	return objects
}

// loopAt returns the period and the whole length of the longest repetition at the start of the events.
func loopAt(events []reports.Step) (period, length int) {
	for p := 1; p <= longestLoop && p*fewestRounds <= len(events); p++ {
		n := p
		for n < len(events) && sameStep(&events[n], &events[n-p]) {
			n++
		}
		if n >= p*fewestRounds && n > length {
			period, length = p, n
		}
	}
	return period, length
}

func sameStep(a, b *reports.Step) bool {
	return a.Op == b.Op && a.Source.Line == b.Source.Line && a.Access == b.Access && a.Thread == b.Thread
}

// runsToTheEnd reports whether the round belongs to an operation that loops, and that does nothing else later.
func runsToTheEnd(round, later []reports.Step, ops []reports.Operation) bool {
	return slices.ContainsFunc(round, func(step reports.Step) bool {
		return step.Op >= 0 && ops[step.Op].Fate == reports.Looping && !slices.ContainsFunc(later, func(e reports.Step) bool {
			return e.Op == step.Op && !slices.ContainsFunc(round, func(r reports.Step) bool { return sameStep(&r, &e) })
		})
	})
}

// shorten leaves out the middle of a long schedule.
func shorten(steps []reports.Step, loops []reports.Loop) ([]reports.Step, []reports.Loop) {
	if len(steps) <= mostSteps {
		return steps, loops
	}
	from, to := mostSteps/2, len(steps)-mostSteps/2
	var kept []reports.Loop
	for _, loop := range loops {
		if loop.First >= to {
			loop.First, loop.Last = loop.First-(to-from), loop.Last-(to-from)
		} else if loop.Last >= from {
			continue
		}
		kept = append(kept, loop)
	}
	return slices.Delete(steps, from, to), kept
}
