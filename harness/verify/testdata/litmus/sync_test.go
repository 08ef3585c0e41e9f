package litmus

import (
	"hash/maphash"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// together runs the functions at once, and waits for them.
func together(functions ...func()) {
	var group sync.WaitGroup
	for _, f := range functions {
		group.Go(f)
	}
	group.Wait()
}

var atomics = []litmus{
	{"sizes on 64 bits", "8 24 56 16 12 40 4 8 4 8 16 152 8", func() any {
		if unsafe.Sizeof(uintptr(0)) != 8 {
			return "8 24 56 16 12 40 4 8 4 8 16 152 8"
		}
		return list(unsafe.Sizeof(sync.Mutex{}), unsafe.Sizeof(sync.RWMutex{}), unsafe.Sizeof(sync.Cond{}),
			unsafe.Sizeof(sync.WaitGroup{}), unsafe.Sizeof(sync.Once{}), unsafe.Sizeof(sync.Pool{}), unsafe.Sizeof(atomic.Int32{}),
			unsafe.Sizeof(atomic.Uint64{}), unsafe.Sizeof(atomic.Bool{}), unsafe.Sizeof(atomic.Pointer[int]{}),
			unsafe.Sizeof(atomic.Value{}), unsafe.Sizeof(maphash.Hash{}), unsafe.Alignof(atomic.Int64{}))
	}},
	{"functions", "-1 -1 true false 7 3 11 18446744073709551615 true", func() any {
		var (
			a int32
			b uint64
			p unsafe.Pointer
		)
		atomic.StorePointer(&p, unsafe.Pointer(&a))
		return list(atomic.AddInt32(&a, -1), atomic.SwapInt32(&a, 5), atomic.CompareAndSwapInt32(&a, 5, 7),
			atomic.CompareAndSwapInt32(&a, 5, 9), atomic.AndInt32(&a, 3), atomic.OrInt32(&a, 8), atomic.LoadInt32(&a),
			atomic.AddUint64(&b, ^uint64(0)), atomic.LoadPointer(&p) == unsafe.Pointer(&a))
	}},
	{"types", "false true 2 <nil> true 1 sync/atomic: store of nil value into Value", func() any {
		var (
			b atomic.Bool
			n atomic.Uintptr
			p atomic.Pointer[int]
			v atomic.Value
		)
		p.CompareAndSwap(nil, new(1))
		return list(b.Swap(true), b.Load(), n.Add(2), v.Swap(1), v.CompareAndSwap(1, 2), *p.Load(), panicOf(func() { v.Store(nil) }))
	}},
	{"store buffering", "0 1|1 0|1 1", func() any {
		var x, y atomic.Int32
		var a, b int32
		together(func() { x.Store(1); a = y.Load() }, func() { y.Store(1); b = x.Load() })
		return list(a, b)
	}},
	{"lost update", "1|2", func() any {
		var x atomic.Int64
		increment := func() { x.Store(x.Load() + 1) }
		together(increment, increment)
		return x.Load()
	}},
	{"a spin without Gosched publishes", "7", func() any {
		var ready atomic.Bool
		data := 0
		go func() { data = 7; ready.Store(true) }()
		for !ready.Load() {
		}
		return data
	}},
	{"a spin with Gosched publishes", "7", func() any {
		var v atomic.Value
		data := 0
		go func() { data = 7; v.Store(true) }()
		for v.Load() == nil {
			runtime.Gosched()
		}
		return data
	}},
	{"an endless spin", "!no-livelock", func() any {
		for new(atomic.Bool).Load(); ; {
		}
	}},
}

var locks = []litmus{
	{"a mutex excludes", "2", func() any {
		var guarded struct {
			sync.Mutex
			n int
		}
		var locker sync.Locker = &guarded
		increment := func() { locker.Lock(); defer locker.Unlock(); guarded.n++ }
		together(increment, increment)
		return guarded.n
	}},
	{"TryLock", "false|true", func() any {
		var mu sync.Mutex
		var took bool
		together(func() { mu.Lock(); mu.Unlock() }, func() {
			if took = mu.TryLock(); took {
				mu.Unlock()
			}
		})
		return took
	}},
	{"another may unlock", "1", func() any {
		var mu sync.Mutex
		n := 0
		mu.Lock()
		go func() { n++; mu.Unlock() }()
		mu.Lock()
		return n
	}},
	{"a copy of a held mutex is held", "false true", func() any {
		var a, b sync.Mutex
		a.Lock()
		*(*[8]byte)(unsafe.Pointer(&b)) = *(*[8]byte)(unsafe.Pointer(&a))
		a = sync.Mutex{}
		return list(b.TryLock(), a.TryLock())
	}},
	{"unlock of an unlocked mutex", "!no-panic", func() any { return panicOf(new(sync.Mutex).Unlock) }},
	{"opposite orders", "!no-deadlock", func() any {
		var a, b sync.Mutex
		both := func(a, b *sync.Mutex) func() { return func() { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() } }
		together(both(&a, &b), both(&b, &a))
		return nil
	}},
	{"readers share", "true false true false", func() any {
		var rw, other sync.RWMutex
		rw.RLocker().Lock()
		return list(rw.TryRLock(), rw.TryLock(), other.TryLock(), other.TryRLock())
	}},
	{"a writer is ordered with readers", "0|1", func() any {
		var rw sync.RWMutex
		var n, seen int
		together(func() { rw.Lock(); n++; rw.Unlock() }, func() { rw.RLock(); seen = n; rw.RUnlock() })
		return seen
	}},
	{"a waiting writer blocks new readers", "false|true", func() any {
		var rw sync.RWMutex
		rw.RLock()
		defer rw.RUnlock()
		go func() { rw.Lock(); rw.Unlock() }()
		time.Sleep(time.Millisecond)
		admitted := rw.TryRLock()
		if admitted {
			rw.RUnlock()
		}
		return admitted
	}},
	{"a second read lock", "!no-deadlock", func() any {
		var rw sync.RWMutex
		together(func() { rw.RLock(); rw.RLock(); rw.RUnlock(); rw.RUnlock() }, func() { rw.Lock(); rw.Unlock() })
		return nil
	}},
}

var waits = []litmus{
	{"Broadcast wakes all", "2", func() any {
		cond, open, through := sync.NewCond(new(sync.Mutex)), false, 0
		wait := func() {
			cond.L.Lock()
			defer cond.L.Unlock()
			for !open {
				cond.Wait()
			}
			through++
		}
		together(wait, wait, func() { cond.L.Lock(); open = true; cond.L.Unlock(); cond.Broadcast() })
		return through
	}},
	{"a signal is not kept", "!no-deadlock", func() any {
		cond := sync.Cond{L: new(sync.Mutex)}
		together(cond.Signal, func() { cond.L.Lock(); cond.Wait() })
		return nil
	}},
	{"Signal wakes the earliest", "0", func() any {
		cond, woken := sync.NewCond(new(sync.Mutex)), make(chan int, 2)
		for i := range 2 {
			cond.L.Lock()
			go func() { cond.Wait(); cond.L.Unlock(); woken <- i }()
		}
		cond.L.Lock()
		cond.Signal()
		cond.L.Unlock()
		defer cond.Signal()
		return <-woken
	}},
	{"a negative counter", "sync: negative WaitGroup counter", func() any { return panicOf(new(sync.WaitGroup).Done) }},
	{"Once runs once, before all return", "1 1", func() any {
		var once sync.Once
		var n, a, b int
		together(func() { once.Do(func() { n++ }); a = n }, func() { once.Do(func() { n++ }); b = n })
		return list(a, b)
	}},
	{"Once after a panic and a reset", "x <nil> y", func() any {
		var once sync.Once
		do := func(value any) any { return panicOf(func() { once.Do(func() { panic(value) }) }) }
		first, second := do("x"), do("x")
		once = sync.Once{}
		return list(first, second, do("y"))
	}},
	{"OnceValue", "1 1 x x", func() any {
		n := 0
		get, fail := sync.OnceValue(func() int { n++; return n }), sync.OnceFunc(func() { panic("x") })
		return list(get(), get(), panicOf(fail), panicOf(fail))
	}},
	{"Goexit runs deferred calls and cannot be recovered from", "<nil>", func() any {
		done := make(chan any, 2)
		go func() {
			defer close(done)
			panicOf(runtime.Goexit)
			done <- "went on"
		}()
		return <-done
	}},
}

var containers = []litmus{
	{"a pool publishes", "0|7", func() any {
		pool, seen := sync.Pool{New: func() any { return new(int) }}, 0
		together(func() { n := new(int); *n = 7; pool.Put(n) }, func() { seen = *pool.Get().(*int) })
		return seen
	}},
	{"the methods of Map", "1 false 1 true true true <nil> false", func() any {
		var m sync.Map
		actual, loaded := m.LoadOrStore("k", 1)
		previous, had := m.Swap("k", 2)
		swapped, deleted := m.CompareAndSwap("k", 2, 3), m.CompareAndDelete("k", 3)
		m.Store("k", 4)
		m.Clear()
		value, ok := m.LoadAndDelete("k")
		return list(actual, loaded, previous, had, swapped, deleted, value, ok)
	}},
	{"Map publishes", "0|7", func() any {
		var m sync.Map
		seen := 0
		together(func() { n := new(int); *n = 7; m.Store(1, n) }, func() {
			for _, n := range m.Range {
				seen = *n.(*int)
			}
		})
		return seen
	}},
	{"maphash", "true true false", func() any {
		var h maphash.Hash
		h.WriteString("a")
		h.WriteByte('b')
		seed := h.Seed()
		return list(h.Sum64() == maphash.String(seed, "ab"), maphash.Comparable[any](seed, 1) == maphash.Comparable[any](seed, 1),
			h.Sum64() == maphash.String(maphash.MakeSeed(), "ab"))
	}},
}
