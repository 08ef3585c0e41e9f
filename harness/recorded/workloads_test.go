package recorded

import (
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

type cellInput struct {
	write bool
	value int
}

var cellModel = porcupine.Model{
	Init: func() any { return 0 },
	Step: func(state, input, output any) (bool, any) {
		if in := input.(cellInput); in.write {
			return true, in.value
		}
		return output == state, state
	},
}

var cellSpec = spec.FromPorcupine("cell", cellModel,
	spec.Modelled("Write", func(v int, _ spec.None) (cellInput, int) { return cellInput{write: true, value: v}, 0 }),
	spec.Modelled("Read", func(_ spec.None, got int) (cellInput, int) { return cellInput{}, got }).ReadOnly(),
)

type cell struct {
	value  mem.Register[int]
	clears bool
}

func (c cell) Read() int { return c.value.Read() }

func (c cell) Write(v int) {
	if c.clears {
		c.value.Write(0)
	}
	c.value.Write(v)
}

func TestAModelIsASpecForWorkloads(t *testing.T) {
	for clears, want := range map[bool]reports.Verdict{false: reports.OK, true: reports.Violation} {
		build := func(p *mem.Process) cell { return cell{mem.NewRegister(p, "value", 0), clears} }
		if result := harness.Run(t.Context(), cellSpec, harness.Algorithm(build)); result.Verdict != want {
			t.Error(reports.Text(result, reports.TextOptions{}))
		}
	}
}

func TestAModelsPartitionsAreKeys(t *testing.T) {
	store := spec.FromPorcupine("store", storeModel,
		spec.Modelled("Get", func(key, got string) (storeInput, storeOutput) { return storeInput{key: key}, storeOutput{got} }),
		spec.Modelled("Append", func(a [2]string, _ spec.None) (storeInput, storeOutput) {
			return storeInput{2, a[0], a[1]}, storeOutput{}
		}),
	)
	for text, want := range map[string]reports.Verdict{
		"A:append(x,a) A:append(y,b) A:append(x,c) B:get(x)=ac B:get(y)=b": reports.OK,
		"A:append(x,a) B:get(y)=a":              reports.Violation,
		"A:append(x,a)[ B:get(x)=a":             reports.OK,
		"A:append(x,a) A:get(x)[ B:get(x)=\"\"": reports.Inconclusive, // nothing says that Get changes nothing
	} {
		if result := checkText(t, text, Options{Spec: store}); result.Verdict != want {
			t.Errorf("%s: got %s: %s", text, result.Verdict, result.Message)
		}
	}
}
