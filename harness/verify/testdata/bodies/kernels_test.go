// The comment before each test has the property that it breaks, or "ok" or "inconclusive", and then in quotes what its
// report must say. This file has the kinds of bug that studies of real Go programs name.
package bodies

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func together(fs ...func()) {
	var wg sync.WaitGroup
	for _, f := range fs {
		wg.Go(f)
	}
	wg.Wait()
}

func holding(l sync.Locker, f func()) {
	l.Lock()
	defer l.Unlock()
	f()
}

func nothing() {}

// assertion "stopped in" "while g" "n = 1"
func TestLostUpdate(t *testing.T) {
	var n atomic.Int64
	add := func() { n.Store(n.Load() + 1) }
	together(add, add)
	if n.Load() != 2 {
		t.Fatalf("n = %d", n.Load())
	}
}

// assertion
func TestLostUpdateAfterLongWarmUp(t *testing.T) {
	var warm atomic.Int64
	together(func() {
		for range 30_000 {
			warm.Add(1)
		}
	})
	TestLostUpdate(t)
}

// assertion
func TestLostUpdateAmongHundreds(t *testing.T) {
	var mu sync.Mutex
	var n atomic.Int64
	var wg sync.WaitGroup
	for i := range 200 {
		wg.Go(func() {
			holding(&mu, nothing)
			if i%100 == 42 {
				n.Store(n.Load() + 1)
			}
		})
	}
	wg.Wait()
	if n.Load() != 2 {
		t.Fail()
	}
}

// assertion
func TestLostUpdateOnRareDraw(t *testing.T) {
	if rand.Float64() < 0.05 {
		TestLostUpdate(t)
	}
}

// assertion
func TestMapOrder(t *testing.T) {
	last := 0
	for last = range map[int]bool{1: true, 2: true, 3: true} {
	}
	if last == 2 {
		t.Error("2 came last")
	}
}

// assertion
func TestThreeNarrowWindows(t *testing.T) {
	var x, noise atomic.Int64
	pad := func() {
		for range 4 {
			noise.Add(1)
		}
	}
	together(func() {
		pad()
		x.Store(1)
		if x.Load() == 2 {
			x.Store(3)
			x.Store(0)
		}
	}, func() {
		pad()
		if x.CompareAndSwap(1, 2) && x.Load() == 3 {
			t.Error("all three windows were met")
		}
	})
}

// assertion "only the last"
func TestFailsAfterLongWork(t *testing.T) {
	var mu sync.RWMutex
	holding(mu.RLocker(), func() { <-work(75_000) })
	t.Fail()
}

// no-deadlock "held by"
func TestLockOrder(t *testing.T) {
	var a, b sync.Mutex
	together(func() { holding(&a, func() { holding(&b, nothing) }) }, func() { holding(&b, func() { holding(&a, nothing) }) })
}

// no-leak "was started here" "behind"
func TestReadLockTwiceAroundWriter(t *testing.T) {
	var mu sync.RWMutex
	go holding(mu.RLocker(), func() { holding(mu.RLocker(), nothing) })
	go holding(&mu, nothing)
}

// no-leak
func TestLockHeldOverSend(t *testing.T) {
	var mu sync.Mutex
	events, stop := make(chan int), make(chan struct{})
	go func() {
		for {
			select {
			case <-events:
				holding(&mu, nothing)
			case <-stop:
				return
			}
		}
	}()
	go func() {
		for range 2 {
			holding(&mu, func() { events <- 1 })
		}
		close(stop)
	}()
}

// no-leak "for a signal"
func TestSignalBeforeWait(t *testing.T) {
	c := sync.NewCond(new(sync.Mutex))
	go holding(c.L, c.Wait)
	go holding(c.L, c.Signal)
}

// no-leak
func TestWorkersLoopWhileTwoDeadlock(t *testing.T) {
	var quota sync.RWMutex
	var busy atomic.Int64
	go func() {
		for {
			busy.Add(1)
		}
	}()
	go holding(quota.RLocker(), func() { holding(quota.RLocker(), nothing) })
	go holding(&quota, nothing)
}

// no-leak
func TestTickWinsAgainstStop(t *testing.T) {
	var mu sync.Mutex
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		ticker := time.NewTicker(time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				holding(&mu, nothing)
			case <-stop:
				return
			}
		}
	}()
	go holding(&mu, func() {
		close(stop)
		<-stopped
	})
}

func fetch(ctx context.Context, work time.Duration) error {
	answer := make(chan error)
	go func() {
		time.Sleep(work)
		answer <- nil
	}()
	select {
	case err := <-answer:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// no-leak "the timer of 1s fires" "to send to answer"
func TestTimeoutStrandsWorker(t *testing.T) {
	answer := make(chan int)
	go func() { answer <- 1 }()
	select {
	case <-answer:
	case <-time.After(time.Second):
	}
}

// no-leak
func TestDerivedDeadlineStrandsSleepingWorker(t *testing.T) {
	timed, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	ctx, cancel := context.WithCancel(timed)
	defer cancel()
	if err := fetch(ctx, 10*time.Millisecond); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		t.Fatal(err)
	}
}

// no-deadlock
func TestTimeoutStrandsWorkerThatIsAwaited(t *testing.T) {
	var wg sync.WaitGroup
	answer := make(chan int)
	wg.Go(func() { answer <- 1 })
	select {
	case <-answer:
	case <-time.After(time.Second):
	}
	wg.Wait()
}

// race-free
func TestTimeoutLeavesWorkerWriting(t *testing.T) {
	result, done := 0, make(chan struct{})
	go func() {
		result = 1
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(time.Second):
	}
	t.Log(result)
}

// no-panic "send on closed channel"
func TestSendAfterClose(t *testing.T) {
	var closed atomic.Bool
	events := make(chan int, 1)
	together(func() {
		if !closed.Load() {
			events <- 1
		}
	}, func() {
		closed.Store(true)
		close(events)
	})
}

// no-panic "after TestClosedAgainBesideTicker had ended"
func TestClosedAgainBesideTicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Millisecond) {
		}
	}()
	done := make(chan struct{})
	time.AfterFunc(time.Hour, func() { close(done) })
	close(done)
}

// race-free "write total" "Found after 1 execution"
func TestRace(t *testing.T) {
	total := 0
	together(func() { total++ }, func() { total++ })
}

// no-leak
func TestLeakBesideTicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	go func() { <-make(chan int) }()
}

// no-livelock
func TestFlagIsLost(t *testing.T) {
	var ready atomic.Bool
	go ready.Store(true)
	ready.Store(false)
	for !ready.Load() {
		runtime.Gosched()
	}
}

// no-deadlock "only timers"
func TestBlockedBesideTicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	signal := make(chan int)
	go func() {
		select {
		case signal <- 1:
		default:
		}
	}()
	<-signal
}

// assertion
func TestStressForAWhile(t *testing.T) {
	var stop atomic.Bool
	var inside atomic.Int64
	time.AfterFunc(50*time.Millisecond, func() { stop.Store(true) })
	enter := func() {
		for !stop.Load() {
			if inside.Load() == 0 {
				if inside.Add(1) > 1 {
					t.Error("two are inside")
				}
				inside.Add(-1)
			}
		}
	}
	together(enter, enter)
}

// no-deadlock "repeat"
func TestLockIsLostAndBlockedBesideATicker(t *testing.T) {
	go func() {
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
			case <-t.Context().Done():
				return
			}
		}
	}()
	var mu sync.Mutex
	var closed bool
	var both sync.WaitGroup
	both.Go(func() { mu.Lock(); closed = true; mu.Unlock() })
	both.Go(func() {
		mu.Lock()
		if closed {
			mu.Unlock()
		}
	})
	both.Wait()
}

// no-panic "got to close(done)"
func TestBothCloseIfOpen(t *testing.T) {
	done := make(chan struct{})
	var both sync.WaitGroup
	for range 2 {
		both.Go(func() {
			select {
			case <-done:
			default:
				close(done)
			}
		})
	}
	both.Wait()
}
