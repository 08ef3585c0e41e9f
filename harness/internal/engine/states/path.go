package states

import (
	"bytes"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// turns returns the turns that the links taken stand for.
func (e *expander) turns() (turns []Turn) {
	for _, last := range e.taken {
		start := len(turns)
		for l := last; l != nil; {
			turn := Turn{Process: e.Processes[l.process], Move: l.move}
			if l.before >= 0 {
				l = &e.chains[l.process][l.before]
			} else {
				if l.call != nil {
					turn.Call = &generators.Call{Process: turn.Process, Op: l.call.Op.Name, Arg: l.call.Arg}
				}
				l = nil
			}
			turns = append(turns, turn)
		}
		slices.Reverse(turns[start:])
	}
	return turns
}

// turnsFrom returns the turns to the first successor of the state that passes the test.
func (x *exploration) turnsFrom(state id, test func(e *expander, next vector) bool) (turns []Turn) {
	e := newExpander(x.model)
	e.emit = func(next vector) {
		if turns == nil && test(e, next) {
			turns = e.turns()
		}
	}
	e.expand(x.graph.key(state))
	return turns
}

// pathTo returns a shortest way from the initial state.
func (x *exploration) pathTo(state id) (path []Turn) {
	var legs [][]Turn
	for ; x.graph.parent(state) != state; state = x.graph.parent(state) {
		legs = append(legs, x.turnsFrom(x.graph.parent(state), func(e *expander, next vector) bool {
			return next != nil && bytes.Equal(e.pack(nil, next), x.graph.key(state))
		}))
	}
	slices.Reverse(legs)
	return slices.Concat(legs...)
}

// wrongMove returns the way to the state, and on through the first move from it that goes wrong.
func (x *exploration) wrongMove(state id) *Script {
	last := x.turnsFrom(state, func(e *expander, next vector) bool { return next == nil && !e.taken[len(e.taken)-1].move.TooLong })
	return &Script{N: x.model.N, Path: append(x.pathTo(state), last...)}
}

func (x *exploration) initial() id {
	state, _ := x.graph.lookup(x.model.pack(nil, x.model.initial()))
	return state
}

// lasso returns the script of a path from the initial state, and of a loop from its end.
func (x *exploration) lasso(property string, path, loop []edge) *Script {
	var turns []Turn
	state := x.initial()
	for _, wanted := range slices.Concat(path, loop) {
		turns = append(turns, x.turnsFrom(state, func(e *expander, next vector) bool {
			got, ok := e.edgeTo(x.graph, next)
			return ok && got == wanted
		})...)
		state = wanted.to
	}
	return &Script{N: x.model.N, Path: turns[:len(path)], Loop: turns[len(path):], Property: property}
}

// walk adds random walks through a complete graph to the outcome.
func (x *exploration) walk() {
	walks, length := 2, 400
	if x.goal.Operations == 0 {
		walks, length = 8, 1000
	}
	e, random := newExpander(x.model), mix.Rand(x.outcome.States)
	var key []byte
	var turns []Turn
	var seen int
	e.emit = func(next vector) {
		seen++
		if random.OneIn(seen) {
			key, turns = e.pack(key[:0], next), e.turns()
		}
	}
	for range walks {
		script := &Script{N: x.model.N}
		for key, seen = e.pack(nil, e.initial()), 1; seen > 0 && len(script.Path) < length; {
			turns, seen = nil, 0
			e.expand(key)
			script.Path = append(script.Path, turns...)
		}
		if len(script.Path) > 0 {
			x.outcome.Walks = append(x.outcome.Walks, script)
		}
	}
}
