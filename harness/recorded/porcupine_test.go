package recorded

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/reports"
)

type storeInput struct {
	op        uint8 // get, put or append
	key, text string
}

type storeOutput struct{ text string }

// storeModel is written as the labs write theirs: its state is that of one key.
var storeModel = porcupine.Model{
	Partition: func(ops []porcupine.Operation) [][]porcupine.Operation {
		byKey := map[string][]porcupine.Operation{}
		for _, op := range ops {
			key := op.Input.(storeInput).key
			byKey[key] = append(byKey[key], op)
		}
		return slices.Collect(maps.Values(byKey))
	},
	Init: func() any { return "" },
	Step: func(state, input, output any) (bool, any) {
		switch in := input.(storeInput); in.op {
		case 0:
			return output.(storeOutput).text == state, state
		case 1:
			return true, in.text
		default:
			return true, state.(string) + in.text
		}
	},
	DescribeOperation: func(input, output any) string {
		in := input.(storeInput)
		if in.op == 0 {
			return fmt.Sprintf("get(%s) -> %q", in.key, output.(storeOutput).text)
		}
		return fmt.Sprintf("%s(%s, %q)", []string{1: "put", 2: "append"}[in.op], in.key, in.text)
	},
}

func ExampleCheckOperations() {
	ops := []porcupine.Operation{
		{ClientId: 0, Input: storeInput{op: 1, key: "x", text: "a"}, Call: 0, Output: storeOutput{}, Return: 10},
		{ClientId: 1, Input: storeInput{op: 0, key: "x"}, Call: 20, Output: storeOutput{""}, Return: 30},
	}
	result := CheckOperations(context.Background(), "lab", storeModel, ops, Options{})
	fmt.Println(result.Verdict, result.Counterexample.Operations)
	// Output: violation 2
}

// simulate returns a legal history, in which each call takes effect at a random moment.
func simulate(rng *rand.Rand, clients, operations int, call func(n int) (input any, apply func() (output any))) (ops []porcupine.Operation) {
	applies, open := make([]func() any, clients), slices.Repeat([]int{-1}, clients)
	for now, ended := int64(0), 0; ended < operations; now++ {
		switch c := rng.IntN(clients); {
		case open[c] < 0 && len(ops) < operations:
			var input any
			input, applies[c] = call(len(ops))
			open[c], ops = len(ops), append(ops, porcupine.Operation{ClientId: c, Input: input, Call: now})
		case open[c] < 0:
		case applies[c] != nil:
			ops[open[c]].Output, applies[c] = applies[c](), nil
		default:
			ops[open[c]].Return, open[c], ended = now, -1, ended+1
		}
	}
	return ops
}

func storeHistory(rng *rand.Rand, clients, keys, operations int) []porcupine.Operation {
	texts := map[string]string{}
	return simulate(rng, clients, operations, func(n int) (any, func() any) {
		in := storeInput{op: [...]uint8{0, 0, 0, 0, 1, 2, 2, 2, 2, 2}[rng.IntN(10)], key: fmt.Sprint("k", rng.IntN(keys))}
		if in.op != 0 {
			in.text = fmt.Sprintf("x %d y", n)
		}
		return in, func() any {
			if in.op == 0 {
				return storeOutput{texts[in.key]}
			}
			_, next := storeModel.Step(texts[in.key], in, nil)
			texts[in.key] = next.(string)
			return storeOutput{}
		}
	})
}

// forget makes the first get from the given place on that saw something see nothing.
func forget(ops []porcupine.Operation, from int) {
	if i := slices.IndexFunc(ops[from:], func(op porcupine.Operation) bool { return op.Output != storeOutput{} }); i >= 0 {
		ops[from+i].Output = storeOutput{}
	}
}

func asEvents(ops []porcupine.Operation) (events []porcupine.Event) {
	for id, op := range ops {
		events = append(events, porcupine.Event{ClientId: op.ClientId, Kind: porcupine.CallEvent, Value: op.Input, Id: id, Metadata: 2 * op.Call},
			porcupine.Event{ClientId: op.ClientId, Kind: porcupine.ReturnEvent, Value: op.Output, Id: id, Metadata: 2*op.Return + 1})
	}
	slices.SortStableFunc(events, func(a, b porcupine.Event) int { return int(a.Metadata.(int64) - b.Metadata.(int64)) })
	return events
}

func TestModelsGetPorcupinesVerdicts(t *testing.T) {
	rng, seen := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
	for range 100 {
		ops := storeHistory(rng, 1+rng.IntN(4), 1+rng.IntN(2), 2+rng.IntN(120))
		for range rng.IntN(2) {
			forget(ops, rng.IntN(len(ops)))
		}
		tick, anonymous := 1+rng.Int64N(8), rng.IntN(2) == 0 // coarse clocks make equal times
		for i := range ops {
			ops[i].Call, ops[i].Return = ops[i].Call/tick-5, ops[i].Return/tick-5
			if anonymous {
				ops[i].ClientId = 0
			}
		}
		events := asEvents(ops)
		legal := porcupine.CheckOperations(storeModel, ops)
		seen[legal]++
		want := map[bool]reports.Verdict{true: reports.OK, false: reports.Violation}[legal]
		for _, result := range []*reports.Result{
			CheckOperations(t.Context(), "ops", storeModel, ops, Options{}), CheckEvents(t.Context(), "events", storeModel, events, Options{}),
		} {
			if result.Verdict != want {
				t.Fatalf("%s: got %s, want %s: %s\n%v", result.Name, result.Verdict, want, result.Message, ops)
			}
		}
	}
	if seen[true] == 0 || seen[false] == 0 {
		t.Errorf("the histories were one-sided: %v", seen)
	}
}

func TestCrowdedModelsGetShortEvidence(t *testing.T) {
	ops := storeHistory(rand.New(rand.NewPCG(1, 1)), 50, 5, 2000)
	for i := 100; i < len(ops); i += 100 { // as etcd has the writes that timed out
		if ops[i].Input.(storeInput).op != 0 {
			ops[i].Return = math.MaxInt64
		}
	}
	if result := CheckOperations(t.Context(), "lab", storeModel, ops, Options{}); result.Verdict != reports.OK {
		t.Fatal(reports.Text(result, reports.TextOptions{}))
	}
	register := twins(1000)[1].damaged()
	result := CheckOperations(t.Context(), "lab", register.model, register.ops, Options{})
	if text := reports.Text(result, reports.TextOptions{}); !strings.Contains(text, "shown by 1 of") || !strings.Contains(text, "-> 9999") {
		t.Error(text)
	}
}

func TestFaultyModelsAndEventsAreErrors(t *testing.T) {
	call := porcupine.Event{Kind: porcupine.CallEvent, Value: storeInput{}}
	both := []porcupine.Event{call, {Kind: porcupine.ReturnEvent, Value: "no storeOutput"}}
	for want, result := range map[string]*reports.Result{
		"needs an Init":     CheckEvents(t.Context(), "", porcupine.Model{}, both, Options{}),
		"panicked: no init": CheckEvents(t.Context(), "", porcupine.Model{Init: func() any { panic("no init") }, Step: storeModel.Step}, both, Options{}),
		"panicked":          CheckEvents(t.Context(), "", storeModel, both, Options{}),
		"without a return":  CheckEvents(t.Context(), "", storeModel, both[:1], Options{}),
		"then one return":   CheckEvents(t.Context(), "", storeModel, both[1:], Options{}),
		"no operations":     CheckEvents(t.Context(), "", storeModel, nil, Options{}),
		"before its call":   CheckOperations(t.Context(), "", storeModel, []porcupine.Operation{{Call: 1}}, Options{}),
	} {
		if result.Verdict != reports.Error || !strings.Contains(result.Message, want) {
			t.Errorf("got %s: %s; want %q", result.Verdict, result.Message, want)
		}
	}
}

// In a crowd few reads are legal in an experiment, so little tells which field an update writes.
func TestCrowdedValidHistoriesAreNeverBlamed(t *testing.T) {
	type numbered struct {
		sequence string
		storeInput
	}
	model := porcupine.Model{Init: storeModel.Init, Step: func(state, input, output any) (bool, any) {
		return storeModel.Step(state, input.(numbered).storeInput, output)
	}}
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 2))
		ops := storeHistory(rng, 6+rng.IntN(14), 1, 300)
		plain := CheckOperations(t.Context(), "plain", storeModel, ops, Options{Timeout: 100 * time.Millisecond})
		for i := range ops {
			ops[i].Input = numbered{fmt.Sprint("call ", i), ops[i].Input.(storeInput)}
		}
		for _, result := range []*reports.Result{plain, CheckOperations(t.Context(), "numbered", model, ops, Options{Timeout: 100 * time.Millisecond})} {
			if result.Verdict != reports.OK && result.Verdict != reports.Inconclusive {
				t.Fatal(reports.Text(result, reports.TextOptions{}))
			}
		}
	}
}
