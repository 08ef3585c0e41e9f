package litmus

import (
	"context"
	"errors"
	"runtime"
	"time"
)

var channels = []litmus{
	{"order, len and close", "2 3 1 2 0 false", func() any {
		ch := make(chan int, 3)
		ch <- 1
		ch <- 2
		close(ch)
		n, first, second := len(ch), <-ch, <-ch
		zero, ok := <-ch
		return list(n, cap(ch), first, second, zero, ok)
	}},
	{"misuse", "send on closed channel close of closed channel close of nil channel", func() any {
		ch := make(chan int)
		close(ch)
		return list(panicOf(func() { ch <- 1 }).(runtime.Error), panicOf(func() { close(ch) }), panicOf(func() { close(chan int(nil)) }))
	}},
	{"close wakes a sender", "send on closed channel", func() any {
		ch := make(chan int)
		go close(ch)
		return panicOf(func() { ch <- 1 })
	}},
	{"a rendezvous orders both ways", "1 2", func() any {
		ch := make(chan struct{})
		var a, b, sawA, sawB int
		together(func() { a = 1; ch <- struct{}{}; sawB = b }, func() { b = 2; <-ch; sawA = a })
		return list(sawA, sawB)
	}},
	{"a buffer of one is a lock", "2", func() any {
		slot, n := make(chan bool, 1), 0
		increment := func() { slot <- true; n++; <-slot }
		together(increment, increment)
		return n
	}},
	{"a buffer of two is not", "!race-free", func() any {
		slot, n := make(chan bool, 2), 0
		increment := func() { slot <- true; n++; <-slot }
		together(increment, increment)
		return n
	}},
	{"range", "[0 1 2]", func() any {
		ch := make(chan int, 1)
		go func() {
			defer close(ch)
			for i := range 3 {
				ch <- i
			}
		}()
		var got []int
		for n := range ch {
			got = append(got, n)
		}
		return got
	}},
	{"select picks any that is ready", "a|b", func() any {
		a, b := make(chan string, 1), make(chan any, 1)
		a <- "a"
		select {
		case s := <-a:
			return s
		case b <- nil:
			return "b"
		case <-chan int(nil):
			return "nil"
		}
	}},
	{"a send with a default needs a waiting receiver", "false|true", func() any {
		ch := make(chan int)
		defer close(ch)
		go func() { <-ch }()
		select {
		case ch <- 1:
			return true
		default:
			return false
		}
	}},
	{"two selects meet once", "1 2|2 1", func() any {
		a, b := make(chan int), make(chan int)
		var x, y int
		together(func() {
			select {
			case a <- 2:
				x = 1
			case x = <-b:
			}
		}, func() {
			select {
			case y = <-a:
			case b <- 2:
				y = 1
			}
		})
		return list(x, y)
	}},
	{"a nil channel", "!no-deadlock", func() any { return <-chan int(nil) }},
	{"an empty select", "!no-deadlock", func() any { select {} }},
}

var clocks = []litmus{
	{"sleep passes time", "true", func() any {
		start := time.Now()
		time.Sleep(time.Millisecond)
		return time.Since(start) >= time.Millisecond
	}},
	{"a timeout races with a send", "sent|timeout", func() any {
		ch := make(chan string, 1)
		go func() { ch <- "sent" }()
		select {
		case s := <-ch:
			return s
		case <-time.After(time.Millisecond):
			return "timeout"
		}
	}},
	{"a long timer does not", "sent", func() any {
		ch := make(chan string, 1)
		go func() { ch <- "sent" }()
		select {
		case s := <-ch:
			return s
		case <-time.After(time.Hour):
			return "timeout"
		}
	}},
	{"Stop and Reset", "true false false false", func() any {
		timer := time.NewTimer(time.Hour)
		first, second, pending := timer.Stop(), timer.Stop(), timer.Reset(time.Microsecond)
		<-timer.C
		return list(first, second, pending, timer.Stop())
	}},
	{"Stop takes a stale value away", "true 0", func() any {
		timer := time.NewTimer(time.Microsecond)
		time.Sleep(time.Millisecond)
		stopped := timer.Stop()
		select {
		case <-timer.C:
			return "stale"
		default:
			return list(stopped, len(timer.C))
		}
	}},
	{"AfterFunc runs unless it is stopped", "7|stopped", func() any {
		ch, n := make(chan int), 0
		n = 7
		if time.AfterFunc(time.Microsecond, func() { ch <- n }).Stop() {
			return "stopped"
		}
		return <-ch
	}},
	{"a ticker goes on", "true", func() any {
		start, ticker := time.Now(), time.NewTicker(100*time.Microsecond)
		defer ticker.Stop()
		for range 30 {
			<-ticker.C
		}
		return time.Since(start) >= 3*time.Millisecond
	}},
}

type key struct{}

var contexts = []litmus{
	{"cancellation reaches children", "<nil> context canceled why 7 v", func() any {
		parent, cancel := context.WithCancelCause(context.Background())
		child, stop := context.WithCancel(context.WithValue(parent, key{}, "v"))
		defer stop()
		before, n := child.Err(), 0
		go func() { n = 7; cancel(errors.New("why")) }()
		<-child.Done()
		return list(before, child.Err(), context.Cause(child), n, child.Value(key{}))
	}},
	{"Err publishes", "0|7", func() any {
		ctx, cancel := context.WithCancel(context.Background())
		n := 0
		go func() { n = 7; cancel() }()
		if ctx.Err() != nil {
			return n
		}
		return 0
	}},
	{"a deadline", "true context deadline exceeded <nil>", func() any {
		ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
		defer cancel()
		child, stop := context.WithTimeout(ctx, time.Hour)
		defer stop()
		<-child.Done()
		deadline, _ := child.Deadline()
		return list(time.Until(deadline) <= 0, child.Err(), context.WithoutCancel(child).Err())
	}},
	{"AfterFunc of a context", "ran|stopped", func() any {
		ctx, cancel := context.WithCancel(context.Background())
		ch := make(chan string)
		stop := context.AfterFunc(ctx, func() { ch <- "ran" })
		go cancel()
		if stop() {
			return "stopped"
		}
		return <-ch
	}},
}
