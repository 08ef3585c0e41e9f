package memory

import (
	"fmt"
	"math/bits"
	"reflect"
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// cell is the state of one base object.
type cell[T any] struct {
	object      sched.Object
	name        *node
	kind        Kind
	execution   uint64
	declaration uint64
	guard       guard
	layout      *layout
	value       T
	digest      uint64
	scratch     T // gives a value an address without moving it to the heap
	listed      bool
	// writing is set between the two steps of a weak write, and next is what it writes.
	writing bool
	next    T
	solo    *soloCell[T]
}

// Ref is one process's reference to a base object that holds a T.
type Ref[T any] struct {
	self *process
	cell *cell[T]
}

// Declare returns the object with the given name, which the first process to declare it creates.
func Declare[T any](p *Process, name string, kind Kind, initial T, rights []Right) Ref[T] {
	c := declare(p, name, kind, initial, rights)
	p.self.store.solo.wipe()
	return Ref[T]{p.self, c}
}

func declare[T any](p *Process, name string, kind Kind, initial T, rights []Right) *cell[T] {
	store, at := p.self.store, p.scope.child(name)
	c, known := at.object.(*cell[T])
	if !known {
		c = newCell[T](p.self, at)
	}
	digest := c.digestOf(initial)
	declaration := digest + hashRights(rights) + uint64(kind)*0x9e3779b97f4a7c15
	if c.execution != store.execution && c.solo == nil {
		c.execution, c.declaration, c.kind, c.listed, c.writing = store.execution, declaration, kind, false, false
		c.value, c.digest = c.copyOf(initial), digest
		c.guard.reset(kind, &store.rules, rights)
		if store.solo != nil {
			c.enrol(store.solo)
		}
	} else if c.declaration != declaration {
		p.self.redeclared(at)
	}
	return c
}

func newCell[T any](p *process, at *node) *cell[T] {
	if old, ok := at.object.(interface{ declaredIn() uint64 }); ok && (old.declaredIn() == p.store.execution || p.store.solo != nil) {
		p.redeclared(at)
	}
	l, err := layoutOf(reflect.TypeFor[T]())
	if err != nil {
		p.misuse(Isolation, "base object %q cannot hold values of type %v: %v. Store plain data, and link "+
			"nodes by their index in a mem.Array", at, reflect.TypeFor[T](), err)
	}
	c := &cell[T]{name: at, layout: l, object: sched.Object{Identity: at.hash | 1}}
	at.object = c
	return c
}

func (c *cell[T]) declaredIn() uint64 { return c.execution }

func (p *process) redeclared(at *node) {
	p.misuse("", "base object %q is declared twice with a different kind, type, initial value or rights: "+
		"all processes must declare it alike, and two objects need two names", at)
}

func (c *cell[T]) digestOf(v T) uint64 {
	if c.layout.small && unsafe.Sizeof(v) == 8 {
		return *(*uint64)(unsafe.Pointer(&v))
	}
	c.scratch = v
	return c.layout.digest(unsafe.Pointer(&c.scratch))
}

func (c *cell[T]) copyOf(v T) T {
	if c.layout.flat() {
		return v
	}
	c.scratch = v
	c.layout.detach(unsafe.Pointer(&c.scratch))
	return c.scratch
}

// Kind returns the kind that the object was declared with.
func (r Ref[T]) Kind() Kind { return r.cell.kind }

// Name returns the object's whole name.
func (r Ref[T]) Name() string { return r.cell.name.String() }

// Step takes a step in which the object is used as the given kind.
func (r Ref[T]) Step(kind Kind, use Use) {
	if r.cell == nil {
		panic("a base object is used that was never declared: set the field in the constructor")
	}
	if r.cell.solo != nil {
		r.self.store.solo.step(r.self, int(r.cell.solo.number), int(kind), int(use))
	} else {
		r.self.running().Step()
	}
	r.admit(kind, use)
}

// Join adds the object to the current step.
func (r Ref[T]) Join(kind Kind, use Use) {
	if r.cell.solo == nil {
		r.self.running()
	}
	r.admit(kind, use)
}

func (r Ref[T]) admit(kind Kind, use Use) {
	p, c := r.self, r.cell
	if c.solo != nil {
		c.fetch(p.store.solo)
	} else {
		p.did = p.did*31 + c.object.Identity + uint64(use)
	}
	if c.execution != p.store.execution {
		p.misuse(Isolation, "base object %q is left over from an earlier run: declare it in the constructor", c.name)
	}
	if rules := &p.store.rules; rules.forbidden&(1<<kind) != 0 {
		p.breakRule("allowed-objects", "%s is used as a base object of kind %s, but the task allows only: %s.",
			c.name, KindNames[kind], strings.Join(rules.allowed, ", "))
	}
	if use&(c.guard.limited|c.guard.single) != 0 {
		c.guard.check(p, c.name, use)
	}
	if p.machine.Tracing && !c.listed {
		c.listed = true
		p.store.Objects = append(p.store.Objects, reports.Object{Name: r.Name(), Value: Show(c.value)})
	}
}

// Get returns a copy of the value.
func (r Ref[T]) Get() T {
	r.observe(r.cell.digest)
	return r.cell.copyOf(r.cell.value)
}

// Peek is [Ref.Get] for a step that is sure to go on to [Ref.Set], which then stands for both.
func (r Ref[T]) Peek() T {
	if r.cell.solo != nil {
		return r.Get()
	}
	r.self.seen = mix.Hash(r.self.seen, r.cell.digest)
	return r.cell.copyOf(r.cell.value)
}

func (r Ref[T]) observe(digest uint64) {
	if solo := r.self.store.solo; solo != nil {
		solo.oracle.Reveal(r.cell.solo.number)
		solo.wipe()
		return
	}
	r.self.thread().Read(&r.cell.object, digest)
	r.self.seen = mix.Hash(r.self.seen, digest)
}

// Set stores a copy of v.
func (r Ref[T]) Set(v T) {
	c := r.cell
	digest := c.digestOf(v)
	if c.solo != nil {
		c.value, c.digest, c.writing = c.copyOf(v), digest, false
		r.self.store.solo.wipe()
		return
	}
	r.self.did = mix.Hash(r.self.did, digest)
	if digest == c.digest && !c.writing {
		r.self.thread().Read(&c.object, ^digest) // nobody can tell that it happened
		return
	}
	r.self.thread().Write(&c.object, digest^bits.RotateLeft64(c.digest, 32))
	c.value, c.digest, c.writing = c.copyOf(v), digest, false
	if r.Tracing() {
		r.changed(Show(v))
	}
}

func (r Ref[T]) changed(value string) {
	store := r.self.store
	store.changes = append(store.changes, reports.Object{Name: r.Name(), Value: value})
}

// BeginWrite is the first step of a write to a safe or regular register. [Ref.Set] is the second.
func (r Ref[T]) BeginWrite(v T) {
	c := r.cell
	c.writing, c.next = true, c.copyOf(v)
	if c.solo == nil {
		r.self.thread().Write(&c.object, ^c.digestOf(v))
	}
	if r.Tracing() {
		r.changed(Show(c.value) + " → " + Show(v))
	}
}

// Overlapping reports whether a read now would overlap a write. The caller must go on to read.
func (r Ref[T]) Overlapping() bool { return r.cell.writing }

// GetAny is a read that overlaps a write. It returns any of the values or, if there are none, the old
// or the new one.
func (r Ref[T]) GetAny(values []T) T {
	c := r.cell
	if values == nil {
		either := [2]T{c.value, c.next}
		values = either[:]
		if c.digestOf(c.next) == c.digest {
			values = values[:1]
		}
	}
	var v T
	if c.solo != nil {
		v = values[r.Choose(len(values))]
	} else {
		v = values[r.self.thread().Choose(sched.ChooseValue, len(values))]
	}
	r.observe(c.digestOf(v))
	return c.copyOf(v)
}

// Choose lets the search pick a number from 0 to n-1, within the current step.
func (r Ref[T]) Choose(n int) int { return r.self.choose(sched.ChooseValue, n) }

// Fails lets the search decide whether the object fails in the current step.
func (r Ref[T]) Fails() bool {
	fails := r.self.choose(sched.ChooseFailure, 2) == 1
	if fails {
		r.self.store.Failures++
	}
	return fails
}

// WaitForEver blocks the process for good.
func (r Ref[T]) WaitForEver(what string) {
	for r.cell.solo != nil {
		r.self.store.solo.step(r.self, -1, 0, 0)
	}
	t := r.self.running()
	for {
		if sites := t.Here(what); sites != nil {
			t.Waits = sites[0]
		}
		t.Wait()
	}
}

// Tracing reports whether steps are to be described with [Ref.Note].
func (r Ref[T]) Tracing() bool { return r.self.machine.Tracing }

// Note describes the current step. The object's name goes in front.
func (r Ref[T]) Note(kind reports.StepKind, format string, values ...any) {
	r.NoteText(kind, r.Name()+fmt.Sprintf(format, values...))
}

// NoteText describes the current step in the given words.
func (r Ref[T]) NoteText(kind reports.StepKind, text string) {
	store := r.self.store
	r.self.thread().Note(sched.Event{Kind: kind, Access: text, Changes: store.changes})
	store.changes = nil
}

// Show returns a value as traces show it.
func Show(v any) string { return fmt.Sprint(v) }
