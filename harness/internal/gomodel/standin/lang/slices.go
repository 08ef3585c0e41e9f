package lang

import (
	"reflect"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

func touchAll[E any](g *world.G, s []E, mode world.Mode, site string) {
	if len(s) == 0 {
		return
	}
	touch(g, unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]), mode, site)
	if mode == world.Write && g.Logging() {
		old := append([]E(nil), s...)
		g.Undo(func() { copy(s, old) })
	}
}

// ReadingAll comes before the code reads the elements of a slice.
func ReadingAll[S ~[]E, E any](s S, site string) S {
	if g := world.Current(); g != nil {
		touchAll(g, s, world.Read, site)
	}
	return s
}

// WritingAll comes before the code writes the elements of a slice.
func WritingAll[S ~[]E, E any](s S, site string) S {
	if g := world.Current(); g != nil {
		touchAll(g, s, world.Write, site)
	}
	return s
}

// ReadingFirst comes before the code reads the first n elements of a slice.
func ReadingFirst[S ~[]E, E any](s S, n int, site string) S {
	ReadingAll(s[:min(n, len(s))], site)
	return s
}

// WritingFirst comes before the code writes the first n elements of a slice.
func WritingFirst[S ~[]E, E any](s S, n int, site string) S {
	WritingAll(s[:min(n, len(s))], site)
	return s
}

// Slice is one that is about to be appended to.
type Slice[S ~[]E, E any] struct {
	s    S
	site string
}

// Into returns the slice.
func Into[S ~[]E, E any](s S, site string) Slice[S, E] { return Slice[S, E]{s, site} }

// Appending comes before the code appends n items by itself.
func (to Slice[S, E]) Appending(n int) Done {
	switch g, length := world.Current(), len(to.s); {
	case g == nil:
	case length+n <= cap(to.s):
		touchAll(g, to.s[length:length+n], world.Write, to.site)
	default:
		touchAll(g, to.s, world.Read, to.site)
	}
	return Done{}
}

// Append is the built-in append.
func (to Slice[S, E]) Append(items ...E) S {
	to.Appending(len(items))
	return append(to.s, items...)
}

// AppendAll is the built-in append, of a slice.
func AppendAll[S, I ~[]E, E any](s S, items I, site, itemsSite string) S {
	return Into(s, site).Append(ReadingAll(items, itemsSite)...)
}

// text is what may be appended or copied to bytes.
type text interface{ ~string | ~[]byte }

func readText[T text](from T, n int, site string) {
	if reflect.TypeFor[T]().Kind() == reflect.Slice {
		ReadingFirst([]byte(from), n, site)
	}
}

// AppendText is the built-in append, of a string.
func AppendText[S ~[]byte, T text](s S, items T, site, itemsSite string) S {
	readText(items, len(items), itemsSite)
	Into(s, site).Appending(len(items))
	return append(s, items...)
}

// Copy is the built-in copy.
func Copy[D, S ~[]E, E any](to D, from S, site, fromSite string) int {
	ReadingFirst(from, len(to), fromSite)
	return copy(WritingFirst(to, len(from), site), from)
}

// CopyText is the built-in copy, of a string.
func CopyText[D ~[]byte, T text](to D, from T, site, fromSite string) int {
	readText(from, len(to), fromSite)
	return copy(WritingFirst(to, len(from), site), from)
}

// SliceRange is a range clause over a slice. It holds the index and the element of the current round.
type SliceRange[E any] struct {
	Key   int
	Value E

	s    []E
	site string
}

// RangeSlice returns the clause, and zero values with which to declare its variables.
func RangeSlice[S ~[]E, E any](s S, site string) (r *SliceRange[E], index int, element E) {
	return &SliceRange[E]{Key: -1, s: s, site: site}, 0, element
}

// Next reports whether there is another round.
func (r *SliceRange[E]) Next() bool {
	r.Key++
	if r.Key == len(r.s) {
		return false
	}
	r.Value = Load(&r.s[r.Key], r.site)
	return true
}
