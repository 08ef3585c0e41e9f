package properties

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// machine runs steps on a specification, for the search.
type machine struct {
	*spec.Spec
	steps []step
	moves []spec.Transition
	// watch, if set, sees every state in which a step is tried, and what the step may do there.
	watch func(s *step, state spec.State, moves []spec.Transition)
}

func (m *machine) Next(into []spec.State, state spec.State, i int32) []spec.State {
	s := &m.steps[i]
	m.moves = s.def.Step(m.moves[:0], state, s.op.Process, s.op.Arg)
	if m.watch != nil {
		m.watch(s, state, m.moves)
	}
	for k := range m.moves {
		if move := &m.moves[k]; s.anyResult || s.def.Matches(s.op.Result, move.Result) {
			into = append(into, move.State)
		}
	}
	if s.skippable {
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
		if !p.one.steps[i].def.ReadOnly {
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

// tiny is the most steps for which a search is over before anything cleverer has been set up.
const tiny = 24

// constraints appends what the search must know of each step.
func (j *Judge) constraints(ops []search.Op, steps []step, r rule) []search.Op {
	for i := range steps {
		s := &steps[i]
		ops = append(ops, search.Op{Call: s.call, Return: s.ret, After: search.None, Inert: s.def.ReadOnly})
	}
	if r != realTime {
		last := map[int]int32{}
		for i := range steps {
			if ops[i].After = last[steps[i].op.Process] - 1; !steps[i].optional() {
				last[steps[i].op.Process] = int32(i) + 1
			}
		}
	}
	if len(steps) > tiny || j.thorough {
		j.addShortcuts(ops, steps, r)
	}
	return ops
}

// addShortcuts tells the search which steps change nothing, and which are alike.
func (j *Judge) addShortcuts(ops []search.Op, steps []step, r rule) {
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
		if ops[i].Inert = j.inert(s); ops[i].Inert || r != realTime {
			continue
		}
		k := kind{def: s.def, object: s.op.Object, arg: s.op.Arg, skippable: s.skippable}
		if s.def.General {
			k.process = s.op.Process
		}
		if k.anyResult = s.anyResult; !s.anyResult {
			k.result = s.op.Result
		}
		if ops[i].Kind = kinds[k]; ops[i].Kind == 0 {
			ops[i].Kind = int32(len(kinds)) + 1
			kinds[k] = ops[i].Kind
		}
	}
}

// search looks for a legal order of steps on one object, and leaves it in j.searcher.
func (j *Judge) search(steps []step, from spec.State, r rule, allowance int64) Outcome {
	j.machine.steps = steps
	s := &j.searcher
	s.Model, s.Initial, s.Untimed, s.Ops = &j.machine, from, r == programOrder, j.constraints(s.Ops[:0], steps, r)
	return outcomeOf(s.Run(&j.budget, allowance))
}

// searchAll looks for one legal order of steps on any number of objects, after which all the
// waiting steps must wait.
func (j *Judge) searchAll(steps []step, r rule, waiting []step) ([]int32, Outcome) {
	if len(waiting) == 0 && oneObject(steps) {
		if outcome := j.search(steps, j.spec.Initial(), r, math.MaxInt64); outcome != Holds {
			return nil, outcome
		}
		return j.searcher.Order(), Holds
	}
	all := slices.Concat(steps, waiting)
	place, count := places(all, false)
	j.machine.steps = all
	model := &product{one: &j.machine, place: place}
	searcher := search.Searcher[[]spec.State]{Problem: search.Problem[[]spec.State]{
		Model: model, Initial: slices.Repeat([]spec.State{j.spec.Initial()}, count),
		Ops: j.constraints(nil, steps, r), Untimed: r == programOrder,
		Accept: func(states []spec.State) bool {
			for i := len(steps); i < len(all); i++ {
				if len(model.Next(nil, states, int32(i))) > 0 {
					return false
				}
			}
			return true
		},
	}}
	if outcome := outcomeOf(searcher.Run(&j.budget, math.MaxInt64)); outcome != Holds {
		return nil, outcome
	}
	return searcher.Order(), Holds
}
