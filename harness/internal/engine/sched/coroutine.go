package sched

import (
	"iter"
	"runtime"
)

// coroutine runs the bodies of threads, one after another.
//
// A thread hands over by resuming the next one itself, not through the caller of Run, which saves
// a switch. The coroutines that are resuming others form a chain; to reach one in the chain, those
// above it yield.
type coroutine struct {
	thread  *Thread
	next    func() (struct{}, bool)
	stop    func()
	yield   func(struct{}) bool
	inChain bool
}

// abort is the panic that unwinds a thread whose execution has ended.
type abort struct{}

// IsAbort reports whether a recovered value is the machine's way of ending a thread.
func IsAbort(recovered any) bool { return recovered == abort{} }

func (m *Machine) resume(t *Thread) {
	if t.co == nil {
		if last := len(m.spare) - 1; last >= 0 {
			t.co, m.spare = m.spare[last], m.spare[:last]
		} else {
			t.co = m.newCoroutine()
		}
		t.co.thread = t
	}
	co := t.co
	co.inChain = true
	co.next()
	co.inChain = false
}

func (m *Machine) newCoroutine() *coroutine {
	co := &coroutine{}
	co.next, co.stop = iter.Pull(func(yield func(struct{}) bool) {
		co.yield = yield
		defer m.afterGoexit(co)
		for {
			co.thread.run()
			m.finish(co.thread)
			next := m.current
			switch {
			case m.OwnGoroutines && len(m.retired) < mostRetired:
				m.retired = append(m.retired, co)
			case !m.unwinding && next != nil && next.co == nil:
				next.co, co.thread = co, next
				continue
			default:
				m.spare = append(m.spare, co)
			}
			if !yield(struct{}{}) {
				return
			}
		}
	})
	return co
}

// mostRetired bounds the memory of an execution that starts goroutines without end.
const mostRetired = 4096

func (m *Machine) finish(t *Thread) {
	t.co = nil
	if !m.unwinding {
		t.leave(Done)
		m.current = m.pick()
	}
}

// Goexit is runtime.Goexit for a thread.
func (t *Thread) Goexit() {
	t.exiting = true
	runtime.Goexit()
}

// afterGoexit keeps a coroutine from ending once [Thread.Goexit] has run the thread's deferred calls, since
// that would end whoever resumed it too.
func (m *Machine) afterGoexit(co *coroutine) {
	if t := co.thread; t.co == co && t.exiting {
		m.finish(t)
		m.exited = append(m.exited, co)
		co.yield(struct{}{})
	}
}

func (t *Thread) run() {
	defer func() {
		if recovered := recover(); recovered != nil && !t.m.unwinding {
			t.recordPanic(recovered)
		}
	}()
	t.body(t)
}

// suspend returns when it is the thread's turn again.
func (t *Thread) suspend() {
	m := t.m
	for m.current != t {
		if next := m.current; next == nil || next.co != nil && next.co.inChain {
			t.co.yield(struct{}{})
		} else {
			m.resume(next)
		}
	}
	t.checkAlive()
}

func (t *Thread) checkAlive() {
	if t.m.unwinding {
		t.abort()
	}
}

func (t *Thread) abort() {
	const patience = 10_000
	t.aborts++
	if t.aborts > patience {
		// The code recovers from every panic and tries again. Leave it suspended for good.
		co := t.co
		t.co = nil
		co.yield(struct{}{})
	}
	panic(abort{})
}

// End unwinds the threads that have not finished. What describes the execution stays as it is.
func (m *Machine) End() {
	m.unwinding = true
	for _, t := range m.Threads {
		if t.co != nil {
			m.current = t
			m.resume(t)
		}
	}
	m.unwinding, m.current = false, nil
	for _, co := range m.exited {
		go co.stop()
	}
	m.spare, m.retired, m.exited = append(m.spare, m.retired...), m.retired[:0], nil
}

// Close frees the machine's coroutines. Call it after [Machine.End].
func (m *Machine) Close() {
	for _, co := range m.spare {
		co.stop()
	}
	m.spare = nil
}
