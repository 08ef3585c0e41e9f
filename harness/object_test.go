package harness_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// These tests are not instrumented, so they run on real goroutines. Those of package verify are.

type atomicCounter struct{ n atomic.Int64 }

func (c *atomicCounter) Add(n int) int { return int(c.n.Add(int64(n))) }
func (c *atomicCounter) Read() int     { return int(c.n.Load()) }

func ExampleObject() {
	subject := harness.Object(func() *atomicCounter { return &atomicCounter{} })
	result := harness.Run(context.Background(), spec.Counter, subject, harness.Executions(3000))
	fmt.Println(result.Verdict, result.Coverage.Exercised)
	// Output: ok [Add Read]
}

// stripedCounter is one process's handle on a counter that has a cell for each.
type stripedCounter struct {
	cells []atomic.Int64
	mine  int
}

func (c stripedCounter) Increment() { c.cells[c.mine].Add(1) }

func (c stripedCounter) Read() (sum int) {
	for i := range c.cells {
		sum += int(c.cells[i].Load())
		runtime.Gosched()
	}
	return sum
}

func ExampleHandles() {
	subject := harness.Handles(func(n int) func(int) stripedCounter {
		cells := make([]atomic.Int64, n)
		return func(process int) stripedCounter { return stripedCounter{cells, process} }
	})
	fmt.Println(harness.Run(context.Background(), spec.Counter, subject, harness.Executions(3000)).Verdict)
	// Output: ok
}

type yieldingCounter struct{ atomicCounter }

func (c *yieldingCounter) Add(n int) int {
	sum := c.n.Load() + int64(n)
	runtime.Gosched()
	c.n.Store(sum)
	return int(sum)
}

type panickyCounter struct{ atomicCounter }

func (*panickyCounter) Increment() { panic("no room") }

// leakyCounter leaves its mutex locked.
type leakyCounter struct{ mutex sync.Mutex }

func (c *leakyCounter) Increment() { c.mutex.Lock() }

type channelQueue chan int

func (c channelQueue) Cap() int  { return cap(c) }
func (c channelQueue) Put(v int) { c <- v }
func (c channelQueue) Take() int { return <-c }

func zeroObject[T any]() harness.Subject { return harness.Object(func() *T { return new(T) }) }

func TestRealGoroutines(t *testing.T) {
	for name, c := range map[string]struct {
		spec    *spec.Spec
		subject harness.Subject
		verdict reports.Verdict
		says    string
		slow    bool
	}{
		"waiting calls":  {spec.BoundedQueue, harness.Object(func() channelQueue { return make(channelQueue, 1) }), reports.OK, "interleave test", false},
		"a mutex":        {spec.Mutex, zeroObject[sync.Mutex](), reports.OK, "on real goroutines", false},
		"a lost update":  {spec.Counter, zeroObject[yieldingCounter](), reports.Violation, "linearizable (2 processes, 2 operations)", false},
		"a panic":        {spec.Counter, zeroObject[panickyCounter](), reports.Violation, "(1 process, 1 operation)", false},
		"a deadlock":     {spec.Counter, zeroObject[leakyCounter](), reports.Violation, "c.mutex.Lock()", true},
		"no methods":     {spec.Stack, zeroObject[atomicCounter](), reports.Error, "Push(int)", false},
		"no constructor": {spec.Counter, harness.Object[int](nil), reports.Error, "subject is empty", false},
		"a constructor that panics": {
			spec.Counter, harness.Object(func() *atomicCounter { panic("no") }), reports.Violation, "The constructor panicked", false,
		},
	} {
		t.Run(name, func(t *testing.T) {
			if c.slow && testing.Short() {
				t.Skip("a deadlock of real goroutines takes seconds to be sure of")
			}
			result := harness.Run(t.Context(), c.spec, c.subject, harness.Executions(3000))
			text := reports.Text(result, reports.TextOptions{})
			if result.Verdict != c.verdict || !strings.Contains(strings.Join(strings.Fields(text), " "), c.says) {
				t.Errorf("want %s, with %q, got:\n%s", c.verdict, c.says, text)
			}
		})
	}
}

func TestControlledIsInconclusiveWithoutInstrumentation(t *testing.T) {
	result := harness.Run(t.Context(), spec.Counter, zeroObject[atomicCounter](), harness.Controlled())
	if result.Verdict != reports.Inconclusive || !strings.Contains(result.Message, "interleave test") {
		t.Errorf("got %s: %s", result.Verdict, result.Message)
	}
}
