package lang

import (
	"reflect"
	"runtime"
	"time"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// These are the bodies that the instrumenter gives to functions which are linked to the runtime's. Libraries
// declare their parameters as any types of the right sizes.

// Random is fastrand and its like.
func Random() uint64 { return world.Random() }

// RandomBelow is fastrandn and its like.
func RandomBelow(n uint32) uint32 { return uint32(world.Random() >> 32 * uint64(n) >> 32) }

// Nanotime is the monotonic clock.
func Nanotime() int64 {
	const atEpoch = int64(time.Hour)
	switch g := world.Current(); {
	case g != nil:
		return atEpoch + int64(g.Now().Sub(world.Epoch))
	case world.Initialising():
		return atEpoch
	default:
		return atEpoch + int64(time.Since(start))
	}
}

var start = time.Now()

// Pause is procyield and its like.
func Pause() {
	if g := world.Current(); g != nil {
		g.Yield()
	} else {
		runtime.Gosched()
	}
}

// MemHash hashes size bytes.
func MemHash[P any](p P, seed, size uintptr) uintptr {
	return uintptr(world.HashBytes(uint64(seed), unsafe.Slice((*byte)(pointerIn(p)), size)))
}

// StrHash hashes the string at p.
func StrHash[P any](p P, seed uintptr) uintptr {
	return uintptr(world.Hash(uint64(seed), reflect.ValueOf(*(*string)(pointerIn(p)))))
}

// InterfaceHash hashes the empty interface at p.
func InterfaceHash[P any](p P, seed uintptr) uintptr {
	return uintptr(world.Hash(uint64(seed), reflect.ValueOf((*any)(pointerIn(p))).Elem()))
}

// TypeHash hashes the value at p, given the runtime's description of its type.
func TypeHash[T, P any](typ T, p P, seed uintptr) uintptr {
	var boxed any
	*(*unsafe.Pointer)(unsafe.Pointer(&boxed)) = pointerIn(typ)
	return uintptr(world.Hash(uint64(seed), reflect.NewAt(reflect.TypeOf(boxed), pointerIn(p)).Elem()))
}

// CloneMap is the clone that package maps takes from the runtime.
func CloneMap(m any) any {
	original := reflect.ValueOf(m)
	if g := world.Current(); g != nil {
		touchMap(g, original.UnsafePointer(), world.Read, "maps.go:1:1 the map that is cloned")
	}
	clone := reflect.MakeMapWithSize(original.Type(), original.Len())
	for key, value := range original.Seq2() {
		clone.SetMapIndex(key, value)
	}
	return clone.Interface()
}

// CanSpin is the advice of package sync on whether to spin once more.
func CanSpin(round int) bool { return round < 4 }
