package subjects

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func zero[T any]() harness.Subject { return harness.Object(func() *T { return new(T) }) }

var (
	none, waived, few = harness.Option{}, harness.WaiveRaces(), harness.Executions(20)
	queue             = spec.Queue.Only("Enqueue", "Dequeue")
)

var (
	take     = spec.Waiting("Take", func(held, n int) (int, spec.None, bool) { return held + n, spec.None{}, held+n <= 2 }).With(spec.Range(1, 2))
	document = []byte("{}")
)

func weighted(take spec.Definition[int]) *spec.Spec { return spec.New("weighted", 0, take) }

var cases = []struct {
	name    string
	spec    *spec.Spec
	subject harness.Subject
	option  harness.Option
	// want is the property that is broken, or else the verdict. The report must say all that follows.
	want string
	says []string
}{
	{"one mutex", spec.Queue, zero[locked](), none, "ok", []string{"race-free"}},
	{"polling", spec.Queue, harness.Object(newPolling(func() {})), none, "ok", nil},
	{"polling with Gosched", spec.Queue, harness.Object(newPolling(yield)), none, "ok", nil},
	{"polling with sleeps", spec.Queue, harness.Object(newPolling(sleep)), none, "ok", nil},
	{"polling with a timer", spec.Queue, harness.Object(newPolling(tick)), none, "ok", nil},
	{"Broadcast", spec.BoundedQueue, harness.Object(newMonitor((*sync.Cond).Broadcast)), none, "ok", nil},
	{
		"Signal to the wrong waiter", spec.BoundedQueue, harness.Object(newMonitor((*sync.Cond).Signal)), none, "no-deadlock",
		[]string{"waits for a signal on q.cond", "q.cond.Wait()"},
	},
	{"a channel with timeouts", spec.BoundedQueue, harness.Object(func() channel { return make(channel, 2) }), none, "ok", nil},
	{
		"len, then receive", spec.BoundedQueue.Only("Put", "Dequeue"), harness.Object(func() checkThenTake { return checkThenTake{make(channel, 2)} }),
		none, "no-deadlock", []string{"waits to receive from c.channel", "2 processes, 3 operations"},
	},
	{"a server", spec.Stack, harness.Object(newServed(0)), none, "ok", nil},
	{"a server with a buffer", spec.Stack, harness.Object(newServed(1)), none, "linearizable", []string{"2 operations"}},
	{"a janitor", queue, harness.Object(newCompacted), none, "linearizable", []string{"pass before its next call"}},
	{"the hundredth item", queue, zero[chunked](), none, "linearizable", nil},
	{"no synchronisation", spec.Counter, zero[bare](), none, "linearizable", []string{"minimal", "write c.n = 1", "data races: c.n at others.go:"}},
	{"no synchronisation, waived", spec.Counter, zero[bare](), waived, "linearizable", nil},
	{"a benign race", spec.Register, zero[word](), none, "race-free", []string{"writes r.v", "r.v = v", "--waive-races"}},
	{"a benign race, waived", spec.Register, zero[word](), waived, "ok", []string{"waived: r.v"}},
	{"a race on a map", spec.Register, harness.Object(func() boxed { return boxed{} }), waived, "race-free", []string{"on a map"}},
	{"a plain flag", spec.Mutex, zero[flagged](), none, "linearizable", nil},
	{"a spin lock", spec.Mutex, zero[spinLock](), none, "ok", nil},
	{"sync.Mutex itself", spec.Mutex, zero[sync.Mutex](), none, "ok", nil},
	{"package state", spec.Counter, harness.Object(hook(usePackageState)), none, "ok", []string{"sampled executions"}},
	{"a long operation", spec.Counter, harness.Object(hook(workLong)), few, "ok", nil},
	{"an operation that may be endless", spec.Counter, harness.Object(hook(workOnAndOn)), few, "inconclusive", []string{"only very long"}},
	{"a cycle", spec.Counter, harness.Object(hook(walkACycle)), none, "no-livelock", []string{"goes round a loop"}},
	{"blocked beside a ticker", spec.Counter, harness.Object(hook(blockBesideATicker)), none, "no-deadlock", []string{"only timers"}},
	{"polling for ever", spec.Counter, harness.Object(hook(pollForEver)), none, "no-livelock", nil},
	{"a loop that repeats only late", spec.Counter, harness.Object(hook(func() {
		var n atomic.Int64
		for {
			n.Store(min(n.Load()+1, 20_000))
		}
	})), few, "inconclusive", []string{"only very long"}},
	{"endless recursion", spec.Counter, harness.Object(hook(recurse)), none, "no-panic", []string{"stack overflow"}},
	{"os.Exit", spec.Counter, harness.Object(hook(exit)), none, "no-panic", []string{"os.Exit(7)"}},
	{"a pipe", spec.Counter, harness.Object(hook(useAPipe)), harness.Controlled(), "ok", nil},
	{"a file", spec.Counter, harness.Object(hook(lookAtAFile)), few, "ok", []string{"on real goroutines", "calls os.Stat (at others.go:"}},
	{"a file, controlled", spec.Counter, harness.Object(hook(lookAtAFile)), harness.Controlled(), "inconclusive", []string{"os.Stat"}},
	{"an address", spec.Counter, harness.Object(hook(useAnAddress)), harness.Controlled(), "inconclusive", []string{"did not repeat"}},
	{"a heap", spec.PriorityQueue, zero[priorities](), none, "ok", nil},
	{"Len by Range", spec.Set, zero[ranged](), harness.Executions(30_000), "linearizable", nil},
	{"a cache", spec.Map, harness.Object(newExpiring), none, "ok", []string{"Entries expire"}},
	{"zero for empty", queue, zero[zeroIsEmpty](), none, "linearizable", []string{"Enqueue(0)", "minimal: 1 process, 2 operations"}},
	{"zero for empty, exhaustively", queue, zero[zeroIsEmpty](), harness.Exhaustive(), "linearizable", nil},
	{"zero for empty, with positive values", queue, zero[zeroIsEmpty](), harness.PositiveValues(), "ok", nil},
	{"a negative key", spec.Set, zero[signed](), none, "no-panic", []string{"Add(-", "minimal: 1 process, 1 operation"}},
	{"keys that agree in their low half", spec.Set, zero[truncated](), none, "linearizable", []string{"4294967296"}},
	{"priorities far apart", spec.PriorityQueue, zero[subtracting](), none, "linearizable", nil},
	{"a queue that a janitor empties", queue, harness.Object(newMiscopied), none, "linearizable", nil},
	{"a logger with a buffer", spec.Counter, harness.Object(hook(logToABuffer)), few, "ok", []string{"the writer given to log.New"}},
	{"an unlucky draw", spec.Counter, harness.Object(hook(failOnADraw)), none, "no-panic", []string{"draws 77"}},
	{"an unlucky order", spec.Counter, harness.Object(hook(failInOneOrder)), none, "no-panic", []string{"in the order 2, 1"}},
	{"a capacity of a thousand", queue, zero[ring](), none, "linearizable", []string{"= 1001"}},
	{"a ticket of a byte", spec.Mutex, zero[byteTickets](), harness.Executions(40_000), "linearizable", nil},
	{"a fault late in a long call", spec.Counter, zero[lateUpdate](), harness.Executions(40_000), "linearizable", nil},
	{"a wide draw", spec.Counter, zero[striped](), harness.Exhaustive(), "linearizable", []string{"(2 processes"}},
	{"a wide draw that is harmless", spec.Counter, harness.Object(hook(func() { rand.Uint64() })), harness.Exhaustive(), "ok",
		[]string{"not exhausted", "Held fixed: random numbers"}},
	{"a small draw", spec.Counter, harness.Object(hook(func() { rand.IntN(2) })), harness.Exhaustive(), "ok", []string{"Exhausted"}},
	{"a watchdog", spec.Counter, harness.Object(hook(underWatchdog)), harness.Executions(300), "ok", nil},
	{"held up within the limit", spec.Counter, harness.Object(hook(tooSlowAfter(900 * time.Millisecond))), none, "no-panic", []string{"held up for 1s"}},
	{"never held up past it", spec.Counter, harness.Object(hook(tooSlowAfter(1100 * time.Millisecond))), none, "ok", nil},
	{"a call that queues", weighted(take), harness.Object(newFair), none, "no-deadlock", []string{"Take(1) of p"}},
	{"a call that may queue", weighted(take.MayWaitIf(func(held, _ int) bool { return held > 0 })), harness.Object(newFair), none, "ok", nil},
	{"code that never ran", spec.Queue.Only("Enqueue"), zero[ring](), few, "ok", []string{"Never ran: zeroIsEmpty.Dequeue, ring.Dequeue"}},
	{"unseen accesses", spec.Counter, harness.Object(hook(func() { json.Valid(document) })), few, "ok", []string{"not looked for: json.Valid"}},
	{"no concurrency", spec.Stack, zero[forgetful](), none, "linearizable", []string{"1 process, 3 operations"}},
}

func TestVerdicts(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			result := harness.Run(t.Context(), c.spec, c.subject, harness.Executions(6000), c.option)
			got, text := string(result.Verdict), reports.Text(result, reports.TextOptions{})
			if t.Log(text); result.Verdict == reports.Violation {
				got = result.Property
			}
			if got != c.want {
				t.Fatalf("got %s, want %s", got, c.want)
			}
			for _, words := range c.says {
				if !strings.Contains(strings.Join(strings.Fields(text), " "), words) {
					t.Errorf("the report does not say %q", words)
				}
			}
			if result.Verdict == reports.Violation {
				again := harness.Replay(t.Context(), result.Counterexample.Replay, c.spec, c.subject, c.option)
				before, _ := json.Marshal(result.Counterexample)
				if after, _ := json.Marshal(again.Counterexample); string(before) != string(after) {
					t.Errorf("the replay differs:\n%s", reports.Text(again, reports.TextOptions{}))
				}
			}
		})
	}
}

// Other goroutines use the same stand-ins while a check runs, and other checks wait their turn.
func TestInParallel(t *testing.T) {
	for range 2 {
		t.Run("check", func(t *testing.T) {
			t.Parallel()
			harness.Check(t, spec.Stack, harness.Object(newServed(0)), harness.Executions(3000), harness.Controlled())
		})
		t.Run("bystander", func(t *testing.T) {
			t.Parallel()
			const n = 20_000
			q := newMonitor((*sync.Cond).Broadcast)()
			go func() {
				for i := range n {
					q.Put(i)
				}
			}()
			for i := range n {
				if v := q.Take(); v != i {
					t.Fatalf("took %d, want %d", v, i)
				}
			}
		})
	}
}
