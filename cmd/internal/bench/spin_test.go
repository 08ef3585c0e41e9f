package bench

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/interleave/interleave/harness"
)

// spin makes, compiles and runs Spin's verifier for a model.
func spin(b *testing.B, model string) {
	b.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", model))
	if err != nil {
		b.Fatal(err)
	}
	dir := b.TempDir()
	var out []byte
	for _, words := range [][]string{{"spin", "-a", path}, {"gcc", "-O2", "-DSAFETY", "-w", "-o", "pan", "pan.c"}, {filepath.Join(dir, "pan")}} {
		command := exec.CommandContext(b.Context(), words[0], words[1:]...)
		command.Dir = dir
		if out, err = command.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v\n%s", words, err, out)
		}
	}
	if text := string(out); !strings.Contains(text, "errors: 0") || strings.Contains(text, "not completed") {
		b.Fatalf("Spin did not verify %s:\n%s", model, out)
	}
}

// Our search takes in every smaller number of processes too, and every way that they can crash. The
// models cover both by asserting their conditions whenever a process returns.
func BenchmarkAgainstSpin(b *testing.B) {
	if _, err := exec.LookPath("spin"); err != nil {
		b.Skip("Spin is not installed")
	}
	for _, c := range []struct {
		name, model string
		processes   int
	}{{"splitter/registers", "splitter.pml", 4}, {"commit-adopt/two-snapshots", "commitadopt.pml", 3}} {
		b.Run(c.model, func(b *testing.B) {
			var ours, theirs []time.Duration
			for b.Loop() {
				ours = append(ours, timed(func() {
					passed(b, entry(b, c.name).Run(b.Context(), harness.Exhaustive(), harness.Bound(c.processes, c.processes), harness.Workers(1)))
				}))
				theirs = append(theirs, timed(func() { spin(b, c.model) }))
			}
			b.ReportMetric(ratio(median(theirs), median(ours)), "x-faster")
			b.ReportMetric(median(ours).Seconds()*1e3, "ms")
			b.ReportMetric(median(theirs).Seconds()*1e3, "ms-spin")
		})
	}
}
