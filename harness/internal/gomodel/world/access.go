package world

import (
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// Access comes just before a plain access to memory. It reports whether the caller should show it in the trace.
func (g *G) Access(address unsafe.Pointer, size uintptr, mode Mode, site string) (shown bool) {
	const smallestReplaceable = 16
	w := g.world
	if g.FirstRevision() && strings.Contains(site, codemap.LaterSite) {
		return false
	}
	g.advancing = g.advancing || mode&Write != 0
	if size == 0 || w.machine.Unwinding() {
		return false
	}
	racy := w.Steps != nil && w.Steps[site]
	if racy {
		g.racyStep(address, mode)
	} else if g.unlocked {
		g.Step()
	}
	if mode&Write != 0 && size >= smallestReplaceable {
		w.spots.overwrite(address, size)
	}
	if !w.alone() {
		g.check(address, size, mode, site)
	}
	return w.machine.Tracing && (racy || w.Shown[site])
}

// racyStep is the step of an access that is known to race. All such accesses also touch one object, for those
// that overlap without having the same address.
func (g *G) racyStep(address unsafe.Pointer, mode Mode) {
	g.Step()
	s := g.Spot(address)
	if mode&Write != 0 {
		g.Changed(s, s.version)
		g.thread.Write(&g.world.racy, 0)
		return
	}
	g.Saw(s, s.version)
	if !g.elidesSteps() {
		g.thread.Read(&g.world.racy, 0)
	}
}

// Uses tells the detection of races of an access that a primitive makes to its own memory. It is never a step.
func (g *G) Uses(address unsafe.Pointer, mode Mode, site string) {
	if w := g.world; !w.alone() && !g.FirstRevision() && !w.machine.Unwinding() {
		g.check(address, 1, mode, site)
	}
}

// Effect is what an atomic operation does.
type Effect uint8

// The effects. Only what observes a value comes after the write of it.
const (
	Loads    Effect = iota
	Stores          // it observes nothing, and later loads observe it alone
	Modifies        // it observes the old value, and passes on what came before that
	Appends         // it observes nothing, but later loads come after earlier writes too
)

// Atomically comes just after an atomic access, in its turn. The digest stands for the value, unless that may
// be an address, in which case it is [Opaque].
func (g *G) Atomically(address unsafe.Pointer, size uintptr, effect Effect, changed bool, digest uint64) {
	if g.elidesSteps() {
		return
	}
	s, mode := g.Spot(address), Atomic|Write
	if digest == Opaque {
		digest = ^s.version
	}
	switch {
	case changed:
		g.Changed(s, digest)
	case effect == Loads:
		g.Saw(s, digest)
		mode = Atomic
	default:
		g.thread.Rewrite(&s.object, digest)
	}
	switch {
	case effect == Loads || effect == Modifies || g.FirstRevision():
		g.Acquire(s.Clock)
	case effect == Stores:
		s.Clock = s.Clock[:0]
	}
	if !g.world.alone() {
		g.check(address, size, mode, "")
	}
	if effect != Loads {
		g.Release(&s.Clock)
	}
}

// Opaque is the digest of a value that may differ between executions that are otherwise the same.
const Opaque = ^uint64(0)

// Assembly comes before a call of a function in assembly that is given an address. It is taken for one
// atomic access that may change two words.
func (g *G) Assembly(address unsafe.Pointer, name string) {
	g.Step()
	g.Caveat("The function " + name + " is in assembly. Each call was one atomic step, and what it does inside was not checked.")
	spots := []*Spot{&g.world.opaque, g.Spot(address)}
	if uintptr(address)%16 == 0 && address != nil {
		if number := *g.world.spots.index.at(uintptr(address) + 8); number != 0 {
			spots = append(spots, g.world.spots.spots[number-1])
		}
	}
	for _, s := range spots {
		g.Changed(s, 0)
		g.Acquire(s.Clock)
	}
	for _, s := range spots {
		g.Release(&s.Clock)
	}
	if g.Tracing() {
		g.Note(name + "(...)")
	}
}
