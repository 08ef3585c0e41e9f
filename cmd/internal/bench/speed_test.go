package bench

import (
	"iter"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/impls/queue"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

func ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

func entry(b *testing.B, name string) catalog.Entry {
	b.Helper()
	e, ok := catalog.Lookup(name)
	if !ok {
		b.Fatalf("there is no entry %s", name)
	}
	return e
}

func passed(b *testing.B, result *reports.Result) *reports.Result {
	b.Helper()
	if result.Verdict != reports.OK {
		b.Fatal(reports.Text(result, reports.TextOptions{}))
	}
	return result
}

// bareSwitches resumes three coroutines in turn, once for each step, and does nothing else.
func bareSwitches(steps int) time.Duration {
	var resume [3]func() (struct{}, bool)
	for i := range resume {
		next, stop := iter.Pull(func(yield func(struct{}) bool) {
			for yield(struct{}{}) {
			}
		})
		defer stop()
		resume[i] = next
	}
	return timed(func() {
		for step := range steps {
			resume[step%len(resume)]()
		}
	})
}

// againstFloor reports how a check compares with bare switches, one for each of its steps.
func againstFloor(b *testing.B, check func() *reports.Result) {
	b.Helper()
	var ours, floor []time.Duration
	var result *reports.Result
	for b.Loop() {
		ours = append(ours, timed(func() { result = passed(b, check()) }))
		floor = append(floor, bareSwitches(result.Coverage.Steps))
	}
	b.ReportMetric(ratio(median(ours), median(floor)), "x-floor")
	b.ReportMetric(float64(result.Executions)/median(ours).Seconds(), "executions/s")
	b.ReportMetric(float64(result.Executions), "executions")
}

// threeTimes returns the workload in which three processes each make the same calls.
func threeTimes(s *spec.Spec, ops ...string) generators.Workload {
	w := generators.Workload{N: 3, Processes: make([][]generators.Call, 3)}
	for p := range w.Processes {
		for _, op := range ops {
			w.Processes[p] = append(w.Processes[p], generators.Call{Process: p, Op: op, Arg: history.Null()})
		}
	}
	w.Renumber(s)
	return w
}

func BenchmarkExecutionsOfACorrectQueue(b *testing.B) {
	againstFloor(b, func() *reports.Result {
		return harness.Run(b.Context(), spec.Queue, harness.Algorithm(queue.NewHerlihyWing), harness.Workers(1),
			harness.Workloads(threeTimes(spec.Queue, "Enqueue", "Take")), harness.Executions(100_000))
	})
}

type fourIncrements struct{ cell mem.FetchAndIncrement }

func (f *fourIncrements) Increment() {
	for range 4 {
		f.cell.FetchAndIncrement()
	}
}

func BenchmarkExhaustingTwelveIncrements(b *testing.B) {
	subject := harness.Algorithm(func(p *mem.Process) *fourIncrements {
		return &fourIncrements{mem.NewFetchAndIncrement(p, "cell")}
	})
	againstFloor(b, func() *reports.Result {
		return harness.Run(b.Context(), spec.Counter, subject, harness.Workers(1), harness.Exhaustive(),
			harness.Workloads(threeTimes(spec.Counter, "Increment")))
	})
}

func BenchmarkWholeCatalogue(b *testing.B) {
	for b.Loop() {
		for _, e := range catalog.Entries() {
			if result := e.Run(b.Context()); result.Verdict != e.Verdict {
				b.Fatal(reports.Text(result, reports.TextOptions{}))
			}
		}
	}
}

func BenchmarkTwoCores(b *testing.B) {
	for name, options := range map[string][]harness.Option{
		"sampled":    {harness.Executions(300_000)},
		"exhaustive": {harness.Exhaustive(), harness.Bound(3, 5), harness.Stateless()},
	} {
		b.Run(name, func(b *testing.B) {
			var times [3][]time.Duration
			var results [3]*reports.Result
			for b.Loop() {
				for cores := 1; cores <= 2; cores++ {
					before := runtime.GOMAXPROCS(cores)
					times[cores] = append(times[cores], timed(func() {
						results[cores] = passed(b, entry(b, "register/multi-writer").Run(b.Context(), options...))
					}))
					runtime.GOMAXPROCS(before)
				}
				if one, two := reports.Text(results[1], reports.TextOptions{}), reports.Text(results[2], reports.TextOptions{}); one != two {
					b.Fatalf("the results differ:\n%s\n%s", one, two)
				}
			}
			b.ReportMetric(ratio(median(times[1]), median(times[2])), "x-one-core")
		})
	}
}

// liveHeap returns the most memory that was in use after a collection, at ten points of a search.
func liveHeap(b *testing.B, executions int, options ...harness.Option) (most uint64) {
	b.Helper()
	sample, next := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, 0
	measure := harness.OnProgress(func(done int) {
		if done >= next {
			runtime.GC()
			metrics.Read(sample)
			most, next = max(most, sample[0].Value.Uint64()), done+executions/10
		}
	})
	options = append(options, harness.Executions(executions), harness.Workers(1), measure)
	if result := entry(b, "register/multi-writer").Run(b.Context(), options...); result.Executions < executions*3/4 {
		b.Fatal(reports.Text(result, reports.TextOptions{}))
	}
	return most
}

func BenchmarkMemoryOfALongSearch(b *testing.B) {
	const short = 100_000
	for name, options := range map[string][]harness.Option{"sampled": nil, "exhaustive": {harness.Exhaustive(), harness.Bound(3, 9), harness.Stateless()}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				little, much := liveHeap(b, short, options...), liveHeap(b, 10*short, options...)
				b.ReportMetric(float64(much)/float64(little), "x-short-search")
				b.ReportMetric(float64(much)/1e6, "MB")
			}
		})
	}
}
