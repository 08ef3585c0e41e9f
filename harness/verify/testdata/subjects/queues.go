// Package subjects has right and wrong objects in the styles that real code is written in.
package subjects

import (
	"container/list"
	"context"
	"runtime"
	"sync"
	"time"
)

// locked is a queue under one mutex.
type locked struct {
	mu    sync.Mutex
	items []int
}

func (q *locked) Enqueue(v int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, v)
}

func (q *locked) Dequeue() (int, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.items) == 0 {
		return 0, false
	}
	v := q.items[0]
	q.items = q.items[1:]
	return v, true
}

// polling waits by trying again and again.
type polling struct {
	locked
	pause func()
}

func (q *polling) Take() int {
	for {
		if v, ok := q.Dequeue(); ok {
			return v
		}
		q.pause()
	}
}

func newPolling(pause func()) func() *polling {
	return func() *polling { return &polling{pause: pause} }
}

func sleep() { time.Sleep(time.Millisecond) }
func tick()  { <-time.After(time.Minute) }
func yield() { runtime.Gosched() }

// monitor is a bounded queue with one condition variable.
type monitor struct {
	cond  sync.Cond
	items list.List
	wake  func(*sync.Cond)
}

func newMonitor(wake func(*sync.Cond)) func() *monitor {
	return func() *monitor { return &monitor{cond: sync.Cond{L: new(sync.Mutex)}, wake: wake} }
}

func (*monitor) Cap() int { return 1 }

func (q *monitor) Put(v int) {
	q.cond.L.Lock()
	defer q.cond.L.Unlock()
	for q.items.Len() == q.Cap() {
		q.cond.Wait()
	}
	q.items.PushBack(v)
	q.wake(&q.cond)
}

func (q *monitor) Take() int {
	q.cond.L.Lock()
	defer q.cond.L.Unlock()
	for q.items.Len() == 0 {
		q.cond.Wait()
	}
	q.wake(&q.cond)
	return q.items.Remove(q.items.Front()).(int)
}

// channel is a bounded queue.
type channel chan int

func (c channel) Cap() int  { return cap(c) }
func (c channel) Len() int  { return len(c) }
func (c channel) Put(v int) { c <- v }
func (c channel) Take() int { return <-c }

func (c channel) TryEnqueue(v int) bool {
	select {
	case c <- v:
		return true
	case <-time.After(10 * time.Millisecond):
		return false
	}
}

func (c channel) Dequeue() (int, bool) {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	select {
	case v := <-c:
		return v, true
	case <-ctx.Done():
		return 0, false
	}
}

// checkThenTake blocks if another takes the item first.
type checkThenTake struct{ channel }

func (c checkThenTake) Dequeue() (int, bool) {
	if len(c.channel) == 0 {
		return 0, false
	}
	return <-c.channel, true
}

// served is a stack that a goroutine owns.
type served struct {
	push chan int
	pop  chan chan int
}

func newServed(buffer int) func() served {
	return func() served {
		s := served{make(chan int, buffer), make(chan chan int)}
		go func() {
			var items []int
			for {
				select {
				case v := <-s.push:
					items = append(items, v)
				case reply := <-s.pop:
					if last := len(items) - 1; last >= 0 {
						reply <- items[last]
						items = items[:last]
					}
					close(reply)
				}
			}
		}()
		return s
	}
}

func (s served) Push(v int) { s.push <- v }

func (s served) Pop() (int, bool) {
	reply := make(chan int)
	s.pop <- reply
	v, ok := <-reply
	return v, ok
}

// compacted has a goroutine that copies the items now and then, and loses those that come meanwhile.
func newCompacted() *locked {
	q := &locked{}
	go func() {
		for range time.Tick(100 * time.Millisecond) {
			q.mu.Lock()
			items := append([]int(nil), q.items...)
			q.mu.Unlock()
			q.mu.Lock()
			q.items = items
			q.mu.Unlock()
		}
	}()
	return q
}

// chunked loses an item if two enqueue while the 100th starts a new chunk.
type chunked struct {
	locked
	count int
}

func (q *chunked) Enqueue(v int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.count++; q.count == 100 {
		items := append([]int(nil), q.items...)
		q.mu.Unlock()
		q.mu.Lock()
		q.items = items
	}
	q.items = append(q.items, v)
}
