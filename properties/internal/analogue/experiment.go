package analogue

import (
	"maps"
	"slices"
	"sort"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// observation is what came of trying a step in a state.
type observation struct {
	step int
	// from numbers the state. The initial one is 0, and each change makes the next.
	from           int
	legal, changed bool
	// equals tells, after a change, which of the states just before are the same as the new one.
	equals [compared]bool
}

// compared is how many earlier states a new one is compared with. That tells which field a change depends on.
const compared = 6

// experiment is observations of a specification.
type experiment struct {
	steps        []*plan.Step
	fields       []fields
	observations []observation
	states       int
	// opcodes are the fields that have few values.
	opcodes []int
	// firstOfSort has the steps that are the first of a class, by the likeliest of the opcodes.
	firstOfSort []int
	// numbered is set if the first field only numbers the calls of one operation, as with a model of porcupine's.
	numbered bool
}

// walk tries n steps in turn. One that is not legal has come too early, most likely, so it is tried again
// after the next few changes.
func walk(n, patience int, try func(i int) (legal, changed bool)) {
	var waiting []int
	for i := range n {
		legal, changed := try(i)
		for k := 0; changed && k < len(waiting); k++ {
			nowLegal, nowChanged := try(waiting[k])
			if nowLegal {
				waiting = slices.Delete(waiting, k, k+1)
				k--
				if nowChanged {
					k = -1
				}
			}
		}
		if !legal {
			waiting = append(waiting[max(0, len(waiting)+1-patience):], i)
		}
	}
}

// observe experiments with the first steps, and with a few of each sort that comes only later. It returns
// nil if a step has several outcomes.
func observe(s *spec.Spec, steps []plan.Step) *experiment {
	const patience, few = 8, 6
	e := sample(s, steps)
	states, now, deterministic := []spec.State{s.Initial()}, 0, true
	try := func(i, from int) (legal, changed bool) {
		next, legal, ok := apply(s, states[from], e.steps[i])
		changed, deterministic = legal && !s.Equal(next, states[from]), deterministic && ok
		o := observation{step: i, from: from, legal: legal, changed: changed}
		if changed {
			for back := range min(compared, len(states)) {
				o.equals[back] = s.Equal(next, states[len(states)-1-back])
			}
			states = append(states, next)
		}
		e.observations = append(e.observations, o)
		return legal, changed
	}
	tried := 0
	walk(len(e.steps), patience, func(i int) (legal, changed bool) {
		if i == tried && now != 0 {
			try(i, 0)
		}
		tried = max(tried, i+1)
		legal, changed = try(i, now)
		if changed {
			now = len(states) - 1
			try(i, now) // tells a write from an append
		}
		return legal, changed
	})
	// A sort of step that changes few states, as a comparison does, may have met none of them.
	var distinct []int
	for from := 0; from < len(states) && len(distinct) < few; from++ {
		if !slices.ContainsFunc(distinct, func(other int) bool { return s.Equal(states[other], states[from]) }) {
			distinct = append(distinct, from)
		}
	}
	for _, i := range e.firstOfSort {
		for _, from := range distinct[1:] {
			try(i, from)
		}
	}
	if !deterministic {
		return nil
	}
	e.states = len(states)
	return e
}

func sample(s *spec.Spec, steps []plan.Step) *experiment {
	const first, ofEachSort, mostOpcodes, opcodeFields = 64, 4, 8, 5
	e := &experiment{numbered: len(s.Operations()) == 1 && steps[0].Def.Modelled && !steps[0].Def.HasResult()}
	all := make([]fields, len(steps))
	var values [opcodeFields][]history.Value
	for i := range steps {
		all[i] = fieldsOf(&steps[i])
		for place := range values {
			if v := all[i].at(place); len(values[place]) <= mostOpcodes && !slices.Contains(values[place], v) {
				values[place] = append(values[place], v)
			}
		}
	}
	for place := range values {
		if n := len(values[place]); n > 1 && n <= mostOpcodes && (place > 0 || !e.numbered) {
			e.opcodes = append(e.opcodes, place)
		}
	}
	// The likeliest comes first: the specification's own operations, if it has several; or the first field.
	if len(s.Operations()) > 1 {
		e.opcodes = slices.Insert(e.opcodes, 0, none)
	} else {
		e.opcodes = append(e.opcodes, none)
	}
	met := make([]map[class]int, len(e.opcodes))
	for k := range met {
		met[k] = map[class]int{}
	}
	for i := range steps {
		wanted := i < first
		for k, opcode := range e.opcodes {
			if c := classOf(&steps[i], all[i], opcode); met[k][c] < ofEachSort {
				if k == 0 && met[k][c] == 0 {
					e.firstOfSort = append(e.firstOfSort, len(e.steps))
				}
				met[k][c]++
				wanted = true
			}
		}
		if wanted {
			e.steps, e.fields = append(e.steps, &steps[i]), append(e.fields, all[i])
		}
	}
	return e
}

// Agrees tests whether the object's words suit the specification; no verdict may rest on it. Unless the match is in doubt, it
// runs the steps up to the time of a fault on the specification and their translations on the object, side by
// side, and reports whether the two always agreed on what was legal and what changed the state. A second
// run of both, which leaves out a change now and then, must be in the same state as the first just when the
// object's is: so the specification remembers neither more nor less than the object does. Of the steps that
// only read, it tries those near the fault.
func (m *Match) Agrees(s *spec.Spec, steps, translated []plan.Step, fault int64) bool {
	const patience, before, after = 4, 192, 32
	if m.doubtful {
		return false
	}
	end := sort.Search(len(steps), func(i int) bool { return steps[i].Call > fault })
	// A removal that is never legal would leave the object fuller than it was, so an addition is left out for it.
	owed, tried := 0, 0
	type run struct {
		own    spec.State
		object map[string]spec.State
	}
	first := run{s.Initial(), map[string]spec.State{}}
	for i := range translated {
		first.object[translated[i].Op.Object] = m.Object.Initial()
	}
	second := run{first.own, maps.Clone(first.object)}
	agrees, apart := true, map[string]bool{}
	advance := func(r *run, i int) (legal, changed bool) {
		key := translated[i].Op.Object
		own, legal, ok := apply(s, r.own, &steps[i])
		object, alsoLegal, _ := apply(m.Object, r.object[key], &translated[i])
		changed = legal && !s.Equal(own, r.own)
		agrees = agrees && ok && legal == alsoLegal && changed == (legal && !m.Object.Equal(object, r.object[key]))
		r.own, r.object[key] = own, object
		return legal, changed
	}
	walk(min(len(steps), end+after), patience, func(i int) (legal, changed bool) {
		def, again := translated[i].Def, i < tried
		tried = max(tried, i+1)
		switch {
		case !agrees, i < end-before && (def.ReadOnly || again && def.Name == "CAS"):
			return true, false
		case owed > patience && def.Fills:
			owed--
			return true, false
		}
		legal, changed = advance(&first, i)
		if removes := def.Optional && !def.ReadOnly && !translated[i].Op.Result.IsNull(); removes && !again && !legal {
			owed++
		} else if removes && again && legal {
			owed--
		}
		alsoChanged := false
		if len(apart) > 0 {
			_, alsoChanged = advance(&second, i)
		}
		if key := translated[i].Op.Object; changed || alsoChanged {
			apart[key] = true
			if m.Object.Equal(first.object[key], second.object[key]) {
				delete(apart, key)
			}
			agrees = agrees && s.Equal(first.own, second.own) == (len(apart) == 0)
		}
		return legal, changed
	})
	return agrees
}

// SeemReadOnly tells of each step whether it changed none of a few states that the steps lead to.
func SeemReadOnly(s *spec.Spec, steps []plan.Step) []bool {
	const few = 4
	states := []spec.State{s.Initial()}
	for i := 0; i < len(steps) && len(states) < few; i++ {
		next, _, _ := apply(s, states[len(states)-1], &steps[i])
		if !slices.ContainsFunc(states, func(state spec.State) bool { return s.Equal(state, next) }) {
			states = append(states, next)
		}
	}
	seem := make([]bool, len(steps))
	for i := range steps {
		seem[i] = !slices.ContainsFunc(states, func(state spec.State) bool {
			next, _, ok := apply(s, state, &steps[i])
			return !ok || !s.Equal(state, next)
		})
	}
	return seem
}
