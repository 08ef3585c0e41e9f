package bodies

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

type named struct {
	outer, inner sync.Mutex
	sync.RWMutex
	once       sync.Once
	ups, downs atomic.Int64
}

func (c *named) five() int64 { return c.ups.Add(5) }

func (c *named) lockAll() {
	c.outer.Lock()
	defer c.outer.Unlock()
	c.inner.Lock()
	defer c.inner.Unlock()
	c.RLock()
	defer c.RUnlock()
}

// assertion "c.RUnlock() traces_test.go:32 6 c.inner.Unlock() traces_test.go:32 7 c.outer.Unlock()" "c.once.m.Unlock()" "c.ups.Add(5) = 6" "c.downs.Add(7) = 7"
func TestNames(t *testing.T) {
	go nothing()
	c := new(named)
	c.lockAll()
	c.once.Do(nothing)
	t.Fatal(c.ups.Add(1) + c.five() + c.downs.Add(7))
}

// assertion "busy.Add(18446744073709551615)" "flag.Swap(true) = false" "<- #1" "<- #2" "<- {1, \"a\"}" "<- error(\"lost\")" "<- 1.5s"
func TestValues(t *testing.T) {
	go nothing()
	var busy atomic.Uint64
	var flag atomic.Bool
	busy.Add(^uint64(0))
	flag.Swap(true)
	values := make(chan any, 9)
	for i := range 2 {
		values <- func() int { return i }
	}
	values <- struct {
		n int
		s string
	}{1, "a"}
	values <- errors.New("lost")
	values <- 1500 * time.Millisecond
	t.Fail()
}

type table struct {
	current atomic.Pointer[[2]atomic.Int64]
	chores  atomic.Int64
}

func (m *table) chore() {
	for range 60 {
		m.chores.Add(1)
	}
}

func (m *table) store() {
	cells := m.current.Load()
	cells[0].Store(1)
}

func (m *table) resize() {
	m.chore()
	var larger [2]atomic.Int64
	larger[0].Store(m.current.Load()[0].Load())
	m.current.Store(&larger)
}

// assertion "... 63 steps" "stopped in table.store between these two lines, while g2 replaced m.current."
func TestLongTraceIsFolded(t *testing.T) {
	m := new(table)
	m.current.Store(new([2]atomic.Int64))
	together(m.store, m.resize)
	if m.current.Load()[0].Load() != 1 {
		t.Error("the store is lost")
	}
}

// server is a counter whose goroutine must be stopped.
type server struct {
	adds chan struct{}
	stop func()
}

func newServer(forgets bool) *server {
	s := &server{adds: make(chan struct{})}
	done := make(chan struct{})
	s.stop = func() { close(done) }
	go func() {
		for {
			select {
			case <-s.adds:
				if forgets {
					go idleWorker(nil)
				}
			case <-done:
				return
			}
		}
	}()
	return s
}

func (s *server) Increment()   { s.adds <- struct{}{} }
func (s *server) Close() error { s.stop(); return nil }

// inconclusive "runs a check"
func TestExploreObjectsForLeaks(t *testing.T) {
	check := func(forgets bool, options ...harness.Option) (*reports.Result, string) {
		subject := harness.Object(func() *server { return newServer(forgets) })
		result := harness.Run(t.Context(), spec.Counter, subject, append(options, harness.CheckLeaks(), harness.Executions(200))...)
		return result, reports.Text(result, reports.TextOptions{})
	}
	if result, text := check(false); result.Verdict != reports.OK || !strings.Contains(text, "no-leak") {
		t.Error(text)
	}
	if result, text := check(true, harness.WaiveLeaks("idleWorker")); result.Verdict != reports.OK {
		t.Error(text)
	}
	if result, text := check(true); result.Property != "no-leak" || result.Counterexample.Operations != 1 || !strings.Contains(text, "was started here") {
		t.Error(text)
	}
}
