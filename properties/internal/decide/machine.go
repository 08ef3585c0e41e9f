package decide

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// machine runs steps on a specification, for the search.
type machine struct {
	*spec.Spec
	steps []plan.Step
	moves []spec.Transition
	// watch, if set, sees every state in which a step is tried, and what the step may do there.
	watch func(s *plan.Step, state spec.State, moves []spec.Transition)
}

func (m *machine) Next(into []spec.State, state spec.State, i int32) []spec.State {
	s := &m.steps[i]
	m.moves = s.Moves(m.moves[:0], state)
	if m.watch != nil {
		m.watch(s, state, m.moves)
	}
	for k := range m.moves {
		if move := &m.moves[k]; s.Allows(move) {
			into = append(into, move.State)
		}
	}
	if s.Skippable {
		into = append(into, state)
	}
	return into
}

// product runs steps on several objects at once, for the property that does not compose.
type product struct {
	one   *machine
	place []int32
	next  []spec.State
}

func (p *product) Next(into [][]spec.State, states []spec.State, i int32) [][]spec.State {
	p.next = p.one.Next(p.next[:0], states[p.place[i]], i)
	for _, next := range p.next {
		changed := states
		if !p.one.steps[i].Def.ReadOnly {
			changed = slices.Clone(states)
			changed[p.place[i]] = next
		}
		into = append(into, changed)
	}
	return into
}

func (p *product) Equal(a, b []spec.State) bool { return slices.EqualFunc(a, b, p.one.Equal) }

func (p *product) Hash(states []spec.State) (h uint64) {
	for _, state := range states {
		h = h*0x9e3779b97f4a7c15 + p.one.Hash(state)
	}
	return h
}

func outcomeOf(o search.Outcome) Outcome {
	return [...]Outcome{search.Found: Holds, search.Impossible: Violated, search.GaveUp: Undecided}[o]
}

// Tiny is the most steps for which a search is over before anything cleverer has been set up.
const Tiny = 24

// constraints appends what the search must know of each step.
func (d *Decider) constraints(ops []search.Op, steps []plan.Step, r plan.Rule) []search.Op {
	ops = slices.Grow(ops, len(steps))
	for i := range steps {
		s := &steps[i]
		ops = append(ops, search.Op{Call: s.Call, Return: s.Return, After: search.None, Inert: s.Def.ReadOnly})
	}
	if r != plan.RealTime {
		last := map[int]int32{}
		for i := range steps {
			ops[i].After = last[steps[i].Op.Process] - 1
			if !steps[i].Optional() {
				last[steps[i].Op.Process] = int32(i) + 1
			}
		}
	}
	if len(steps) > Tiny || d.Thorough {
		d.addShortcuts(ops, steps, r)
	}
	if r == plan.RealTime {
		chainParts(ops, steps)
	}
	return ops
}

// chainParts keeps the parts of each call in their order.
func chainParts(ops []search.Op, steps []plan.Step) {
	last := search.None // of the required steps
	for i := range steps {
		if last != search.None && steps[i].Continues(&steps[last]) {
			ops[i].After, ops[i].Kind, ops[last].Kind = int32(last), 0, 0
		}
		if !steps[i].Optional() {
			last = i
		}
	}
}

// addShortcuts tells the search which steps change nothing, and which are alike.
func (d *Decider) addShortcuts(ops []search.Op, steps []plan.Step, r plan.Rule) {
	type kind struct {
		def                  *spec.Operation
		object               string
		arg, result          history.Value
		process              int
		anyResult, skippable bool
	}
	kinds := map[kind]int32{}
	for i := range steps {
		s := &steps[i]
		ops[i].Inert = d.Inert(s)
		if ops[i].Inert || r != plan.RealTime {
			continue
		}
		k := kind{def: s.Def, object: s.Op.Object, arg: s.Op.Arg, skippable: s.Skippable}
		if s.Def.General {
			k.process = s.Op.Process
		}
		k.anyResult = s.AnyResult
		if !s.AnyResult {
			k.result = s.Op.Result
		}
		ops[i].Kind = kinds[k]
		if ops[i].Kind == 0 {
			ops[i].Kind = int32(len(kinds)) + 1
			kinds[k] = ops[i].Kind
		}
	}
}

// Search looks for a legal order of steps on one object, and leaves it in d.searcher.
func (d *Decider) Search(steps []plan.Step, from spec.State, r plan.Rule, allowance int64) Outcome {
	d.machine.steps = steps
	s := &d.searcher
	s.Patience = d.patience
	s.Model, s.Initial, s.Untimed, s.Ops = &d.machine, from, r == plan.ProgramOrder, d.constraints(s.Ops[:0], steps, r)
	return outcomeOf(s.Run(&d.Budget, allowance))
}

// SearchAll looks for one legal order of steps on any number of objects, after which all the
// waiting steps must or may wait.
func (d *Decider) SearchAll(steps []plan.Step, r plan.Rule, waiting []plan.Step) ([]int32, Outcome) {
	if len(waiting) == 0 && plan.OneObject(steps) {
		outcome := d.Search(steps, d.Spec.Initial(), r, math.MaxInt64)
		if outcome != Holds {
			return nil, outcome
		}
		return d.searcher.Order(), Holds
	}
	all := slices.Concat(steps, waiting)
	place, count := plan.Places(all, false)
	d.machine.steps = all
	model := &product{one: &d.machine, place: place}
	searcher := search.Searcher[[]spec.State]{Problem: search.Problem[[]spec.State]{
		Model: model, Initial: slices.Repeat([]spec.State{d.Spec.Initial()}, count),
		Ops: d.constraints(nil, steps, r), Untimed: r == plan.ProgramOrder,
		Accept: func(states []spec.State) bool {
			for i := len(steps); i < len(all); i++ {
				if len(model.Next(nil, states, int32(i))) > 0 && !all[i].Def.FreeToWait(states[place[i]], all[i].Op.Arg) {
					return false
				}
			}
			return true
		},
	}}
	outcome := outcomeOf(searcher.Run(&d.Budget, math.MaxInt64))
	if outcome != Holds {
		return nil, outcome
	}
	return searcher.Order(), Holds
}
