package sched

import (
	"math/bits"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
)

// Footprint is what a turn did, as far as others can tell. Objects and keys are bits; when two share
// one, turns seem to conflict that do not, which costs only time.
type Footprint struct {
	Reads, Writes uint64
	// Calls and Returns hold the keys of the operations that began and ended. Which of a call and a
	// return comes first is part of the history, even if no memory is shared.
	Calls, Returns uint32
	// Fresh is set if the turn touched an object whose bit may be another in other executions.
	Fresh bool
}

// Everything conflicts with any turn that does something.
var Everything = Footprint{Writes: ^uint64(0), Calls: ^uint32(0), Returns: ^uint32(0), Fresh: true}

// Conflicts reports whether the order of two turns can matter.
func (f *Footprint) Conflicts(g *Footprint) bool {
	return f.Writes&(g.Reads|g.Writes)|f.Reads&g.Writes|uint64(f.Calls&g.Returns|f.Returns&g.Calls) != 0
}

// Add extends f by g.
func (f *Footprint) Add(g *Footprint) {
	*f = Footprint{f.Reads | g.Reads, f.Writes | g.Writes, f.Calls | g.Calls, f.Returns | g.Returns, f.Fresh || g.Fresh}
}

// Object is the machine's record of a piece of shared memory. The zero value is ready to use.
type Object struct {
	// Identity, if not 0, says that this same Object stands for the same memory in every execution,
	// and is a hash of its name. Without it an object is known by the order of first touches.
	Identity uint64

	execution, workload uint64
	bit, signature      uint64
	writer              *Thread
	written             int // the step of the latest write
	waiters             []*Thread
}

// objectTable gives out the bits of footprints.
type objectTable struct {
	execution, workload uint64
	lasting, fleeting   int
}

func (o *objectTable) newExecution() { o.execution, o.fleeting = o.execution+1, 0 }

// NewWorkload makes the machine forget its objects, so that a search does not depend on those
// before it.
func (m *Machine) NewWorkload() { m.objects.workload, m.objects.lasting = m.objects.execution+1, 0 }

// adopt returns the object's bit.
func (o *objectTable) adopt(m *Machine, object *Object) uint64 {
	if object.execution != o.execution {
		o.firstTouch(m, object)
	}
	return object.bit
}

func (o *objectTable) firstTouch(m *Machine, object *Object) {
	object.execution, object.writer, object.written, object.waiters = o.execution, nil, 0, object.waiters[:0]
	switch {
	case object.Identity == 0:
		o.fleeting++
		object.bit, object.signature = bits.RotateLeft64(1, -o.fleeting), mix.Hash(0, uint64(o.fleeting))
		m.Last.Fresh = true
	case object.workload != o.workload || object.bit == 0:
		object.workload, object.signature = o.workload, object.Identity
		object.bit = bits.RotateLeft64(1, o.lasting)
		o.lasting++
	}
}

// Read records that the turn has looked at the object without changing it. The digest stands for
// what it saw; it must not depend on addresses.
func (t *Thread) Read(object *Object, digest uint64) {
	t.m.Last.Reads |= t.m.objects.adopt(t.m, object)
	t.touch(object, digest)
	if t.m.Tracing {
		t.m.noteTouch(object, false)
	}
}

// Write records that the turn has changed the object, and wakes those who wait for that.
func (t *Thread) Write(object *Object, digest uint64) {
	t.m.Write(object)
	object.writer, t.wrote = t, true
	t.touch(object, ^digest)
	if t.m.Tracing {
		t.m.noteTouch(object, true)
	}
}

// Rewrite records that the turn has written what the object held already. The order of that and other
// accesses can matter, but it wakes nobody, and a loop of it is a spin loop.
func (t *Thread) Rewrite(object *Object, digest uint64) {
	t.m.Last.Writes |= t.m.objects.adopt(t.m, object)
	t.Read(object, digest)
}

// Read records that the turn depends on the object. Unlike [Thread.Read], it does not make the thread wait for it.
func (m *Machine) Read(object *Object) { m.Last.Reads |= m.objects.adopt(m, object) }

// Write is [Thread.Write] for a change that no thread makes, such as a timer's.
func (m *Machine) Write(object *Object) {
	m.Last.Writes |= m.objects.adopt(m, object)
	object.writer, object.written = nil, m.Steps
	for _, waiter := range object.waiters {
		if slices.Contains(waiter.trail.parkedOn, object) { // it may have woken and parked elsewhere since
			waiter.wake()
		}
	}
	object.waiters = object.waiters[:0]
}

func (t *Thread) touch(object *Object, digest uint64) {
	signature := mix.Hash(object.signature, digest)
	t.m.Fingerprint = bits.RotateLeft64(t.m.Fingerprint, 7)*31 + signature
	t.trail.add(object, signature, t.m.Steps)
}
