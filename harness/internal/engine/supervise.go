package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/reports"
)

// defaultPatience is how long one execution may take. It is far beyond what the step limit allows, so
// only code that runs or blocks without taking steps meets it.
const defaultPatience = 20 * time.Second

// Panicked begins the message of an error that is no fault of the implementation.
const Panicked = "the check panicked outside the implementation, so the specification, an option or the harness is faulty"

// supervisor is the safety net under a search. Go cannot stop a goroutine, so a search that hangs is
// left behind, and the check is inconclusive.
type supervisor struct {
	troubles chan trouble

	watching    sync.Mutex
	runners     []*run.Runner
	pool        *search.Pool
	interrupted string
}

// trouble is why a search did not come back.
type trouble struct {
	verdict reports.Verdict
	reason  string
}

func (s *supervisor) watch(r *run.Runner) {
	s.watching.Lock()
	defer s.watching.Unlock()
	s.runners = append(s.runners, r)
}

func (s *supervisor) adopt(pool *search.Pool) {
	s.watching.Lock()
	defer s.watching.Unlock()
	s.pool, pool.Go = pool, s.start
	pool.Interrupt.Store(s.interrupted != "")
}

func (s *supervisor) interrupt(reason string) {
	s.watching.Lock()
	defer s.watching.Unlock()
	s.interrupted = cmp.Or(s.interrupted, reason)
	if s.pool != nil {
		s.pool.Interrupt.Store(true)
	}
}

// interruption returns why the search was told to stop, or "".
func (s *supervisor) interruption() string {
	s.watching.Lock()
	defer s.watching.Unlock()
	return s.interrupted
}

// start runs f on a goroutine, and reports trouble if f does not return in the ordinary way.
func (s *supervisor) start(f func()) {
	go func() {
		reason := "the implementation called runtime.Goexit, as t.Fatal and t.Skip do: panic or return instead"
		defer func() {
			if recovered := recover(); recovered != nil {
				reason = fmt.Sprintf("%s: %v\n%s", Panicked, recovered, debug.Stack())
			}
			if reason != "" {
				s.interrupt(reason)
				select {
				case s.troubles <- trouble{reports.Error, reason}:
				default:
				}
			}
		}()
		f()
		reason = ""
	}()
}

// pulses returns the pulse of each runner that is in an execution.
func (s *supervisor) pulses() map[*run.Runner]uint64 {
	s.watching.Lock()
	defer s.watching.Unlock()
	runners := s.runners[:len(s.runners):len(s.runners)]
	if s.pool != nil {
		for _, w := range s.pool.Workers() {
			runners = append(runners, w.Runner)
		}
	}
	pulses := map[*run.Runner]uint64{}
	for _, r := range runners {
		if pulse := r.Pulse.Load(); pulse%2 == 1 {
			pulses[r] = pulse + 2*r.Machine.Beats.Load()
		}
	}
	return pulses
}

// Interruption says why a context has ended.
func Interruption(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "the time limit was reached before the search was complete"
	}
	return "the search was interrupted"
}

// supervise returns what work returns, or else the trouble.
func (c *check) supervise(ctx context.Context, work func() *reports.Result) (*reports.Result, trouble) {
	if c.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.TimeLimit)
		defer cancel()
	}
	if ctx.Err() != nil {
		c.interrupt(Interruption(ctx))
	}
	c.troubles = make(chan trouble, 1)
	results := make(chan *reports.Result, 1)
	c.start(func() { results <- work() })

	// Counting ticks, not seconds, keeps a machine that was suspended from looking like a hang.
	const tick, ticksOnceInterrupted = 100 * time.Millisecond, 10
	patience := cmp.Or(c.Patience, defaultPatience)
	ticks := int(patience / tick)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var before map[*run.Runner]uint64
	ticksInExecution := map[*run.Runner]int{}
	for done := ctx.Done(); ; {
		select {
		case result := <-results:
			if len(c.troubles) == 0 {
				return result, trouble{}
			}
		case trouble := <-c.troubles:
			return nil, trouble
		case <-done:
			c.interrupt(Interruption(ctx))
			done, ticks = nil, min(ticks, ticksOnceInterrupted)
		case <-ticker.C:
			now := c.pulses()
			for r, pulse := range now {
				ticksInExecution[r]++
				if before[r] != pulse {
					ticksInExecution[r] = 0
				}
				if ticksInExecution[r] > ticks {
					c.interrupt(fmt.Sprintf("one execution ran for %v: the implementation loops or blocks "+
						"without taking a step that the scheduler can see", patience))
					return nil, trouble{reports.Inconclusive, c.interruption()}
				}
			}
			before = now
		}
	}
}
