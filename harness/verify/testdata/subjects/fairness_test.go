package subjects

import (
	"cmp"
	"sync"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func TestFairness(t *testing.T) {
	const deadlock, starvation, order = "deadlock-free", "starvation-free", "first-come-first-served"
	claims := map[string]harness.Option{
		deadlock: harness.DeadlockFree(), starvation: harness.StarvationFree(), order: harness.FirstComeFirstServed(),
	}
	for _, c := range []struct {
		name          string
		spec          *spec.Spec
		subject       harness.Subject
		meets, breaks string
	}{
		{"spinning", spec.Mutex, harness.Object(newTestAndSet(func() {})), deadlock, starvation},
		{"spinning with Gosched", spec.Mutex, harness.Object(newTestAndSet(yield)), "", order},
		{"spinning with sleeps", spec.Mutex, harness.Object(newTestAndSet(sleep)), "", starvation},
		{"giving way", spec.Mutex, zero[politeLock](), "", deadlock},
		{"aging by count", spec.Mutex, zero[agingLock](), starvation, ""},
		{"aging by the clock", spec.Mutex, harness.Object(func() *agingLock { return &agingLock{timed: true} }), starvation, ""},
		{"sync.Mutex", spec.Mutex, zero[sync.Mutex](), starvation, ""},
		{"a channel", spec.Mutex, harness.Object(func() channelLock { return make(channelLock, 1) }), starvation, ""},
		{"a late mark", spec.Mutex, zero[lateMark](), "", order},
		{"sync.RWMutex", spec.RWLock, zero[sync.RWMutex](), starvation, ""},
		{"readers first", spec.RWLock, zero[readersFirst](), deadlock, starvation},
		{"permits by ticket", spec.Semaphore, harness.Object(newCounter(true)), starvation, ""},
		{"permits in order", spec.Semaphore, harness.Object(newCounter(true)), order, ""},
		{"permits to the quickest", spec.Semaphore, harness.Object(newCounter(false)), deadlock, starvation},
		{"permits out of order", spec.Semaphore, harness.Object(newCounter(false)), "", order},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.meets != "" {
				result := harness.Run(t.Context(), c.spec, c.subject, claims[c.meets], harness.Executions(1000))
				if result.Verdict != reports.OK || result.Unbounded {
					t.Error(reports.Text(result, reports.TextOptions{}))
				}
			}
			if c.breaks == "" {
				return
			}
			result := harness.Run(t.Context(), c.spec, c.subject, claims[c.breaks], harness.Executions(4000))
			if result.Verdict != reports.Violation || result.Property != c.breaks {
				t.Fatal(reports.Text(result, reports.TextOptions{}))
			}
			if c.spec != spec.Mutex && result.Counterexample.Replay.Loop != nil {
				return // to go round it again would take as long again
			}
			again := harness.Replay(t.Context(), result.Counterexample.Replay, c.spec, c.subject)
			if again.Verdict != reports.Violation || again.Property != c.breaks {
				t.Error(cmp.Or(again.Message, again.Property))
			}
		})
	}
}

func TestFairnessThatCannotBeChecked(t *testing.T) {
	for want, result := range map[reports.Verdict]*reports.Result{
		reports.Inconclusive: harness.Run(t.Context(), spec.Mutex, zero[sync.Mutex](), harness.FirstComeFirstServed(), few),
		reports.Error:        harness.Run(t.Context(), queue, zero[locked](), harness.StarvationFree(), few),
	} {
		if result.Verdict != want {
			t.Error(reports.Text(result, reports.TextOptions{}))
		}
	}
	result := harness.Run(t.Context(), spec.Mutex, zero[sync.Mutex](), harness.DeadlockFree(), harness.Goroutines())
	if result.Verdict != reports.Inconclusive {
		t.Error(reports.Text(result, reports.TextOptions{}))
	}
}
