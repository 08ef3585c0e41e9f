//go:build unix

package bench

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
)

// busy returns the processor time that the work takes.
func busy(work func()) time.Duration {
	spent := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a bad argument
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := spent()
	work()
	return spent() - before
}

func proved(b *testing.B, result *reports.Result) {
	b.Helper()
	if !passed(b, result).Unbounded {
		b.Fatal(reports.Text(result, reports.TextOptions{}))
	}
	b.ReportMetric(float64(result.Coverage.States), "states")
}

func BenchmarkProofs(b *testing.B) {
	for _, name := range []string{"tromp", "unary-regular", "unary-atomic", "safe-bit", "regular-bit"} {
		b.Run(name, func(b *testing.B) {
			var times []time.Duration
			for b.Loop() {
				times = append(times, busy(func() { proved(b, entry(b, "register/"+name).Run(b.Context(), harness.Prove())) }))
			}
			b.ReportMetric(median(times).Seconds(), "s")
		})
	}
}

type sized struct {
	name                  string
	processes, operations int
}

func (s sized) String() string { return fmt.Sprintf("%s-%d-%d", s.name, s.processes, s.operations) }

func (s sized) exhaust(b *testing.B, option harness.Option) time.Duration {
	return busy(func() {
		passed(b, entry(b, s.name).Run(b.Context(), harness.Exhaustive(), harness.Processes(s.processes),
			harness.Bound(s.processes, s.operations), harness.Workers(1), option))
	})
}

func BenchmarkStatesAgainstSchedules(b *testing.B) {
	for _, s := range []sized{{"register/tromp", 2, 6}, {"splitter/registers", 5, 5}, {"queue/herlihy-wing", 3, 5}} {
		b.Run(s.String(), func(b *testing.B) {
			var states, schedules []time.Duration
			for b.Loop() {
				states, schedules = append(states, s.exhaust(b, harness.Option{})), append(schedules, s.exhaust(b, harness.Stateless()))
			}
			b.ReportMetric(ratio(median(schedules), median(states)), "x-faster")
			b.ReportMetric(median(states).Seconds(), "s")
		})
	}
}

func BenchmarkLargeBounds(b *testing.B) {
	for _, s := range []sized{{"splitter/registers", 6, 6}, {"renaming/grid", 4, 4}, {"queue/herlihy-wing", 3, 6}, {"snapshot/wait-free", 3, 5}} {
		b.Run(s.String(), func(b *testing.B) {
			var times []time.Duration
			for b.Loop() {
				times = append(times, s.exhaust(b, harness.Option{}))
			}
			b.ReportMetric(median(times).Seconds(), "s")
		})
	}
}
