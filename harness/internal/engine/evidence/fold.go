package evidence

import (
	"cmp"
	"regexp"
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

// withoutSetUp leaves out the steps of the constructor and of the calls that ran alone, if they are many.
func withoutSetUp(events []reports.Step, ops []reports.Operation) []reports.Step {
	isSetUp := func(e reports.Step) bool {
		return e.Op >= 0 && ops[e.Op].Setup && !ops[e.Op].Pending() || e.Thread == "g0"
	}
	if rest := slices.DeleteFunc(slices.Clone(events), isSetUp); len(events)-len(rest) >= longSetUp && len(rest) > 0 {
		return rest
	}
	return events
}

// fold returns the steps with one round of each loop.
func fold(events []reports.Step, ops []reports.Operation) (steps []reports.Step, loops []reports.Loop) {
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
	return steps, loops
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
	return a.Op == b.Op && a.Source.Line == b.Source.Line && a.Thread == b.Thread && a.Conflict == b.Conflict &&
		(a.Access == b.Access || withoutTime(a.Access) == withoutTime(b.Access))
}

var receivedTime = regexp.MustCompile(`^(<-.*) = \d\d:\d\d:\d\d[.\d]*$`)

// withoutTime drops the time that a step receives, which is all that tells one tick from the next.
func withoutTime(access string) string {
	if match := receivedTime.FindStringSubmatch(access); match != nil {
		return match[1]
	}
	return access
}

// runsToTheEnd reports whether the round belongs to an operation that loops, and that does nothing else later.
func runsToTheEnd(round, later []reports.Step, ops []reports.Operation) bool {
	return slices.ContainsFunc(round, func(step reports.Step) bool {
		return step.Op >= 0 && ops[step.Op].Fate == reports.Looping && !slices.ContainsFunc(later, func(e reports.Step) bool {
			return e.Op == step.Op && !slices.ContainsFunc(round, func(r reports.Step) bool { return sameStep(&r, &e) })
		})
	})
}

// ends marks all but the middle of a long schedule.
func ends(steps []reports.Step) []bool {
	keep := make([]bool, len(steps))
	for i := range keep {
		keep[i] = i < mostSteps/2 || i >= len(steps)-mostSteps/2
	}
	return keep
}

// nearSwitches marks the steps of a long schedule that are nearest to a conflict or the end, and then to a switch.
func nearSwitches(steps []reports.Step) []bool {
	const fromSwitch = 2
	last := len(steps) - 1
	distance, order := make([]int, len(steps)), make([]int, len(steps))
	for i, step := range steps {
		switch order[i] = last - i; {
		case step.Conflict || i == last:
		case i == 0 || step.Thread != steps[i-1].Thread || step.Thread != steps[i+1].Thread:
			distance[i] = fromSwitch
		default:
			distance[i] = distance[i-1] + 1
		}
	}
	for i := last - 1; i >= 0; i-- {
		distance[i] = min(distance[i], distance[i+1]+1)
	}
	slices.SortStableFunc(order, func(a, b int) int { return distance[a] - distance[b] })
	keep := make([]bool, len(steps))
	for _, i := range order[:mostSteps] {
		keep[i] = true
	}
	return keep
}

// shorten returns the steps that are marked, and the loops of which all are.
func shorten(steps []reports.Step, loops []reports.Loop, keep []bool) (kept []reports.Step, whole []reports.Loop) {
	index := make([]int, len(steps))
	for i, step := range steps {
		if index[i] = len(kept); keep[i] {
			kept = append(kept, step)
		}
	}
	for _, loop := range loops {
		if !slices.Contains(keep[loop.First:loop.Last+1], false) {
			loop.First, loop.Last = index[loop.First], index[loop.Last]
			whole = append(whole, loop)
		}
	}
	return kept, whole
}
