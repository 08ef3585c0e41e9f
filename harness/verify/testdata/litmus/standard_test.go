package litmus

import (
	"errors"
	"io"
	"iter"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"time"
)

type counting struct{ writes int }

func (c *counting) Write(p []byte) (int, error) { c.writes++; return len(p), nil }

var standard = []litmus{
	{"a pipe carries a write in parts", "ab <nil> 2", func() any {
		r, w := io.Pipe()
		written := make(chan int, 1)
		go func() { n, _ := w.Write([]byte("ab")); written <- n }()
		first := make([]byte, 1)
		r.Read(first)
		rest := make([]byte, 2)
		n, err := r.Read(rest)
		return list(string(first)+string(rest[:n]), err, <-written)
	}},
	{"a closed reader ends a write", "0 why io: read/write on closed pipe", func() any {
		r, w := io.Pipe()
		go r.CloseWithError(errors.New("why"))
		n, err := w.Write([]byte("a"))
		_, own := r.Read(nil)
		return list(n, err, own)
	}},
	{"a write that nobody reads", "!no-deadlock", func() any { _, w := io.Pipe(); w.Write(nil); return nil }},
	{"a connection", "a EOF", func() any {
		near, far := net.Pipe()
		go far.Write([]byte("a"))
		got := make([]byte, 1)
		near.Read(got)
		far.Close()
		_, end := near.Read(got)
		return list(string(got), end)
	}},
	{"a connection's deadline", "true", func() any {
		near, _ := net.Pipe()
		near.SetReadDeadline(time.Now().Add(time.Millisecond))
		_, late := near.Read(nil)
		return errors.Is(late, os.ErrDeadlineExceeded)
	}},
	{"slog guards its writer", "2", func() any {
		var wg sync.WaitGroup
		sink := &counting{}
		logger := slog.New(slog.NewTextHandler(sink, nil))
		wg.Go(func() { logger.Info("a") })
		logger.With("k", 1).Info("b")
		wg.Wait()
		return sink.writes
	}},
	{"reflect.Select", "0 1 1|1 <nil> 1", func() any {
		a, b := make(chan int, 1), make(chan error, 1)
		a <- 1
		reflect.ValueOf(b).Send(reflect.Zero(reflect.TypeFor[error]()))
		i, v, _ := reflect.Select([]reflect.SelectCase{
			{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(a)}, {Dir: reflect.SelectRecv, Chan: reflect.ValueOf(b)},
		})
		return list(i, v.Interface(), reflect.ValueOf(a).Len()+len(b))
	}},
	{"iter.Pull", "1 2 0 false boom", func() any {
		next, stop := iter.Pull(slices.Values([]int{1, 2, 3}))
		a, _ := next()
		b, _ := next()
		stop()
		c, ok := next()
		next, _ = iter.Pull(func(func(int) bool) { panic("boom") })
		return list(a, b, c, ok, panicOf(func() { next() }))
	}},
	{"Goexit is not recovered from", "[<nil> inner last]", func() any {
		var seen []any
		done := make(chan int)
		go func() {
			defer close(done)
			defer func() { seen = append(seen, "last") }()
			defer func() { seen = append(seen, recover(), panicOf(func() { panic("inner") })) }()
			runtime.Goexit()
		}()
		<-done
		return seen
	}},
	{"a small draw", "0|1|2", func() any { return rand.IntN(3) }},
	{"the order of a map", "[1 2]|[2 1]", func() any {
		var keys []int
		for key := range map[int]bool{1: true, 2: true} {
			keys = append(keys, key)
		}
		return keys
	}},
	{"a new WaitGroup", "returned", func() any {
		var wg sync.WaitGroup
		wg.Add(1)
		wg = sync.WaitGroup{}
		wg.Wait()
		return "returned"
	}},
	{"a copy of a WaitGroup", "!no-deadlock", func() any {
		var wg sync.WaitGroup
		wg.Add(1)
		go func(wg sync.WaitGroup) { wg.Done() }(wg)
		wg.Wait()
		return nil
	}},
	{"two readings", "false|true", func() any { return time.Now().Equal(time.Now()) }},
	{"the working directory", "<nil>", func() any { _, err := os.Getwd(); return err }},
}
