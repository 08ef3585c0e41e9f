package bodies

import (
	"bytes"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func work(rounds int) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		var mu sync.Mutex
		for n := 0; n != rounds; {
			holding(&mu, func() { n++ })
		}
		close(done)
	}()
	return done
}

// ok
func TestWatchdogOverLongWork(t *testing.T) {
	select {
	case <-work(5000):
	case <-time.After(time.Second):
		t.Fatal("no answer")
	}
}

// ok
func TestWatchdogThatPanics(t *testing.T) {
	defer time.AfterFunc(time.Second, func() { panic("too slow") }).Stop()
	<-work(3)
}

// ok
func TestWatchdogThatLogsWhatIsBeingWritten(t *testing.T) {
	progress, done := 0, make(chan struct{})
	go func() {
		progress++
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(time.Second):
		t.Fatalf("stuck at %d", progress)
	}
}

// ok
func TestDeadlineAsWatchdog(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
	defer cancel()
	jobs := make(chan int)
	go func() {
		select {
		case <-jobs:
		case <-ctx.Done():
		}
	}()
	time.Sleep(time.Millisecond)
	jobs <- 1
}

// ok
func TestSleepThenAssert(t *testing.T) {
	var ran atomic.Bool
	go ran.Store(true)
	time.Sleep(time.Microsecond)
	if !ran.Load() {
		t.Error("it has not run")
	}
}

// ok
func TestSleepThenSignal(t *testing.T) {
	c, done := sync.NewCond(new(sync.Mutex)), make(chan struct{})
	go func() {
		holding(c.L, c.Wait)
		close(done)
	}()
	time.Sleep(time.Millisecond)
	c.Signal()
	<-done
}

// ok
func TestNothingHappensThenSignal(t *testing.T) {
	c, done := sync.NewCond(new(sync.Mutex)), make(chan struct{})
	go func() {
		holding(c.L, c.Wait)
		close(done)
	}()
	select {
	case <-done:
		t.Fatal("it did not wait")
	case <-time.After(time.Millisecond):
	}
	c.Signal()
	<-done
}

// ok
func TestPollBusilyUntilDeadline(t *testing.T) {
	var ready atomic.Bool
	go func() {
		time.Sleep(5 * time.Millisecond)
		ready.Store(true)
	}()
	for deadline := time.Now().Add(time.Second); !ready.Load(); {
		if time.Now().After(deadline) {
			t.Fatal("never ready")
		}
	}
}

// ok
func TestWorkForAWhile(t *testing.T) {
	var n atomic.Int64
	start := time.Now()
	count := func() {
		for time.Since(start) < time.Second {
			n.Add(1)
		}
	}
	together(count, count)
}

// ok
func TestReleasedMuchLater(t *testing.T) {
	release := make(chan struct{})
	go func() { <-release }()
	go func() {
		ticker := time.NewTicker(time.Millisecond)
		for range 500 {
			<-ticker.C
		}
		<-work(3000)
		close(release)
	}()
}

// ok "still running"
func TestJanitorIsNoLeak(t *testing.T) {
	for _, period := range []time.Duration{time.Millisecond, time.Hour} {
		go func() {
			for range time.Tick(period) {
			}
		}()
	}
}

// ok
func TestCountsGoroutines(t *testing.T) {
	before := runtime.NumGoroutine()
	together(nothing, nothing)
	time.Sleep(time.Millisecond)
	if after := runtime.NumGoroutine(); after != before {
		t.Errorf("%d goroutines, and then %d", before, after)
	}
}

type ownContext struct {
	context.Context
	done chan struct{}
}

func (c ownContext) Done() <-chan struct{} { return c.done }

// ok
func TestDerivesFromOwnContext(*testing.T) {
	_, cancel := context.WithCancel(ownContext{context.Background(), make(chan struct{})})
	cancel()
}

// ok
func TestLongWorkThatReadsTheClock(t *testing.T) {
	start := time.Now()
	together(func() {
		for range 300_000 {
			if time.Since(start) > time.Minute {
				t.Error("the entry has expired")
			}
		}
	}, nothing)
}

var runs int

// ok
func TestPackageVariablesAreFresh(t *testing.T) {
	together(nothing, nothing)
	runs++
	if runs != 1 {
		t.Errorf("it is run %d", runs)
	}
}

// ok
func TestLeaseEndsMuchLater(t *testing.T) {
	expired, end := make(chan struct{}), time.Now().Add(time.Minute)
	go func() {
		for time.Now().Before(end) {
			time.Sleep(10 * time.Millisecond)
		}
		close(expired)
	}()
	go func() { <-expired }()
}

// ok "some executions violated no-deadlock"
func TestDeadlockThatNeedsAnEarlyTimer(t *testing.T) {
	var a, b sync.Mutex
	defer time.AfterFunc(time.Second, func() { b.Lock(); a.Lock(); a.Unlock(); b.Unlock() }).Stop()
	a.Lock()
	b.Lock()
	b.Unlock()
	a.Unlock()
}

// ok "the slice from bytes.Buffer.Bytes" "testing.Log"
func TestOwnsUpToUnseenReads(t *testing.T) {
	done := make(chan []byte)
	go func() { done <- bytes.NewBufferString("lent").Bytes() }()
	lent := <-done
	t.Log(&struct{ lent []byte }{lent})
}
