package recorded

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// fastest returns the least time that the work takes in a few runs, each on a fresh heap.
func fastest(runs int, work func()) time.Duration {
	best := time.Duration(1<<63 - 1)
	for range runs {
		debug.FreeOSMemory()
		start := time.Now()
		work()
		best = min(best, time.Since(start))
	}
	return best
}

// peakMemory returns the most that the runtime held from the system during the work.
func peakMemory(work func()) (peak uint64) {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for finished := false; !finished; {
		select {
		case <-done:
			finished = true
		case <-time.After(time.Millisecond):
		}
		metrics.Read(samples)
		peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
	}
	return peak
}

func mustCheck(b *testing.B, path string, s *spec.Spec, want reports.Verdict) func() {
	b.Helper()
	return func() {
		if result := CheckFile(b.Context(), path, Options{Spec: s}); result.Verdict != want {
			b.Errorf("%s: got %s, want %s: %s", path, result.Verdict, want, result.Message)
		}
	}
}

// decodeJSON is the least that encoding/json can do with a file: one struct, used again for each line.
func decodeJSON(b *testing.B, path string) {
	b.Helper()
	file, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	var event struct {
		Process int
		Type, F string
		Value   any
	}
	for decoder := json.NewDecoder(bufio.NewReader(file)); decoder.More(); {
		if err := decoder.Decode(&event); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkMillion reads and judges a million operations of 16 processes. The targets are: under 1
// of encoding/json's time, under 12 times a tenth's, and under 500 MB.
func BenchmarkMillion(b *testing.B) {
	for _, w := range []workload{
		{object: "queue"}, {object: "queue", faulty: true}, {object: "queue", crashes: 1000},
		{object: "stack"}, {object: "stack", faulty: true}, {object: "stack", crashes: 1000},
		{object: "register"}, {object: "register", faulty: true}, {object: "set"},
	} {
		name, want := w.object+"/valid", reports.OK
		if w.faulty {
			name, want = w.object+"/faulty", reports.Violation
		} else if w.crashes > 0 {
			name = w.object + "/crashes"
		}
		b.Run(name, func(b *testing.B) {
			w.processes, w.operations = 16, 100_000
			tenth := mustCheck(b, w.write(b), spec.Lookup(w.object), want)
			w.operations *= 10
			path := w.write(b)
			whole := mustCheck(b, path, spec.Lookup(w.object), want)
			for b.Loop() {
				ours := fastest(3, whole)
				b.ReportMetric(float64(ours), "ns/op")
				b.ReportMetric(float64(ours)/float64(fastest(3, tenth)), "x-tenth")
				b.ReportMetric(float64(ours)/float64(fastest(1, func() { decodeJSON(b, path) })), "x-encoding/json")
				b.ReportMetric(float64(peakMemory(whole))/1e6, "peak-MB")
			}
		})
	}
}

// directSteps are the objects as a user of porcupine would write them: a state, and what an operation
// makes of it and returns.
var directSteps = map[string]func(state history.Value, op *history.Op) (next, result history.Value){
	"cas-register": func(v history.Value, op *history.Op) (next, result history.Value) {
		switch {
		case op.Name == "Read":
			return v, v
		case op.Name == "Write":
			return op.Arg, history.Null()
		case v == op.Arg.At(0):
			return op.Arg.At(1), history.Bool(true)
		default:
			return v, history.Bool(false)
		}
	},
	"mutex": func(held history.Value, op *history.Op) (next, result history.Value) {
		if held.Bool() == (op.Name == "Lock") {
			return held, history.String("waits")
		}
		return history.Bool(op.Name == "Lock"), history.Null()
	},
	"kv": func(v history.Value, op *history.Op) (next, result history.Value) {
		switch op.Name {
		case "Get":
			return v, history.String(v.Text())
		case "Put":
			return op.Arg.At(1), history.Null()
		default:
			return history.String(v.Text() + op.Arg.At(1).Text()), history.Null()
		}
	},
	"queue": func(queue history.Value, op *history.Op) (next, result history.Value) {
		if op.Name == "Enqueue" {
			return history.List(append(queue.Items(), op.Arg)...), history.Null()
		}
		return history.List(queue.Items()[min(1, queue.Len()):]...), queue.At(0)
	},
}

// directModel has a hash, and lets a pending operation have any result.
func directModel(name string) porcupine.Model {
	step := directSteps[name]
	model := porcupine.Model{
		Init: func() any { return history.Null() },
		Hash: func(state any) uint64 { v, _ := state.(history.Value); return v.Hash() },
		Step: func(state, input, _ any) (bool, any) {
			v, _ := state.(history.Value)
			op, _ := input.(*history.Op)
			next, result := step(v, op)
			if next == v {
				return op.Pending() || result == op.Result, state
			}
			return op.Pending() || result == op.Result, next
		},
	}
	if name == "kv" {
		model.Partition = byKey
	}
	return model
}

func byKey(ops []porcupine.Operation) (parts [][]porcupine.Operation) {
	var keys []history.Value
	for _, o := range ops {
		op, _ := o.Input.(*history.Op)
		key, _ := spec.KV.Operation(op.Name).Key(op.Arg)
		if !slices.Contains(keys, key) {
			keys, parts = append(keys, key), append(parts, nil)
		}
		i := slices.Index(keys, key)
		parts[i] = append(parts[i], o)
	}
	return parts
}

// callPorcupine reads the file with our reader, since porcupine has none, and lets porcupine judge it.
func callPorcupine(b *testing.B, path string, s *spec.Spec, limit time.Duration) porcupine.CheckResult {
	b.Helper()
	file := readFile(b, path, s)
	var ops []porcupine.Operation
	for i, op := range file.History.Ops {
		ops = append(ops, porcupine.Operation{Input: &file.History.Ops[i], Call: op.Call, Return: op.Return})
	}
	return porcupine.CheckOperationsTimeout(directModel(s.Name()), ops, limit)
}

// BenchmarkQueueAgainstPorcupine has a target of 100. Porcupine is stopped after two seconds, so if
// it has no answer by then the figure is a lower bound.
func BenchmarkQueueAgainstPorcupine(b *testing.B) {
	for _, faulty := range []bool{false, true} {
		b.Run(fmt.Sprintf("faulty=%v", faulty), func(b *testing.B) {
			path, want := workload{object: "queue", processes: 4, operations: 1000, faulty: faulty}.write(b), reports.OK
			if faulty {
				want = reports.Violation
			}
			for b.Loop() {
				ours, answered := fastest(5, mustCheck(b, path, spec.Queue, want)), 0.0
				theirs := fastest(1, func() {
					if callPorcupine(b, path, spec.Queue, 2*time.Second) != porcupine.Unknown {
						answered = 1
					}
				})
				runtime.GC()
				b.ReportMetric(float64(ours), "ns/op")
				b.ReportMetric(float64(theirs)/float64(ours), "x-faster")
				b.ReportMetric(answered, "porcupine-answered")
			}
		})
	}
}

// BenchmarkSharedAgainstPorcupine has a target of 1, for all files together. Both times include
// reading; ours also the explanations and witnesses.
func BenchmarkSharedAgainstPorcupine(b *testing.B) {
	sets := map[string][]sharedFile{"all": sharedFiles(b)}
	for _, file := range sets["all"] {
		sets[file.set] = append(sets[file.set], file)
	}
	for set, files := range sets {
		b.Run(set, func(b *testing.B) {
			for b.Loop() {
				ours := fastest(3, func() {
					for _, file := range files {
						mustCheck(b, file.path, file.spec, file.verdict)()
					}
				})
				theirs := fastest(3, func() {
					for _, file := range files {
						got := callPorcupine(b, file.path, file.spec, 10*time.Second)
						if got != porcupine.Unknown && (got == porcupine.Ok) != (file.verdict == reports.OK) {
							b.Errorf("%s: porcupine says %s", file.path, got)
						}
					}
				})
				b.ReportMetric(float64(ours), "ns/op")
				b.ReportMetric(float64(theirs)/float64(ours), "x-faster")
			}
		})
	}
}

// BenchmarkIntervals reads a million operations as intervals and as JSON Lines. The target is a ratio of 1.
func BenchmarkIntervals(b *testing.B) {
	for _, object := range []string{"queue", "register", "set"} {
		b.Run(object, func(b *testing.B) {
			s, events := spec.Lookup(object), workload{object: object, processes: 16, operations: 1_000_000}.write(b)
			rows := writeIntervals(b, readFile(b, events, s).History)
			for b.Loop() {
				ours := fastest(3, func() { readFile(b, rows, s) })
				b.ReportMetric(float64(ours), "ns/op")
				b.ReportMetric(float64(ours)/float64(fastest(3, func() { readFile(b, events, s) })), "x-json")
			}
		})
	}
}

// writeIntervals has one process after another, and names none, as the tools that use the format do.
func writeIntervals(b *testing.B, h *history.History) string {
	b.Helper()
	slices.SortStableFunc(h.Ops, func(x, y history.Op) int { return x.Process - y.Process })
	var text []byte
	for _, op := range h.Ops {
		name := strings.ToLower(op.Name)
		if op.Result.Kind() == history.KindBool {
			name += "_" + op.Result.String()
		}
		text = fmt.Appendf(text, "%s %v %d %d\n", name, cmp.Or(op.Arg, op.Result, history.Int(-1)), op.Call, op.Return)
	}
	path := filepath.Join(b.TempDir(), "intervals.txt")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		b.Fatal(err)
	}
	return path
}

func readFile(b *testing.B, path string, s *spec.Spec) *formats.File {
	b.Helper()
	in, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	info, err := in.Stat()
	if err != nil {
		b.Fatal(err)
	}
	file, err := formats.Read(in, s, formats.Options{Size: info.Size()})
	if err != nil {
		b.Fatal(err)
	}
	return file
}
