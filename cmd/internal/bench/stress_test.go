package bench

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"pgregory.net/rapid"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
)

// atomicQueue is queue/reserve-then-store in plain Go.
type atomicQueue struct {
	head, tail atomic.Int64
	items      [16]atomic.Int64
}

func (q *atomicQueue) enqueue(v int) {
	for {
		if slot := q.tail.Load(); q.tail.CompareAndSwap(slot, slot+1) {
			q.items[slot].Store(int64(v))
			return
		}
	}
}

func (q *atomicQueue) dequeue() int {
	for {
		slot := q.head.Load()
		if v := q.items[slot].Load(); v == 0 || q.head.CompareAndSwap(slot, slot+1) {
			return int(v)
		}
	}
}

// queueModel takes 0 for a dequeue as an input, and for an empty queue as an output.
var queueModel = porcupine.Model{
	Init: func() any { return "" },
	Step: func(state, input, output any) (bool, any) {
		switch items := state.(string); {
		case input != 0:
			return true, items + string(rune(input.(int)))
		case items == "":
			return output == 0, items
		default:
			return output == int(items[0]), items[1:]
		}
	},
}

// stress runs rapid's workloads on real goroutines until porcupine rejects a history, or for a minute.
func stress(seed int) {
	workloads := rapid.SliceOfN(rapid.SliceOfN(rapid.Bool(), 1, 4), 2, 3)
	for run, deadline := 0, time.Now().Add(time.Minute); time.Now().Before(deadline); run++ {
		var q atomicQueue
		var clock atomic.Int64
		var group sync.WaitGroup
		workload, start := workloads.Example(seed<<32+run), make(chan struct{})
		ops := make([][]porcupine.Operation, len(workload))
		for p, calls := range workload {
			group.Go(func() {
				<-start
				for i, enqueues := range calls {
					v, got, called := 0, 0, clock.Add(1)
					if enqueues {
						v = 1 + 4*p + i
						q.enqueue(v)
					} else {
						got = q.dequeue()
					}
					ops[p] = append(ops[p], porcupine.Operation{ClientId: p, Input: v, Output: got, Call: called, Return: clock.Add(1)})
				}
			})
		}
		close(start)
		group.Wait()
		var all []porcupine.Operation
		for _, own := range ops {
			all = append(all, own...)
		}
		if !porcupine.CheckOperations(queueModel, all) {
			return
		}
	}
}

const stressVariable = "INTERLEAVE_BENCH_STRESS"

// TestMain lets the test binary be the stress test as a whole process.
func TestMain(m *testing.M) {
	if seed, err := strconv.Atoi(os.Getenv(stressVariable)); err == nil {
		stress(seed)
		return
	}
	os.Exit(m.Run())
}

func BenchmarkStartToMinimalCounterexample(b *testing.B) {
	const name, seeds = "queue/reserve-then-store", 9
	command := filepath.Join(b.TempDir(), "interleave")
	if out, err := exec.CommandContext(b.Context(), "go", "build", "-o", command, "../../../cmd/interleave").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	var ours, ourProcess, theirs, theirProcess []time.Duration
	for b.Loop() {
		for seed := range seeds {
			var result *reports.Result
			ours = append(ours, timed(func() { result = entry(b, name).Run(b.Context(), harness.Seed(uint64(seed))) }))
			if result.Counterexample == nil || !result.Counterexample.Minimal {
				b.Fatal(reports.Text(result, reports.TextOptions{}))
			}
			theirs = append(theirs, timed(func() { stress(seed) }))
			whole, child := exec.CommandContext(b.Context(), command, "run", name, "--seed", strconv.Itoa(seed)), exec.CommandContext(b.Context(), os.Args[0])
			child.Env = append(os.Environ(), stressVariable+"="+strconv.Itoa(seed))
			var errs [2]error
			ourProcess = append(ourProcess, timed(func() { errs[0] = whole.Run() }))
			theirProcess = append(theirProcess, timed(func() { errs[1] = child.Run() }))
			if err := errors.Join(errs[:]...); err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(ratio(median(theirs), median(ours)), "x-faster-in-process")
	b.ReportMetric(ratio(median(theirProcess), median(ourProcess)), "x-faster-as-process")
	b.ReportMetric(median(ours).Seconds()*1e3, "ms-in-process")
	b.ReportMetric(median(ourProcess).Seconds()*1e3, "ms-as-process")
	b.ReportMetric(median(theirs).Seconds()*1e3, "ms-stress")
}
