package classic_test

import (
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/classic"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

var twins = []struct {
	name         string
	spec         *spec.Spec
	right, wrong harness.Subject
	option       harness.Option
	// operations is the size of the smallest counterexample.
	operations int
}{
	{
		"treiber", spec.Stack, harness.Object(func() *classic.Stack { return &classic.Stack{} }),
		harness.Object(func() *classic.ReusingStack { return &classic.ReusingStack{} }), harness.LockFree(), 6,
	},
	{
		"michael-scott", spec.Queue, harness.Object(classic.NewQueue),
		harness.Object(func() classic.SwingFirstQueue { return classic.SwingFirstQueue{Queue: classic.NewQueue()} }), harness.LockFree(), 3,
	},
	{"lazy-list", spec.Set, harness.Object(classic.NewLazyList), harness.Object(classic.NewUnmarkedList), harness.Fill(8), 4},
	{
		"peterson", spec.Mutex, harness.Handles(func(int) func(int) classic.Peterson { return classic.NewPeterson() }),
		harness.Handles(func(int) func(int) classic.SwappedPeterson {
			handle := classic.NewPeterson()
			return func(process int) classic.SwappedPeterson { return classic.SwappedPeterson{Peterson: handle(process)} }
		}), harness.System(2), 2,
	},
	{
		"bakery", spec.Mutex, harness.Handles(classic.NewBakery),
		harness.Handles(func(n int) func(int) classic.HastyBakery {
			handle := classic.NewBakery(n)
			return func(process int) classic.HastyBakery { return classic.HastyBakery{Bakery: handle(process)} }
		}), harness.Option{}, 2,
	},
}

func TestPropertyClassicsPass(t *testing.T) {
	for _, twin := range twins {
		t.Run(twin.name, func(t *testing.T) { harness.Check(t, twin.spec, twin.right, twin.option, harness.Executions(5000)) })
	}
}

func TestPropertyBrokenTwinsAreCaught(t *testing.T) {
	for _, twin := range twins {
		t.Run(twin.name, func(t *testing.T) {
			result := harness.Run(t.Context(), twin.spec, twin.wrong, twin.option, harness.Controlled(), harness.TestFlags(t))
			if strings.Contains(result.Message, "not instrumented") {
				t.Skip(result.Message)
			}
			text := reports.Text(result, reports.TextOptions{})
			if result.Verdict != reports.Violation || result.Property != "linearizable" || result.Counterexample.Operations != twin.operations {
				t.Fatalf("want a history of %d operations that is not linearizable, got:\n%s", twin.operations, text)
			}
			t.Log(text)
		})
	}
}
