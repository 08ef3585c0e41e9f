package litmus

import (
	"bytes"
	linked "container/list"
	"math/rand"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
)

// twice returns a case in which two goroutines call the function that build returns.
func twice(build func() func()) func() any {
	return func() any {
		f := build()
		together(f, f)
		return "fine"
	}
}

func pair(build func() (a, b func())) func() any {
	return func() any {
		together(build())
		return "fine"
	}
}

type point struct{ x, y int8 }

func (p point) sum() int8 { return p.x + p.y }

type lockedSource struct {
	sync.Mutex
	rand.Source
}

func (s *lockedSource) Int63() int64 {
	s.Lock()
	defer s.Unlock()
	return s.Source.Int63()
}

var global int

var races = []litmus{
	{"a package variable", "!race-free", twice(func() func() { return func() { global++ } })},
	{"a map", "!race-free", pair(func() (a, b func()) {
		m := map[int]int{}
		return func() { m[1] = 1 }, func() { _ = m[2] }
	})},
	{"append in place", "!race-free", twice(func() func() {
		s := make([]int, 0, 4)
		return func() { _ = append(s, 1) }
	})},
	{"copy and range", "!race-free", pair(func() (a, b func()) {
		s := make([]int, 2)
		return func() { copy(s[1:], []int{1}) }, func() {
			for _, n := range s {
				_ = n
			}
		}
	})},
	{"a field and its struct", "!race-free", pair(func() (a, b func()) {
		p := &point{}
		return func() { p.y = 1 }, func() { p.sum() }
	})},
	{"atomic and plain", "!race-free", pair(func() (a, b func()) {
		n := new(int32)
		return func() { atomic.AddInt32(n, 1) }, func() { _ = *n }
	})},
	{"a write under a read lock", "!race-free", twice(func() func() {
		var rw sync.RWMutex
		n := 0
		return func() { rw.RLock(); n++; rw.RUnlock() }
	})},
	{"a write after Put", "!race-free", twice(func() func() {
		pool := sync.Pool{New: func() any { return new(int) }}
		return func() { n := pool.Get().(*int); pool.Put(n); *n = 1 }
	})},
	{"a list", "!race-free", twice(func() func() { l := linked.New(); return func() { l.PushBack(1) } })},
	{"a buffer", "!race-free", twice(func() func() { b := new(bytes.Buffer); return func() { b.WriteByte(1) } })},
	{"a generator", "!race-free", twice(func() func() { r := rand.New(rand.NewSource(1)); return func() { r.Int() } })},
	{"slices.Reverse", "!race-free", twice(func() func() { s := []int{1, 2}; return func() { slices.Reverse(s) } })},
	{"sort.Ints", "!race-free", twice(func() func() { s := []int{2, 1}; return func() { sort.Ints(s) } })},
	{"a generator with a locked source", "fine", twice(func() func() {
		r := rand.New(&lockedSource{Source: rand.NewSource(1)})
		return func() { r.Int() }
	})},
	{"neighbouring bytes", "fine", pair(func() (a, b func()) {
		p := &point{}
		return func() { p.x++ }, func() { p.y++ }
	})},
	{"reads", "fine", twice(func() func() {
		m, s := map[int]int{1: 1}, []int{1}
		return func() { _ = m[1] + s[0] + len(m) + rand.Intn(2) }
	})},
	{"a range that ends early", "fine", pair(func() (a, b func()) {
		s := make([]int, 2)
		return func() { s[1] = 1 }, func() {
			for _, n := range s {
				if n == 0 {
					break
				}
			}
		}
	})},
	{"a write comes after its right-hand side", "fine", pair(func() (a, b func()) {
		p, ch, m := &point{}, make(chan int8, 4), map[int]int8{}
		return func() {
				p.x = 1
				ch <- 1
				p.y = 1
				ch <- 1
				m[0] = 1
				close(ch)
			}, func() {
				p.x += <-ch
				p.y, _ = <-ch
				m[0] = <-ch
			}
	})},
	{"an embedded field's method reads that field only", "fine", pair(func() (a, b func()) {
		outer := &struct {
			point
			n int
		}{}
		return func() { outer.n++ }, func() { outer.sum() }
	})},
}
