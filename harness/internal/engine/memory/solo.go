package memory

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/locals"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Oracle stands in for the scheduler, and for all other processes, while one process runs alone.
type Oracle interface {
	// Step comes before each step.
	Step()
	// Fetch returns the state that an object is in, when a step first touches it. State 0 is as declared.
	Fetch(object int32) (state int32)
	// Reveal says that the process is told what the object holds.
	Reveal(object int32)
	// Choose returns a number from 0 to n-1, with n at least 2.
	Choose(kind sched.Choice, n int) int
	// Calling reports whether the process is in a call, and not in its constructor.
	Calling() bool
	// EndDoorway says that the call's doorway ends with the latest step.
	EndDoorway()
	// Fail says that the process has broken a rule. It does not return.
	Fail()
}

// Solo is a memory in which one process runs at a time, with no coroutine. Objects and the states that they can
// be in are numbered as they are met.
type Solo struct {
	// Wiping makes each access clear the stack below it, so that the process's frames can be compared.
	Wiping bool
	// Pending describes, while Wiping, the step that the process is about to take. If it is Whole, the frames of
	// package mem hold no more.
	Pending []int
	Whole   bool

	store   *Store
	oracle  Oracle
	running *process
	objects []numbered
	steps   uint64
	resumed bool
	handles map[uintptr]bool // by word
}

// numbered is a cell of any type.
type numbered interface{ state() int32 }

// soloCell is what a cell needs in a [Solo].
type soloCell[T any] struct {
	number   int32
	step     uint64 // in which it was last fetched
	states   []cellState[T]
	byDigest map[uint64][]int32
}

type cellState[T any] struct {
	Value, Next    T
	Digest         uint64
	Writing        bool
	Reader, Writer int
}

// NewSolo returns an empty memory for a system of n processes.
func NewSolo(oracle Oracle, rules Rules, n int) *Solo {
	s := &Solo{oracle: oracle, store: NewStore(&sched.Machine{}, rules), handles: map[uintptr]bool{}}
	s.store.solo, s.store.n = s, n
	return s
}

// Begin starts a run of the process from its constructor, and returns its view.
func (s *Solo) Begin(id int) *Process {
	s.store.execution++
	s.Resume(id)
	s.resumed = false
	return s.store.Process(id)
}

// Resume starts a run of the process from between two calls.
func (s *Solo) Resume(id int) {
	s.running, s.resumed, s.Pending, s.Whole = s.store.Process(id).self, true, s.Pending[:0], false
}

// Identified reports whether any process has done something that depends on its number, or on n.
func (s *Solo) Identified() bool { return s.store.Identified }

// State returns the state in which the latest step has left an object that it touched.
func (s *Solo) State(object int32) int32 { return s.objects[object].state() }

// IsHandle reports whether the address lies in an object of the memory's own.
func (s *Solo) IsHandle(address uintptr) bool { return s.handles[address/8] }

// own makes an object that is kept for as long as the memory a handle.
func own[T any](s *Solo, object *T) *T {
	if s != nil {
		for offset := uintptr(0); offset < unsafe.Sizeof(*object); offset += 8 {
			s.handles[(uintptr(unsafe.Pointer(object))+offset)/8] = true
		}
	}
	return object
}

// step is given what the step is, as far as the memory knows.
func (s *Solo) step(p *process, object, kind, use int) {
	if p != s.running {
		s.oracle.Fail()
	}
	s.Pending = append(s.Pending, object, kind, use)
	s.oracle.Step()
	s.steps, s.Pending, s.Whole = s.steps+1, s.Pending[:0], false
}

func (s *Solo) wipe() {
	if s != nil && s.Wiping {
		locals.Wipe()
	}
}

func (s *Solo) choose(kind sched.Choice, n int) int {
	if n <= 1 {
		return 0
	}
	return s.oracle.Choose(kind, n)
}

func (s *Solo) pick(n int) int {
	defer s.wipe()
	if !s.oracle.Calling() {
		return 0
	}
	return s.choose(sched.ChooseValue, n)
}

// enrol numbers a cell that is as it was declared.
func (c *cell[T]) enrol(s *Solo) {
	c.solo = &soloCell[T]{number: int32(len(s.objects)), byDigest: map[uint64][]int32{}}
	s.objects = append(s.objects, own(s, c))
	c.state()
}

func (c *cell[T]) fetch(s *Solo) {
	if c.solo.step == s.steps {
		return
	}
	c.solo.step, c.execution = s.steps, s.store.execution
	state := &c.solo.states[s.oracle.Fetch(c.solo.number)]
	c.value, c.next, c.digest, c.writing = state.Value, state.Next, state.Digest, state.Writing
	c.guard.reader, c.guard.writer = state.Reader, state.Writer
}

func (c *cell[T]) state() int32 {
	now := cellState[T]{Value: c.value, Digest: c.digest, Writing: c.writing, Reader: c.guard.reader, Writer: c.guard.writer}
	if c.writing {
		now.Next = c.next
	}
	return c.number(now)
}

func (c *cell[T]) number(now cellState[T]) int32 {
	alike := c.solo.byDigest[now.Digest]
	if i := slices.IndexFunc(alike, func(i int32) bool { return reflect.DeepEqual(&c.solo.states[i], &now) }); i >= 0 {
		return alike[i]
	}
	number := int32(len(c.solo.states))
	c.solo.states, c.solo.byDigest[now.Digest] = append(c.solo.states, now), append(alike, number)
	return number
}

// Intend says that all that the caller's next step depends on is the object, the number and the values. A search of
// states can then leave out the caller's frame, with its dead words.
func (r Ref[T]) Intend(number int, values ...T) {
	if r.cell != nil && r.cell.solo != nil {
		r.intend(number, values)
	}
}

func (r Ref[T]) intend(number int, values []T) {
	s, c := r.self.store.solo, r.cell
	if !s.Wiping {
		return
	}
	s.Whole, s.Pending = true, append(s.Pending, number, len(values))
	for _, v := range values {
		s.Pending = append(s.Pending, int(c.number(cellState[T]{Value: c.copyOf(v), Digest: c.digestOf(v)})))
	}
}
