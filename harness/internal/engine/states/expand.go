package states

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
)

// expander lists the successors of states. Each goroutine has its own.
type expander struct {
	*model
	// learn lets it add to the automata and the monitor, which only one may do, and while no other reads them.
	learn bool
	// missed is set if a successor was left out, since something has yet to be learnt.
	missed bool
	// emit is given each successor, or nil where a move goes wrong. The links in taken lead to it.
	emit  func(next vector)
	taken []*link
	// longest holds the most steps of each operation, by how many processes had begun; -1 if it never returned.
	longest  [][]int
	called   []bool
	failures int32

	// The successors of parent go into chunk, unless emit is set to something else.
	chunk  *chunk
	parent id

	from, next vector
	key        []byte
	chains     [][]link // by process
	moves      []*automaton.Move
}

// link is a move that a process can make, after those before it in its chain.
type link struct {
	process int
	call    *choice // that the chain begins with, if the process was between calls
	move    *automaton.Move
	before  int // the index of the link before, or -1
	// quiet is set if no other process, and no monitor, can tell that the move has been made.
	quiet bool
}

func newExpander(m *model) *expander {
	e := &expander{model: m, chains: make([][]link, m.n), called: make([]bool, len(m.bounds))}
	e.emit = e.record
	for range m.bounds {
		e.longest = append(e.longest, slices.Repeat([]int{-1}, m.most+1))
	}
	return e
}

func (e *expander) expand(key []byte) {
	e.from, e.missed = unpack(e.from[:0], key), false
	for p := range e.n {
		e.chains[p] = e.chains[p][:0]
		node := e.node(e.from, p)
		if node.Call != nil {
			e.follow(p, node, nil)
			continue
		}
		choices := e.choicesAt(e.from, p)
		for i := range choices {
			if c := &choices[i]; node.Holding.Allows(c.Op) && e.affords(e.from, c) {
				e.follow(p, node, c)
			}
		}
	}
	for p := 0; p < e.n && !e.missed; p++ {
		for i := range e.chains[p] {
			if last := &e.chains[p][i]; !last.quiet {
				e.taken = e.taken[:0]
				e.overtake(last, 0)
			}
		}
	}
}

// longestChain keeps the links of one process few. Past it a move counts as one that others can see.
const longestChain = 128

// follow adds to a process's chain its moves from the node, and all that come after those that are quiet.
func (e *expander) follow(p int, from *automaton.Node, call *choice) {
	next := len(e.chains[p])
	for e.link(p, from, call, -1); next < len(e.chains[p]) && !e.missed; next++ {
		if l := e.chains[p][next]; l.quiet {
			e.link(p, l.move.To, call, next)
		}
	}
}

func (e *expander) link(p int, from *automaton.Node, call *choice, before int) {
	var begins *automaton.Call
	if call != nil {
		begins = call.Call
	}
	moves, known := e.Moves(e.moves[:0], from, begins, e.from[e.objectsAt:], e.learn)
	e.moves = moves
	if !known {
		e.missed = true
		return
	}
	first := len(e.chains[p])
	for _, move := range moves {
		// A later call makes a history stricter. But a task may ask more of a run that more have entered.
		quiet := e.reduced && len(move.Writes) == 0 && len(move.Events) == 0 && move.To != nil &&
			move.Steps <= e.bounds[move.To.Call.Index][1] && first < longestChain && (from.Call != nil || !e.Spec.IsTask())
		e.chains[p] = append(e.chains[p], link{p, call, move, before, quiet})
	}
}

// overtake emits the successors that end with the link, for each way in which the processes from p on can read
// before it what it overwrites.
//
// This is the reduction. A quiet move can be put off until its process's next move, unless what it reads is
// written first, and then until just before that. So states are kept only after the moves that are not quiet,
// and a process is then as far back as it can be.
func (e *expander) overtake(last *link, p int) {
	if p == e.n || !e.reduced || len(last.move.Writes) == 0 {
		e.taken = append(e.taken, last)
		e.apply()
		e.taken = e.taken[:len(e.taken)-1]
		return
	}
	e.overtake(last, p+1)
	if p == last.process {
		return
	}
	for i := range e.chains[p] {
		if l := &e.chains[p][i]; l.quiet && overwrites(last.move, l.move) {
			e.taken = append(e.taken, l)
			e.overtake(last, p+1)
			e.taken = e.taken[:len(e.taken)-1]
		}
	}
}

func overwrites(writer, reader *automaton.Move) bool {
	for _, w := range writer.Writes {
		if slices.Contains(reader.Touched, w.Object) {
			return true
		}
	}
	return false
}

// apply emits the state that the links taken lead to, if the bounds allow them.
func (e *expander) apply() {
	v := append(e.next[:0], e.from...)
	e.next = v
	begun, allowed := e.begin(v)
	if !allowed {
		return
	}
	last := e.taken[len(e.taken)-1]
	call, move := e.callOf(last), last.move
	for _, l := range e.taken {
		if l.call != nil {
			e.observe(v, l.call.Event)
			e.called[l.call.Index] = true
		}
		if l.move.To != nil {
			v[nodesAt+l.process] = l.move.To.Number
		}
	}
	for _, event := range move.Events {
		e.observe(v, event)
	}
	switch {
	case e.missed:
		return
	case move.To == nil, move.Steps > e.bounds[call.Index][begun], monitor.State(v[monitorAt]) == monitor.Broken:
		e.emit(nil)
		return
	case move.Returns:
		e.longest[call.Index][begun] = max(e.longest[call.Index][begun], move.Steps)
	}
	for _, w := range move.Writes {
		for len(v) <= e.objectsAt+int(w.Object) {
			v = append(v, 0)
		}
		v[e.objectsAt+int(w.Object)] = w.State
	}
	v[failuresAt] += int32(move.Failures)
	e.next, e.failures = v, max(e.failures, v[failuresAt])
	e.emit(v)
}

// begin counts the calls that the links taken make, and returns how many processes have then begun.
func (e *expander) begin(v vector) (begun int, allowed bool) {
	for _, l := range e.taken {
		if l.call == nil {
			continue
		}
		if !e.affords(v, l.call) {
			return 0, false
		}
		if e.others >= 0 && !l.call.inQuota {
			v[callsAt]++
		}
		if l.call.fresh {
			v[e.freshAt+l.process]++
		}
		v[nodesAt+l.process] = -1
	}
	for p, node := range v[nodesAt : nodesAt+e.n] {
		if node != 0 {
			begun++
			if e.follows[p] && v[nodesAt+p-1] == 0 {
				return 0, false
			}
		}
	}
	return begun, begun <= e.most
}

func (e *expander) observe(v vector, event monitor.Event) {
	from := monitor.State(v[monitorAt])
	if from == monitor.Broken {
		return
	}
	to, known := e.Monitor.Known(from, event)
	if !known && e.learn {
		to, known = e.Monitor.Next(from, event), true
	}
	v[monitorAt], e.missed = int32(to), e.missed || !known
}

// callOf returns the call that the link's move is part of.
func (e *expander) callOf(l *link) *automaton.Call {
	if l.call != nil {
		return l.call.Call
	}
	return e.node(e.from, l.process).Call
}
