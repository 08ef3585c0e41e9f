package decide

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/diagram"
	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// asSequence returns steps on a queue or a stack as a problem for a decision diagram.
func (d *Decider) asSequence(steps []plan.Step) (p diagram.Problem, ok bool) {
	origin := d.Spec.Origin()
	if origin != spec.Queue && origin != spec.BoundedQueue && origin != spec.Stack {
		return p, false
	}
	container, ok := d.ContainerOf(steps)
	if !ok {
		return p, false
	}
	numbers, capacity := newNumbering(steps, container, false), math.MaxInt
	if origin == spec.BoundedQueue {
		capacity = d.Capacity(len(steps))
	}
	for _, v := range container.Initial {
		p.Initial = append(p.Initial, numbers.of(v))
	}
	for i, op := range d.constraints(nil, steps, plan.RealTime) {
		moves := movesOf(&steps[i], numbers, capacity)
		changes := func(m diagram.Move) bool { return m.Action == diagram.Add || m.Action == diagram.Remove }
		if steps[i].Optional() {
			moves = slices.DeleteFunc(moves, func(m diagram.Move) bool { return !changes(m) })
		}
		op.Inert = !slices.ContainsFunc(moves, func(m diagram.Move) bool { return m.Action != diagram.Keep })
		p.Ops = append(p.Ops, diagram.Op{Op: op, Moves: moves})
	}
	p.FIFO, p.Values = origin != spec.Stack, numbers.count
	return p, true
}

func movesOf(s *plan.Step, numbers *numbering, capacity int) (moves []diagram.Move) {
	always, full := diagram.Move{Most: math.MaxInt}, diagram.Move{Fewest: capacity, Most: math.MaxInt}
	switch u, result := semantics.UseOfCollection(s), s.Op.Result; {
	case !plan.WellFormed(s), !s.AnyResult && !s.Def.FitsResult(result):
	case s.Def.Fills && u.Idle:
		moves = append(moves, full)
	case s.Def.Fills:
		moves = append(moves, diagram.Move{Action: diagram.Add, Value: numbers.of(u.Value), Most: capacity - 1})
		if s.AnyResult && s.Def.HasResult() {
			moves = append(moves, full)
		}
	case s.AnyResult && s.Def.ReadOnly:
		moves = append(moves, always)
	case s.AnyResult:
		moves = append(moves, diagram.Move{Action: diagram.Remove, Value: diagram.AnyValue, Fewest: 1, Most: math.MaxInt})
		if s.Def.Optional {
			moves = append(moves, diagram.Move{})
		}
	case !u.HasValue: // a length, or nothing found
		moves = append(moves, diagram.Move{Fewest: result.Int(), Most: result.Int()})
	case u.Kind == monitor.Look:
		moves = append(moves, diagram.Move{Action: diagram.Look, Value: numbers.of(u.Value), Fewest: 1, Most: math.MaxInt})
	default:
		moves = append(moves, diagram.Move{Action: diagram.Remove, Value: numbers.of(u.Value), Fewest: 1, Most: math.MaxInt})
	}
	if s.Skippable {
		moves = append(moves, always)
	}
	return moves
}

// SweepSequence judges steps on a queue or a stack with a decision diagram of the given width.
func (d *Decider) SweepSequence(steps []plan.Step, width int) Outcome {
	p, ok := d.asSequence(steps)
	if !ok {
		return Undecided
	}
	p.Width, p.Ordered = width, d.ordering
	result := diagram.Run(p, &d.Budget)
	switch result.Outcome {
	case search.Found:
		d.keepOrder(steps, result.Order)
	case search.Impossible:
		d.Refuted = Refutation{Steps: steps, Blocked: result.Blocked}
	case search.GaveUp:
		return Undecided
	}
	d.Methods |= byDiagram
	return outcomeOf(result.Outcome)
}

// RefutesWhateverIsHeld reports whether steps on a queue or a stack have no legal order, whatever the
// object holds before them.
func (d *Decider) RefutesWhateverIsHeld(steps []plan.Step) bool {
	const width = 4096
	p, ok := d.asSequence(steps)
	if !ok || d.Spec.Origin() == spec.BoundedQueue {
		return false
	}
	// More items than the steps can reach or count make no difference.
	p.Initial, p.Width, p.UnknownUpTo = nil, width, 1
	longest := 0
	for i := range steps {
		if s := &steps[i]; s.Def.Name == "Len" && s.Op.Result.Kind() == history.KindInt {
			longest = max(longest, min(s.Op.Result.Int(), width))
		} else if !s.Def.Fills && !s.Def.ReadOnly {
			p.UnknownUpTo++
		}
	}
	p.UnknownUpTo, p.Values = p.UnknownUpTo+longest, p.Values+1
	// Each length that a queue may have takes a pass over all its items.
	const longestQueue = 96
	return p.UnknownUpTo < width && (!p.FIFO || p.UnknownUpTo <= longestQueue) && diagram.Run(p, &d.Budget).Outcome == search.Impossible
}
