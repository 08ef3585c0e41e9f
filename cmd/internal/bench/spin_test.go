//go:build unix

package bench

import (
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/lock"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// spin makes and compiles Spin's verifier for a model, and returns the processor time of its search alone.
func spin(b *testing.B, model string, processes, slots int) (search time.Duration) {
	b.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", model))
	if err != nil {
		b.Fatal(err)
	}
	dir := b.TempDir()
	var out []byte
	for _, words := range [][]string{
		{"spin", "-DN=" + strconv.Itoa(processes), "-a", path},
		{"gcc", "-O2", "-DSAFETY", "-w", "-o", "pan", "pan.c"},
		{filepath.Join(dir, "pan"), "-m200000", "-w" + strconv.Itoa(slots)},
	} {
		command := exec.CommandContext(b.Context(), words[0], words[1:]...)
		command.Dir = dir
		out, err = command.CombinedOutput()
		if err != nil {
			b.Fatalf("%v: %v\n%s", words, err, out)
		}
		search = command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	}
	if text := string(out); !strings.Contains(text, "errors: 0") || strings.Contains(text, "not completed") || strings.Contains(text, "too small") {
		b.Fatalf("Spin did not verify %s:\n%s", model, out)
	}
	return search
}

// Both search one size of system, on one core, with every choice of processes and every way that they can crash.
func BenchmarkAgainstSpin(b *testing.B) {
	if _, err := exec.LookPath("spin"); err != nil {
		b.Skip("Spin is not installed")
	}
	for _, c := range []struct {
		name, model string
		processes   int
		slots       int // the logarithm of the size of Spin's hash table
	}{
		{"splitter/registers", "splitter.pml", 7, 24}, {"renaming/grid", "grid.pml", 4, 24}, {"immediate-snapshot/levels", "levels.pml", 4, 20},
		{"", "filter.pml", 4, 20}, {"commit-adopt/two-snapshots", "commitadopt.pml", 4, 20},
	} {
		b.Run(c.model, func(b *testing.B) {
			options := []harness.Option{harness.Prove(), harness.System(c.processes), harness.Processes(c.processes), harness.Executions(100),
				harness.States(100_000_000), harness.Workers(1)}
			prove := func() *reports.Result {
				if c.name == "" { // the entry claims fairness too, which the model does not
					return harness.Run(b.Context(), spec.Mutex, harness.Algorithm(lock.NewFilter), options...)
				}
				return entry(b, c.name).Run(b.Context(), options...)
			}
			var ours, theirs []time.Duration
			for b.Loop() {
				ours, theirs = append(ours, busy(func() { proved(b, prove()) })), append(theirs, spin(b, c.model, c.processes, c.slots))
			}
			b.ReportMetric(ratio(median(theirs), median(ours)), "x-faster")
			b.ReportMetric(median(ours).Seconds(), "s")
			b.ReportMetric(median(theirs).Seconds(), "s-spin")
		})
	}
}
