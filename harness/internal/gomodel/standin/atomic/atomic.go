// Package atomic stands in for sync/atomic in instrumented code. The memory is accessed by the original
// functions; each access is a step, which the world is told of.
package atomic

import (
	"sync/atomic"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Integer is the types that the functions of the original work on, pointers aside.
type Integer interface {
	int32 | int64 | uint32 | uint64 | uintptr
}

// word is those types and pointers.
type word interface{ Integer | unsafe.Pointer }

// digest stands for a value that is too small to be an address.
func digest[T word](value T) uint64 {
	const small = 1 << 20
	n := int64(*(*int32)(unsafe.Pointer(&value)))
	if unsafe.Sizeof(value) == unsafe.Sizeof(n) {
		n = *(*int64)(unsafe.Pointer(&value))
	}
	if n < -small || n > small {
		return world.Opaque
	}
	return uint64(n + small)
}

// access is an atomic access. It does nothing if the goroutine is not under the scheduler.
type access[T word] struct {
	g      *world.G
	p      *T
	before T
}

func begin[T word](p *T) access[T] {
	g := world.Current()
	if g == nil {
		return access[T]{}
	}
	g.StepAt(unsafe.Pointer(p))
	return access[T]{g, p, load(p)}
}

func (a access[T]) tracing() bool { return a.g != nil && a.g.Tracing() }

func (a access[T]) note(method string, args []any, results ...any) {
	s := a.g.Spot(unsafe.Pointer(a.p))
	states := []any{a.before, load(a.p)}
	for _, values := range [][]any{args, results, states} {
		for i, value := range values {
			if bit, ok := value.(uint32); ok && s.Boolean {
				values[i] = bit != 0
			}
		}
	}
	a.g.NoteCall(a.g.Name(s, "atomic"), method, args, results...)
	a.g.NoteValue(s, a.g.Show(states[0]), a.g.Show(states[1]))
}

func (a access[T]) end(effect world.Effect) {
	if a.g == nil {
		return
	}
	after := a.before
	if effect != world.Loads {
		after = load(a.p)
		if a.g.Logging() {
			a.g.Undo(func() { swap(a.p, a.before) })
		}
	}
	a.g.Atomically(unsafe.Pointer(a.p), unsafe.Sizeof(after), effect, after != a.before, digest(after))
}

func modifiesIf(swapped bool) world.Effect {
	if swapped {
		return world.Modifies
	}
	return world.Loads
}

func load[T word](p *T) (value T) {
	switch to := unsafe.Pointer(&value); {
	case isPointer[T]():
		*(*unsafe.Pointer)(to) = atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(p)))
	case unsafe.Sizeof(value) == 4:
		*(*uint32)(to) = atomic.LoadUint32((*uint32)(unsafe.Pointer(p)))
	default:
		*(*uint64)(to) = atomic.LoadUint64((*uint64)(unsafe.Pointer(p)))
	}
	return value
}

func compareAndSwap[T word](p *T, old, value T) bool {
	switch at, from, to := unsafe.Pointer(p), unsafe.Pointer(&old), unsafe.Pointer(&value); {
	case isPointer[T]():
		return atomic.CompareAndSwapPointer((*unsafe.Pointer)(at), *(*unsafe.Pointer)(from), *(*unsafe.Pointer)(to))
	case unsafe.Sizeof(value) == 4:
		return atomic.CompareAndSwapUint32((*uint32)(at), *(*uint32)(from), *(*uint32)(to))
	default:
		return atomic.CompareAndSwapUint64((*uint64)(at), *(*uint64)(from), *(*uint64)(to))
	}
}

func isPointer[T word]() bool {
	_, is := any((*T)(nil)).(*unsafe.Pointer)
	return is
}

// update changes the variable atomically, and returns its old value.
func update[T word](p *T, change func(T) T) T {
	for {
		if old := load(p); compareAndSwap(p, old, change(old)) {
			return old
		}
	}
}

func swap[T word](p *T, value T) T { return update(p, func(T) T { return value }) }

// Load is [atomic.LoadInt32] and its like. The instrumenter gives the type argument.
func Load[T word](p *T) T {
	a := begin(p)
	value := load(p)
	if a.tracing() {
		a.note("Load", nil, value)
	}
	a.end(world.Loads)
	return value
}

// Store is [atomic.StoreInt32] and its like.
func Store[T word](p *T, value T) {
	a := begin(p)
	swap(p, value)
	if a.tracing() {
		a.note("Store", []any{value})
	}
	a.end(world.Stores)
}

// CompareAndSwap is [atomic.CompareAndSwapInt32] and its like.
func CompareAndSwap[T word](p *T, old, value T) bool {
	a := begin(p)
	swapped := compareAndSwap(p, old, value)
	if a.tracing() {
		a.note("CompareAndSwap", []any{old, value}, swapped)
	}
	a.end(modifiesIf(swapped))
	return swapped
}

func (a access[T]) modified(method string, operand, result T) T {
	if a.tracing() {
		a.note(method, []any{operand}, result)
	}
	a.end(world.Modifies)
	return result
}

// Swap is [atomic.SwapInt32] and its like.
func Swap[T word](p *T, value T) T { return begin(p).modified("Swap", value, swap(p, value)) }

// Add is [atomic.AddInt32] and its like.
func Add[T Integer](p *T, delta T) T {
	return begin(p).modified("Add", delta, update(p, func(old T) T { return old + delta })+delta)
}

// And is [atomic.AndInt32] and its like.
func And[T Integer](p *T, mask T) T {
	return begin(p).modified("And", mask, update(p, func(old T) T { return old & mask }))
}

// Or is [atomic.OrInt32] and its like.
func Or[T Integer](p *T, mask T) T {
	return begin(p).modified("Or", mask, update(p, func(old T) T { return old | mask }))
}

// These let instrumented code name the type argument, whatever it has declared and imported.
type (
	// OfInt32 is int32.
	OfInt32 = int32
	// OfInt64 is int64.
	OfInt64 = int64
	// OfUint32 is uint32.
	OfUint32 = uint32
	// OfUint64 is uint64.
	OfUint64 = uint64
	// OfUintptr is uintptr.
	OfUintptr = uintptr
	// OfPointer is unsafe.Pointer.
	OfPointer = unsafe.Pointer
)
