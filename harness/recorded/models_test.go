package recorded

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
	"github.com/interleave/interleave/spec/history/formats"
)

// itemCall is the input of a model of a register, a queue or a stack, whose output is an integer.
type itemCall struct{ op, value, old int }

// twin is a built-in object, with a model of it and a history for that.
type twin struct {
	name  string
	spec  *spec.Spec
	model porcupine.Model
	ops   []porcupine.Operation
	// builtIn returns an operation as the built-in specification has it.
	builtIn func(porcupine.Operation) (name string, arg, result history.Value)
}

// twinOf makes a model and a history of an object whose state is a list. A result of -1 is none.
func twinOf(name string, s *spec.Spec, clients, operations, values int, names []string, step func([]int, itemCall) ([]int, int)) twin {
	rng := rand.New(rand.NewPCG(1, 1))
	var items []int
	ops := simulate(rng, clients, operations, func(n int) (any, func() any) {
		call := itemCall{op: rng.IntN(len(names))}
		if parts := len(spec.Parts(s.Operation(names[call.op]).ArgType)); parts > 0 {
			call.value, call.old = rng.IntN(min(values, n+1)), rng.IntN(values)*(parts-1)
		}
		return call, func() (output any) { items, output = step(items, call); return output }
	})
	model := porcupine.Model{
		Init: func() any { return []int(nil) }, Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
		Step: func(state, input, output any) (bool, any) {
			next, result := step(state.([]int), input.(itemCall))
			return result == output, next
		},
	}
	return twin{name, s, model, ops, func(op porcupine.Operation) (_ string, arg, result history.Value) {
		call, def := op.Input.(itemCall), s.Operation(names[op.Input.(itemCall).op])
		if def.HasArg() {
			arg = history.Int(call.value)
		}
		if def.Name == "CAS" {
			return def.Name, history.List(history.Int(call.old), arg), history.Bool(op.Output == 1)
		}
		return def.Name, arg, history.Optional(op.Output.(int), op.Output != -1)
	}}
}

func twins(scale int) []twin {
	rng := rand.New(rand.NewPCG(1, 1))
	kv := twin{"kv", spec.KV, storeModel, storeHistory(rng, 50, 10, 2*scale), func(op porcupine.Operation) (string, history.Value, history.Value) {
		in := op.Input.(storeInput)
		if in.op == 0 {
			return "Get", history.String(in.key), history.String(op.Output.(storeOutput).text)
		}
		return []string{1: "Put", 2: "Append"}[in.op], history.Encode([]string{in.key, in.text}), history.Null()
	}}
	sequence := func(take func(items []int) ([]int, int)) func([]int, itemCall) ([]int, int) {
		return func(items []int, call itemCall) ([]int, int) {
			switch {
			case call.op == 0:
				return append(slices.Clip(items), call.value), -1
			case call.op == 2:
				return items, len(items)
			case len(items) == 0:
				return items, -1
			default:
				return take(items)
			}
		}
	}
	return []twin{
		kv,
		twinOf("cas-register", spec.CASRegister, 30, 2*scale, 5, []string{"Read", "Write", "CAS"}, func(held []int, call itemCall) ([]int, int) {
			switch v := append(slices.Clip(held), -1)[0]; {
			case call.op == 0:
				return held, v
			case call.op == 1:
				return []int{call.value}, -1
			case v == call.old:
				return []int{call.value}, 1
			default:
				return held, 0
			}
		}),
		twinOf("queue-with-len", spec.Queue, 5, 10*scale, 10, []string{"Enqueue", "Dequeue", "Len"},
			sequence(func(items []int) ([]int, int) { return items[1:], items[0] })),
		twinOf("stack-with-repeats", spec.Stack, 5, 10*scale, 4, []string{"Push", "Pop"},
			sequence(func(items []int) ([]int, int) { return items[:len(items)-1], items[len(items)-1] })),
	}
}

// damaged returns the twin with one result, three quarters of the way through, that it cannot have had.
func (w twin) damaged() twin {
	w.name, w.ops = w.name+"/faulty", slices.Clone(w.ops)
	from := len(w.ops) * 3 / 4
	if w.spec == spec.KV {
		forget(w.ops, from)
		return w
	}
	w.ops[from+slices.IndexFunc(w.ops[from:], func(op porcupine.Operation) bool { return op.Output.(int) > 1 })].Output = 9999
	return w
}

func (w twin) history() *history.History {
	h := &history.History{}
	for _, op := range w.ops {
		name, arg, result := w.builtIn(op)
		h.Ops = append(h.Ops, history.Op{Process: op.ClientId, Name: name, Arg: arg, Result: result, Call: op.Call, Return: op.Return})
	}
	return h
}

func TestModelsOfBuiltInObjectsAreDecided(t *testing.T) {
	for _, valid := range twins(300) {
		for want, w := range map[reports.Verdict]twin{reports.OK: valid, reports.Violation: valid.damaged()} {
			if w.unprovable(want) {
				continue
			}
			result := CheckOperations(t.Context(), w.name, w.model, w.ops, Options{Timeout: 10 * time.Second})
			if c := result.Counterexample; result.Verdict != want || c != nil && c.Operations > 2 {
				t.Error(reports.Text(result, reports.TextOptions{}))
			}
		}
	}
}

// unprovable reports whether the verdict would take a proof of the match, for which the model has too many states.
func (w twin) unprovable(want reports.Verdict) bool {
	return want == reports.Violation && w.spec != spec.CASRegister
}

func TestAnUnprovedMatchIsOnlyALead(t *testing.T) {
	w := twins(300)[3].damaged()
	calls := &modelCalls{}
	judge, err := properties.NewJudge(calls.spec(w.model), properties.Linearizable)
	if err != nil {
		t.Fatal(err)
	}
	judge.SetLimits(properties.Limits{States: 50_000})
	f, err := judge.Examine(calls.history([][]porcupine.Operation{w.ops}))
	if err != nil || f.Verdict.Outcome != properties.Undecided || !strings.Contains(f.Lead, "built-in stack") {
		t.Errorf("got %+v, %v", f, err)
	}
}

// BenchmarkOwnModel has the targets of 3 times the built-in specification's time, and less than porcupine's.
// Porcupine is stopped after two seconds, so if it has no answer the figure is a lower bound.
func BenchmarkOwnModel(b *testing.B) {
	for _, valid := range twins(1000) {
		for want, w := range map[reports.Verdict]twin{reports.OK: valid, reports.Violation: valid.damaged()} {
			if w.unprovable(want) {
				continue
			}
			b.Run(w.name, func(b *testing.B) {
				var own, builtIn *reports.Result
				for b.Loop() {
					ours := fastest(3, func() { own = CheckOperations(b.Context(), w.name, w.model, w.ops, Options{}) })
					native := fastest(3, func() {
						builtIn = perform(b.Context(), w.name, Options{Spec: w.spec}, func(c *check) error {
							c.file = &formats.File{Spec: w.spec, History: w.history()}
							return nil
						})
					})
					answer := porcupine.Unknown
					theirs := fastest(1, func() { answer = porcupine.CheckOperationsTimeout(w.model, w.ops, 2*time.Second) })
					if own.Verdict != builtIn.Verdict || own.Verdict == reports.Inconclusive {
						b.Error(fmt.Sprint(own.Verdict, ", and built in ", builtIn.Verdict))
					}
					b.ReportMetric(float64(ours), "ns/op")
					b.ReportMetric(float64(ours)/float64(native), "x-built-in")
					b.ReportMetric(float64(theirs)/float64(ours), "x-faster")
					b.ReportMetric(map[bool]float64{true: 1}[answer != porcupine.Unknown], "porcupine-answered")
				}
			})
		}
	}
}

// registerResponse is an output as those who test etcd write it.
type registerResponse struct {
	ok, exists, unknown bool
	value               int
}

// registerModel takes a response that is unknown as its callers give it: at the end of time.
var registerModel = porcupine.Model{
	Init: func() any { return -1 },
	Hash: func(state any) uint64 { return uint64(state.(int)) },
	Step: func(state, input, output any) (bool, any) {
		switch held, call, got := state.(int), input.(itemCall), output.(registerResponse); {
		case call.op == 0:
			return got.unknown || !got.exists && held == -1 || got.exists && held == got.value, state
		case call.op == 1:
			return true, call.value
		case held == call.old:
			return got.unknown || got.ok, call.value
		default:
			return got.unknown || !got.ok, state
		}
	},
}

func asPorcupines(h *history.History) (ops []porcupine.Operation) {
	for _, op := range h.Ops {
		converted := porcupine.Operation{ClientId: op.Process, Call: op.Call, Return: op.Return}
		switch code := slices.Index([]string{"Read", "Write", "CAS", "Get", "Put", "Append"}, op.Name); {
		case code < 3:
			converted.Input = itemCall{code, op.Arg.Int() + op.Arg.At(1).Int(), op.Arg.At(0).Int()}
			converted.Output = registerResponse{op.Result.Bool(), op.Result.Kind() == history.KindInt, op.Pending(), op.Result.Int()}
		default:
			converted.Input = storeInput{uint8(code - 3), op.Arg.Text() + op.Arg.At(0).Text(), op.Arg.At(1).Text()}
			converted.Output = storeOutput{op.Result.Text()}
		}
		ops = append(ops, converted)
	}
	return ops
}

// BenchmarkSharedByOwnModel gives both sides one model and the same operations. The target is 1.
func BenchmarkSharedByOwnModel(b *testing.B) {
	for set, model := range map[string]porcupine.Model{"knossos": registerModel, "porcupine-etcd": registerModel, "porcupine-kv": storeModel} {
		b.Run(set, func(b *testing.B) {
			files := slices.DeleteFunc(sharedFiles(b), func(f sharedFile) bool { return f.set != set || f.spec == spec.Mutex })
			var histories [][]porcupine.Operation
			for _, file := range files {
				histories = append(histories, asPorcupines(readFile(b, file.path, file.spec).History))
			}
			for b.Loop() {
				ours := fastest(3, func() {
					for i, ops := range histories {
						if result := CheckOperations(b.Context(), set, model, ops, Options{}); result.Verdict != files[i].verdict && len(ops) > 0 {
							b.Errorf("%s: got %s: %s", files[i].path, result.Verdict, result.Message)
						}
					}
				})
				theirs := fastest(1, func() {
					for _, ops := range histories {
						porcupine.CheckOperationsTimeout(model, ops, 10*time.Second)
					}
				})
				b.ReportMetric(float64(ours), "ns/op")
				b.ReportMetric(float64(theirs)/float64(ours), "x-faster")
			}
		})
	}
}
