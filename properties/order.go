package properties

import (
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
}

func (m *machine) Next(into []spec.State, state spec.State, i int32) []spec.State {
	s := &m.steps[i]
	m.moves = s.def.Step(m.moves[:0], state, s.op.Process, s.op.Arg)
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

// order tells whether the steps have a legal order.
func (j *Judge) order(steps []step, p Property) Outcome {
	if p == Sequential {
		if j.order(steps, Linearizable) == Holds {
			return Holds
		}
		return j.searchAll(steps, true, nil)
	}
	if len(steps) <= 16 && oneObject(steps) {
		return j.search(steps, j.spec.Initial(), false, nil)
	}
	outcome := Holds
	for _, part := range split(steps, true) {
		switch j.search(part, j.spec.Initial(), false, nil) {
		case Violated:
			return Violated
		case Undecided:
			outcome = Undecided
		case Holds:
		}
	}
	return outcome
}

// constraints appends what the search must know of each step.
func (j *Judge) constraints(ops []search.Op, steps []step, untimed bool) []search.Op {
	var last map[int]int32
	if untimed {
		last = map[int]int32{}
	}
	for i := range steps {
		s := &steps[i]
		op := search.Op{Call: s.call, Return: s.ret, After: search.None, Inert: s.def.ReadOnly}
		if untimed {
			op.After = last[s.op.Process] - 1
			if !s.optional() {
				last[s.op.Process] = int32(i) + 1
			}
		}
		ops = append(ops, op)
	}
	return ops
}

// search looks for a legal order of steps on one object.
func (j *Judge) search(steps []step, from spec.State, untimed bool, accept func(spec.State) bool) Outcome {
	j.machine.steps = steps
	j.searcher.Problem = search.Problem[spec.State]{
		Model: &j.machine, Initial: from, Untimed: untimed, Accept: accept,
		Ops: j.constraints(j.searcher.Ops[:0], steps, untimed),
	}
	return outcomeOf(j.searcher.Run(&j.budget))
}

// searchAll looks for one legal order of steps on any number of objects, after which all the
// waiting steps must wait.
func (j *Judge) searchAll(steps []step, untimed bool, waiting []step) Outcome {
	all := slices.Concat(steps, waiting)
	place, count := places(all, false)
	j.machine.steps = all
	model := &product{one: &j.machine, place: place}
	searcher := search.Searcher[[]spec.State]{Problem: search.Problem[[]spec.State]{
		Model: model, Initial: slices.Repeat([]spec.State{j.spec.Initial()}, count), Untimed: untimed,
		Ops: j.constraints(nil, steps, untimed),
		Accept: func(states []spec.State) bool {
			for i := len(steps); i < len(all); i++ {
				if len(model.Next(nil, states, int32(i))) > 0 {
					return false
				}
			}
			return true
		},
	}}
	return outcomeOf(searcher.Run(&j.budget))
}

func (j *Judge) mayWait(h *history.History, stuck []int) Outcome {
	for _, i := range stuck {
		if i < 0 || i >= len(h.Ops) || !h.Ops[i].Pending() {
			refuse("operation %d is not a pending operation of the history, so it cannot be stuck", i)
		}
	}
	var steps, waiting []step
	for _, s := range j.plan(h, j.property) {
		if slices.Contains(stuck, int(s.index)) {
			waiting = append(waiting, s)
		} else {
			steps = append(steps, s)
		}
	}
	return j.searchAll(steps, j.property == Sequential, waiting)
}

func (j *Judge) witness(h *history.History) ([]int64, bool) {
	p := Linearizable
	if j.property == Points {
		p = Points
	}
	points := make([]int64, len(h.Ops))
	for _, part := range split(j.plan(h, p), true) {
		if j.search(part, j.spec.Initial(), false, nil) != Holds {
			return nil, false
		}
		now := part[0].call
		for _, i := range j.searcher.Order() {
			now = max(now, part[i].call)
			points[part[i].index] = now
		}
	}
	return points, true
}
