package litmus

import (
	"errors"
	"maps"
	"runtime"
	"slices"
	. "sync"
	clock "time"
)

type arena struct {
	nodes []struct{ left int }
	index map[string]int
	err   error
	flag  yes
}

type yes bool

func (a *arena) allocate() int {
	a.nodes, a.index = append(slices.Clone(a.nodes), struct{ left int }{}), maps.Clone(a.index)
	return len(a.nodes)
}

func drain[C ~chan T, S ~[]T, M ~map[int]T, T any](ch C, s S, m M) S {
	for i, v := range s {
		ch <- v
		m[i] = v
	}
	close(ch)
	for v := range ch {
		s = append(s, v)
	}
	delete(m, 0)
	return append(s[len(m):], s[:len(ch)]...)
}

func line() int {
	_, _, n, _ := runtime.Caller(1)
	return n
}

// These have nothing concurrent about them: they hold the instrumenter to the meaning of the code.
var language = []litmus{
	{"variables are read after calls", "2 3 4 4", func() any {
		a := &arena{nodes: make([]struct{ left int }, 1), index: map[string]int{}}
		a.nodes[0].left = a.allocate()
		a.index["k"] = a.allocate()
		nodes, n := a.nodes, a.allocate()
		return list(a.nodes[0].left, a.index["k"], len(nodes), n)
	}},
	{"tuples", "[2 1 9] map[a:2 b:1] 1 true", func() any {
		s, m, a, i := []int{1, 2, 0}, map[string]int{"a": 1, "b": 2}, &arena{}, 2
		s[0], s[1] = s[1], s[0]
		m["a"], m["b"] = m["b"], m["a"]
		i, s[i] = 1, 9
		a.flag = s[0] > i
		return list(s, m, i, a.flag)
	}},
	{"operands are evaluated once", "[0 16] map[3:1] 3", func() any {
		calls, s, m := 0, []uint8{0, 1}, map[int]int{}
		next := func() int { calls++; return calls }
		s[next()] <<= 2
		s[1] *= 1 << next()
		m[next()]++
		return list(s, m, calls)
	}},
	{"recover in an assignment", "why", func() any {
		a := &arena{}
		func() {
			defer func() { a.err, _ = recover().(error) }()
			panic(errors.New("why"))
		}()
		return a.err
	}},
	{"headers and labels", "[0 2] 3", func() any {
		p, got := new(int), []int{}
	outer:
		for *p = 0; *p < 3; *p++ {
			for range map[int]bool{1: true} {
				select {
				default:
					if *p == 1 {
						continue outer
					}
					break
				}
			}
			got = append(got, *p)
		}
		n := 0
	again:
		if n++; n < 3 {
			goto again
		}
		return list(got, n)
	}},
	{"range variables", "1 2 b 1 1", func() any {
		var each []*int
		for _, n := range []int{1, 2} {
			each = append(each, &n)
		}
		var last any
		for _, last = range &[2]string{"a", "b"} {
		}
		m, rounds := map[int]int{1: 1, 2: 2}, 0
		for range m {
			clear(m)
			rounds++
		}
		var none *struct{ array [2]int }
		i := 0
		for i = range none.array {
		}
		return list(*each[0], *each[1], last, rounds, i)
	}},
	{"go evaluates its arguments at once", "1 8 [3 4]", func() any {
		done, n := make(chan string), 1
		go func(n int, shifted uint8, _ error, rest ...int) { done <- list(n, shifted, rest) }(n, 4<<n, nil, 3, 4)
		n++
		return <-done
	}},
	{"generics", "[2 1 2]", func() any { return drain(make(chan int, 2), []int{1, 2}, map[int]int{}) }},
	{"renamed imports", "true", func() any { return new(Mutex).TryLock() && clock.Until(clock.Time{}) < 0 }},
	{"lines stay", "4 6 10", func() any {
		first, ch, a := line(), make(chan int, 1), &arena{index: map[string]int{}}
		select {
		case ch <- func() int {
			return 1 + // a comment
				line() - first - 1
		}():
			a.index["k"] = line() - first
		}
		a.nodes,
			a.err = nil, nil
		return list(<-ch, a.index["k"], line()-first)
	}},
}
