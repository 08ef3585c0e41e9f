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

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Random is fastrand and its like.
func Random() uint64 { return world.Random(world.RandomNumbers) }

// RandomBelow is fastrandn and its like.
func RandomBelow[N integer](bound N) uint32 {
	n := uint32(bound)
	return world.Vary(uint32(world.Random("")>>32*uint64(n)>>32), max(n, 1))
}

// Nanotime is the monotonic clock.
func Nanotime() int64 {
	const atEpoch = int64(time.Hour)
	switch g := world.Current(); {
	case g != nil:
		return atEpoch + int64(g.Now().Sub(world.Epoch))
	case world.Preparing():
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
func MemHash[P any, S, N integer](p P, seed S, size N) uintptr {
	return uintptr(world.HashBytes(uint64(seed), unsafe.Slice((*byte)(pointerIn(p)), size)))
}

// StrHash hashes the string at p.
func StrHash[P any, S integer](p P, seed S) uintptr {
	return uintptr(world.Hash(uint64(seed), reflect.ValueOf(*(*string)(pointerIn(p)))))
}

// InterfaceHash hashes the empty interface at p.
func InterfaceHash[P any, S integer](p P, seed S) uintptr {
	return uintptr(world.Hash(uint64(seed), reflect.ValueOf((*any)(pointerIn(p))).Elem()))
}

// TypeHash hashes the value at p, given the runtime's description of its type.
func TypeHash[T, P any, S integer](typ T, p P, seed S) uintptr {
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
func CanSpin[N integer](round N) bool { return round < 4 }

// Collector returns a function that the collector may call, which is never under the scheduler.
func Collector(f func()) func() { return func() { world.WhileStopped(f) } }
