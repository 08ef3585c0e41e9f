// Package automaton learns the processes of an algorithm as state machines.
//
// A process is a function of its calls and of what its base objects tell it. So each of its transitions is
// learnt once, by running it alone and telling it those things again, and is looked up from then on. Two of its
// states are one node only if package locals has read them, and found them equal.
package automaton

import (
	"slices"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/locals"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Config is an algorithm in a system of one size.
type Config struct {
	*monitor.Config
	Build func(*memory.Process) any
	Bind  bind.Binder
	Rules memory.Rules
	// Counted reports whether the steps of an operation are to be known exactly.
	Counted func(*spec.Operation) bool
	// Pulse is odd while the algorithm's code runs, and changes with each run.
	Pulse *atomic.Uint64
	// Halt is asked before each move is learnt, and says why it must not be, or returns "".
	Halt func() string
}

// System is the processes of an algorithm, as far as they have been learnt.
type System struct {
	*Config
	Monitor *monitor.Monitor
	// Looping holds the operations of which a call may come back to a state that it has been in.
	Looping []*spec.Operation
	// Marked is set once a call has ended its doorway.
	Marked bool
	// Unread is the first reason why a local state could not be read, or "". UnreadInCall is that for a state in
	// mid-call.
	Unread, UnreadInCall string
	// Unrepeatable is set if a process did two different things after being told the same. No more is learnt then.
	Unrepeatable bool
	// Steps counts the steps that the algorithm's code has taken, and Bytes is about how much memory is in use.
	Steps, Bytes int

	processes []*process
	solo      *memory.Solo
	reader    locals.Reader
	stack     locals.Stack
	run       soloRun
	// collections is how many garbage collections there had been at some time before the latest run.
	collections uint64
}

type process struct {
	index int
	nodes []*Node
	byKey map[string]*Node
	calls map[callKey]*Call
	// tried is set once the state that the constructor leaves has been read, or found unreadable.
	tried bool
}

type callKey struct {
	op  *spec.Operation
	arg history.Value
}

// Call is an operation and its argument, by one process.
type Call struct {
	Op    *spec.Operation
	Arg   history.Value
	Event monitor.Event
	// Index is that of Op in the specification.
	Index int

	number int
}

// Node is a state of one process: between calls, or just before a step.
type Node struct {
	// Number counts the process's nodes from its initial one, to which nothing leads back.
	Number int32
	// Call is nil between calls.
	Call    *Call
	Holding spec.Holding
	// InDoorway is set, if calls are to be served in order, until a call that may wait has ended its doorway.
	InDoorway bool

	process *process
	steps   int   // of the call, on the way by which the node was first reached
	via     *Move // the last move on that way
	before  *Node // in a call: the node between calls at which that way began it
	unread  bool
	// saved is the local state between calls, if it can be read.
	saved  *locals.Snapshot
	starts []*Node // between calls: the node before the first step of each call
	tree   branch
}

// Move is one turn of a process: a step, and what follows it up to the next step or the return.
type Move struct {
	// To is nil if the move panics or breaks a rule, or if the call is [Move.TooLong].
	To *Node
	// TooLong is set if the call has gone on for longer than calls are followed.
	TooLong bool
	// Steps counts the steps of the call, this one included. It is exact for an operation that is counted.
	Steps int
	// Touched holds the objects of the step, and Writes the new states of those that it changes.
	Touched []int32
	Writes  []Write
	// Choices holds the answers to the step's choices, of which Failures made a base object fail.
	Choices  []int
	Failures int
	// Events holds the end of the doorway and the return, if the move has them.
	Events  []monitor.Event
	Returns bool
	Result  history.Value

	from    *Node
	answers []answer
}

// Write is the new state of an object.
type Write struct{ Object, State int32 }

// question is what a step asks: the state of an object or, if there are options, which of them to take.
type question struct{ object, options int32 }

type answer struct {
	question
	value int32
}

// branch is a point in the tree of a step's questions. It has a move or children, or has not been learnt.
type branch struct {
	question
	answer   int32 // that leads to it
	move     *Move
	children []branch // sorted by answer
}

// New returns a system of which nothing has been learnt.
func New(c *Config) *System {
	s := &System{Config: c, Monitor: monitor.New(c.Config)}
	s.run.system = s
	s.solo = memory.NewSolo(&s.run, c.Rules, c.N)
	s.reader.IsHandle = s.solo.IsHandle
	for i := range c.Processes {
		p := &process{index: i, byKey: map[string]*Node{}, calls: map[callKey]*Call{}}
		p.nodes = []*Node{{process: p}}
		s.processes = append(s.processes, p)
	}
	return s
}

// Identified reports whether a process has done something that depends on its number, or on the system's size.
func (s *System) Identified() bool { return s.solo.Identified() }

// Node returns a process's node by its number.
func (s *System) Node(process int, number int32) *Node { return s.processes[process].nodes[number] }

// Call returns the process's call of an operation.
func (s *System) Call(process int, op *spec.Operation, arg history.Value) *Call {
	p, key := s.processes[process], callKey{op, arg}
	if p.calls[key] == nil {
		p.calls[key] = &Call{op, arg, s.Monitor.Call(process, op, arg), slices.Index(s.Spec.Operations(), op), len(p.calls)}
	}
	return p.calls[key]
}

// Moves appends the moves that a process can make from a node, with the objects in the given states. Between calls
// it makes the given call. It reports false if one has yet to be learnt, unless it may learn. Any number of
// goroutines may call it at once, as long as none learns.
func (s *System) Moves(moves []*Move, from *Node, call *Call, objects []int32, learn bool) ([]*Move, bool) {
	if from.Call == nil {
		if call.number >= len(from.starts) || from.starts[call.number] == nil {
			if !learn {
				return moves, false
			}
			s.start(from, call)
		}
		from = from.starts[call.number]
	}
	for count := len(moves); ; {
		all, choices, complete := from.tree.collect(moves[:count], objects)
		if complete || !learn || s.Unrepeatable || s.Halt() != "" {
			return all, complete
		}
		s.learn(from, objects, choices)
	}
}

func (s *System) start(idle *Node, call *Call) {
	missing := max(0, call.number+1-len(idle.starts))
	idle.starts = append(idle.starts, make([]*Node, missing)...)
	idle.starts[call.number] = &Node{
		Call: call, Holding: idle.Holding, InDoorway: s.InOrder && monitor.Queues(call.Op), process: idle.process,
		via: idle.via, before: idle,
	}
	s.Bytes += nodeBytes + 8*missing
}

// collect appends the moves under the branch. If one is missing it returns the choices that lead to it.
func (b *branch) collect(moves []*Move, objects []int32) (_ []*Move, choices []int, complete bool) {
	for b != nil && b.move == nil && b.options == 0 && b.children != nil {
		b = b.child(stateOf(objects, b.object))
	}
	switch {
	case b == nil || b.move == nil && b.children == nil:
		return moves, nil, false
	case b.move != nil:
		return append(moves, b.move), nil, true
	}
	for option := range b.options {
		moves, choices, complete = b.child(option).collect(moves, objects)
		if !complete {
			return moves, slices.Insert(choices, 0, int(option)), false
		}
	}
	return moves, nil, true
}

func stateOf(objects []int32, object int32) int32 {
	if int(object) < len(objects) {
		return objects[object]
	}
	return 0
}

func (b *branch) position(answer int32) (i int) {
	for end := len(b.children); i < end; {
		if middle := (i + end) / 2; b.children[middle].answer < answer {
			i = middle + 1
		} else {
			end = middle
		}
	}
	return i
}

func (b *branch) child(answer int32) *branch {
	if i := b.position(answer); i < len(b.children) && b.children[i].answer == answer {
		return &b.children[i]
	}
	return nil
}

// add puts a move in the tree. It reports false if that asked other questions than those before it.
func (b *branch) add(move *Move) bool {
	for _, a := range move.answers {
		if b.move != nil || b.children != nil && b.question != a.question {
			return false
		}
		b.question = a.question
		if b.child(a.value) == nil {
			b.children = slices.Insert(b.children, b.position(a.value), branch{answer: a.value})
		}
		b = b.child(a.value)
	}
	fits := b.move == nil && b.children == nil
	b.move = move
	return fits
}
