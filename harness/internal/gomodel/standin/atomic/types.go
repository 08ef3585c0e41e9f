package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// integer has the methods of the atomic integers. Layout is the original, which gives it its alignment.
type integer[T Integer, Layout any] struct {
	_     [0]Layout
	value T
}

func (x *integer[T, _]) Load() T        { return Load(&x.value) }
func (x *integer[T, _]) Store(value T)  { Store(&x.value, value) }
func (x *integer[T, _]) Swap(value T) T { return Swap(&x.value, value) }
func (x *integer[T, _]) CompareAndSwap(old, value T) bool {
	return CompareAndSwap(&x.value, old, value)
}
func (x *integer[T, _]) Add(delta T) T { return Add(&x.value, delta) }
func (x *integer[T, _]) And(mask T) T  { return And(&x.value, mask) }
func (x *integer[T, _]) Or(mask T) T   { return Or(&x.value, mask) }

// Int32 is [atomic.Int32].
type Int32 = integer[int32, atomic.Int32]

// Int64 is [atomic.Int64].
type Int64 = integer[int64, atomic.Int64]

// Uint32 is [atomic.Uint32].
type Uint32 = integer[uint32, atomic.Uint32]

// Uint64 is [atomic.Uint64].
type Uint64 = integer[uint64, atomic.Uint64]

// Uintptr is [atomic.Uintptr].
type Uintptr = integer[uintptr, atomic.Uintptr]

// Bool is [atomic.Bool].
type Bool struct{ value uint32 }

func (x *Bool) word() *uint32 {
	if world.Naming.Load() {
		if g := world.Current(); g != nil {
			g.Spot(unsafe.Pointer(x)).Boolean = true
		}
	}
	return &x.value
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// Load is [atomic.Bool.Load].
func (x *Bool) Load() bool { return Load(x.word()) != 0 }

// Store is [atomic.Bool.Store].
func (x *Bool) Store(value bool) { Store(x.word(), bit(value)) }

// Swap is [atomic.Bool.Swap].
func (x *Bool) Swap(value bool) bool { return Swap(x.word(), bit(value)) != 0 }

// CompareAndSwap is [atomic.Bool.CompareAndSwap].
func (x *Bool) CompareAndSwap(old, value bool) bool {
	return CompareAndSwap(x.word(), bit(old), bit(value))
}

// Pointer is [atomic.Pointer].
type Pointer[T any] struct {
	_     [0]*T
	value unsafe.Pointer
}

// Load is [atomic.Pointer.Load].
func (x *Pointer[T]) Load() *T { return (*T)(Load(&x.value)) }

// Store is [atomic.Pointer.Store].
func (x *Pointer[T]) Store(value *T) { Store(&x.value, unsafe.Pointer(value)) }

// Swap is [atomic.Pointer.Swap].
func (x *Pointer[T]) Swap(value *T) *T { return (*T)(Swap(&x.value, unsafe.Pointer(value))) }

// CompareAndSwap is [atomic.Pointer.CompareAndSwap].
func (x *Pointer[T]) CompareAndSwap(old, value *T) bool {
	return CompareAndSwap(&x.value, unsafe.Pointer(old), unsafe.Pointer(value))
}

// Value is [atomic.Value].
type Value atomic.Value

func (v *Value) begin(writes bool) *world.G {
	g := world.Current()
	if g != nil {
		g.Step()
		if writes {
			world.Save(g, v)
		}
	}
	return g
}

func (v *Value) end(g *world.G, method string, effect world.Effect, args []any, results ...any) {
	if g == nil {
		return
	}
	if g.Tracing() {
		g.NoteCall(g.Name(g.Spot(unsafe.Pointer(v)), "value"), method, args, results...)
	}
	g.Atomically(unsafe.Pointer(v), unsafe.Sizeof(*v), effect, effect != world.Loads, world.Opaque)
}

// Load is [atomic.Value.Load].
func (v *Value) Load() any {
	g := v.begin(false)
	value := (*atomic.Value)(v).Load()
	v.end(g, "Load", world.Loads, nil, value)
	return value
}

// Store is [atomic.Value.Store].
func (v *Value) Store(value any) {
	g := v.begin(true)
	(*atomic.Value)(v).Store(value)
	v.end(g, "Store", world.Appends, []any{value})
}

// Swap is [atomic.Value.Swap].
func (v *Value) Swap(value any) any {
	g := v.begin(true)
	old := (*atomic.Value)(v).Swap(value)
	v.end(g, "Swap", world.Modifies, []any{value}, old)
	return old
}

// CompareAndSwap is [atomic.Value.CompareAndSwap].
func (v *Value) CompareAndSwap(old, value any) bool {
	g := v.begin(true)
	swapped := (*atomic.Value)(v).CompareAndSwap(old, value)
	v.end(g, "CompareAndSwap", modifiesIf(swapped), []any{old, value}, swapped)
	return swapped
}
