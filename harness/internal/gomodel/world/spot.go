package world

import (
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Spot is what an execution knows of one address at which goroutines synchronise. It is kept apart from
// the memory itself, so that the stand-ins have the sizes of the originals.
type Spot struct {
	// Clock holds what was released here.
	Clock Clock

	// state is the primitive's own. See [StateOf].
	state   any
	object  sched.Object
	version uint64
	name    string
	// Boolean makes a trace show the numbers here as truth values.
	Boolean bool
	shownAs string // among the objects of a trace
	// address keeps the memory from being used for anything else in this execution.
	address unsafe.Pointer
}

// StateOf returns what a primitive keeps at the spot, which is the zero S at first. If that is a [Leftover]
// it is told when the execution ends.
func StateOf[S any](s *Spot) *S {
	state, ok := s.state.(*S)
	if !ok {
		state = new(S)
		s.state = state
	}
	return state
}

// Leftover is a state that must be cleared up.
type Leftover interface{ ClearUp() }

// Replaceable is a state that is lost when the code assigns to the primitive. Locks are not among them, since
// their memory tells.
type Replaceable interface{ Replaced() }

// ReplaceableState is [StateOf] for a [Replaceable].
func ReplaceableState[S any, P interface {
	*S
	Replaceable
}](g *G, s *Spot) *S {
	if _, known := s.state.(*S); !known {
		g.world.spots.replaceable = append(g.world.spots.replaceable, s)
	}
	return StateOf[S](s)
}

// overwrite tells the primitives within some memory that it is being assigned to.
func (t *spotTable) overwrite(address unsafe.Pointer, size uintptr) {
	for _, s := range t.replaceable {
		if state, ok := s.state.(Replaceable); uintptr(s.address)-uintptr(address) < size && ok {
			state.Replaced()
		}
	}
}

func (s *Spot) reset() {
	if leftover, ok := s.state.(Leftover); ok {
		leftover.ClearUp()
	}
	s.Clock, s.state = s.Clock[:0], nil
	s.version, s.name, s.Boolean, s.shownAs, s.address = 0, "", false, "", nil
}

// Version returns how often the spot has changed. It stands for a value that may be an address.
func (s *Spot) Version() uint64 { return s.version }

type spotTable struct {
	index       addressTable
	spots       []*Spot
	used        int
	replaceable []*Spot
}

func (t *spotTable) reset() {
	for _, s := range t.spots[:t.used] {
		s.reset()
	}
	t.used, t.replaceable = 0, t.replaceable[:0]
	t.index.reset()
}

// Spot returns the spot of an address.
func (g *G) Spot(address unsafe.Pointer) *Spot {
	t := &g.world.spots
	number := t.index.at(uintptr(address))
	if *number == 0 {
		if t.used == len(t.spots) {
			t.spots = append(t.spots, &Spot{})
		}
		t.spots[t.used].address = address
		t.used++
		*number = int32(t.used)
	}
	return t.spots[*number-1]
}

// Visit takes a step, and returns the spot of a variable. It panics as Go would if that is nil.
func Visit[T any](g *G, p *T) *Spot {
	g.StepAt(unsafe.Pointer(p))
	_ = *p
	return g.Spot(unsafe.Pointer(p))
}

// Saw says that the goroutine has looked at the spot. The digest stands for what it saw, and must not
// depend on addresses.
func (g *G) Saw(s *Spot, digest uint64) {
	if !g.elidesSteps() {
		g.thread.Read(&s.object, digest)
	}
}

// Changed says that the goroutine has changed the spot.
func (g *G) Changed(s *Spot, digest uint64) {
	s.version++
	if !g.elidesSteps() {
		g.thread.Write(&s.object, digest)
	}
}
