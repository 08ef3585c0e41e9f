package automaton

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/locals"
	"github.com/interleave/interleave/harness/internal/engine/memory"
)

// About how much memory these take.
const nodeBytes, moveBytes = 200, 330

// LongestCall is the most steps that are followed of a call that does not come back to an earlier state.
const LongestCall = 400

// learn adds the move that the process makes from the node, given the objects and the first choices.
func (s *System) learn(from *Node, objects []int32, choices []int) {
	r := &s.run
	if p := from.process; !p.tried {
		p.tried, p.nodes[0].saved = true, r.construct(p)
	}
	r.perform(from, objects, choices)
	s.steady(from, objects, choices)
	move := r.move()
	if r.diverged || !from.tree.add(move) {
		s.Unrepeatable = true
		return
	}
	s.Bytes += moveBytes
	if r.failed {
		return
	}
	next := Node{Holding: from.Holding, process: from.process, via: move, unread: r.obstacle != ""}
	if r.endsDoorway && from.InDoorway {
		s.Marked = true
		move.Events = append(move.Events, s.Monitor.EndDoorway(from.process.index))
	}
	if move.Returns {
		move.Events = append(move.Events, s.Monitor.Return(from.process.index, from.Call.Op, move.Result))
		next.Holding = from.Holding.After(from.Call.Op, move.Result)
		s.Unread = cmp.Or(s.Unread, r.obstacle)
		if r.obstacle == "" && !s.Spec.IsOneShot() && from.process.byKey[string(r.key)] == nil {
			next.saved = s.reader.Save(r.object)
			s.Bytes += next.saved.Bytes
		}
	} else {
		next.Call, next.before, next.steps, next.InDoorway = from.Call, from.before, move.Steps, from.InDoorway && !r.endsDoorway
		s.UnreadInCall = cmp.Or(s.UnreadInCall, r.obstacle)
	}
	move.To = s.node(&next, r.key)
	move.TooLong = move.To == nil
	// A cycle has at least one move that does not lead deeper into the call.
	if op := from.Call.Op; move.To != nil && !move.Returns && move.To.steps < move.Steps && !slices.Contains(s.Looping, op) {
		s.Looping = append(s.Looping, op)
	}
}

// steady runs the process again until a new state in mid-call has read the same twice, which shows that the call keeps
// nothing on the heap. It may take more runs, since the runtime leaves traces on a stack when it grows it or interrupts it.
func (s *System) steady(from *Node, objects []int32, choices []int) {
	const mostDifferences, mostRuns = 4, 16
	r := &s.run
	var key string
	var before uint64 // the collections before the last run but one
	for runs, differences := 1, 0; r.inCall && r.obstacle == "" && from.process.byKey[string(r.key)] == nil; runs++ {
		now := locals.Collections()
		switch {
		case runs > 1 && key == string(r.key) && now == before:
			return
		case runs > 1 && key != string(r.key):
			differences++
		}
		if differences == mostDifferences || differences > 0 && from.unread || runs == mostRuns {
			r.unread("a call keeps variables on the heap, where they cannot be read")
			return
		}
		key, before, s.collections = string(r.key), s.collections, now
		r.perform(from, objects, choices)
	}
}

// node returns the node with the key, which is next if there is none yet, or nil if that is too deep in its call.
func (s *System) node(next *Node, key []byte) *Node {
	p := next.process
	if known := p.byKey[string(key)]; known != nil {
		return known
	}
	if next.steps > LongestCall {
		return nil
	}
	node := new(*next)
	node.Number = int32(len(p.nodes))
	p.nodes, p.byKey[string(key)] = append(p.nodes, node), node
	s.Bytes += nodeBytes + len(key)
	return node
}

// The kinds of key.
const (
	betweenCalls = iota
	inCall
	byPast
)

// readIdle takes the key of a process that has returned.
func (r *soloRun) readIdle() {
	s := r.system
	r.key = append(r.key[:0], betweenCalls)
	if s.Spec.IsOneShot() {
		return // it has no future
	}
	if holding := r.from.Holding.After(r.from.Call.Op, r.result); holding.Count() > 0 {
		r.key = fmt.Append(r.key, holding)
	}
	r.take(s.reader.Read(r.object))
}

// ours holds the packages whose frames hold nothing that is not in the description of a pending step. The last is among
// them only if that is whole.
var ours = []string{
	reflect.TypeFor[System]().PkgPath(), reflect.TypeFor[memory.Solo]().PkgPath(), "github.com/interleave/interleave/harness/mem",
}

// readInCall takes the key of a process that is about to take a step.
func (r *soloRun) readInCall() {
	s, from := r.system, r.from
	if r.blind != "" {
		r.unread(r.blind)
		return
	}
	packages := ours
	if !s.solo.Whole {
		packages = ours[:len(ours)-1]
	}
	var obstacle string
	r.key, obstacle = s.stack.Append(append(r.key[:0], inCall), packages)
	if obstacle != "" {
		r.unread(obstacle)
		return
	}
	steps := 0
	if s.Counted(from.Call.Op) {
		steps = from.steps + 1
	}
	r.key = appendNumbers(r.key, math.MaxInt, from.Call.number, steps, len(s.solo.Pending))
	r.key = appendNumbers(r.key, s.solo.Pending...)
	r.key = fmt.Append(r.key, from.InDoorway && !r.endsDoorway, from.Holding)
	r.take(s.reader.ReadSince(from.before.saved))
}

// blindness says why no state can be read in the call that the node is in, or returns "".
func (s *System) blindness(from *Node) string {
	switch {
	case !locals.Stacks():
		return "stacks cannot be read on this platform"
	case from.before.saved == nil:
		return cmp.Or(s.Unread, "its struct cannot be read")
	case from.unread && s.Counted(from.Call.Op):
		return s.UnreadInCall // the call has a bound, so it is not worth trying again
	default:
		return ""
	}
}

func (r *soloRun) take(key []byte, obstacle string) {
	r.key = append(append(r.key, 0), key...)
	if obstacle != "" {
		r.unread(obstacle)
	}
}

// unread takes as the key the node before, and all that the process has been told since. That is its whole past.
func (r *soloRun) unread(obstacle string) {
	r.obstacle, r.key = obstacle, append(r.key[:0], byPast)
	from := r.from
	if from.steps == 0 {
		from = from.before // a call's first node has no number of its own
	}
	r.key = appendNumbers(r.key, int(from.Number), r.from.Call.number)
	for _, a := range r.answers {
		if a.options > 0 || slices.Contains(r.revealed, a.object) {
			r.key = appendNumbers(r.key, int(a.object), int(a.options), int(a.value))
		}
	}
}

func appendNumbers(key []byte, numbers ...int) []byte {
	for _, n := range numbers {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}
