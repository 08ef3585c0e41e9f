package harness_test

import (
	"context"
	"fmt"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// Counter loses an increment when two processes read before either writes.
type Counter struct{ count mem.Register[int] }

func NewCounter(p *mem.Process) *Counter { return &Counter{mem.NewRegister(p, "count", 0)} }

func (c *Counter) Increment() { c.count.Write(c.count.Read() + 1) }
func (c *Counter) Read() int  { return c.count.Read() }

func ExampleRun() {
	result := harness.Run(context.Background(), spec.Counter, harness.Algorithm(NewCounter))
	fmt.Println(result.Verdict, "of", result.Property)
	for _, step := range result.Counterexample.Steps {
		fmt.Println(step.Thread, step.Access)
	}
	// Output:
	// violation of linearizable
	// p0 count.Read() = 0
	// p1 count.Read() = 0
	// p1 count.Write(1)
	// p0 count.Write(1)
	// p0 count.Read() = 1
}

func ExampleReplay() {
	ctx, subject := context.Background(), harness.Algorithm(NewCounter)
	stored := harness.Run(ctx, spec.Counter, subject).Counterexample.Replay
	result := harness.Replay(ctx, stored, spec.Counter, subject)
	fmt.Println(result.Verdict, "in", result.Executions, "execution")
	// Output: violation in 1 execution
}

func ExampleExhaustive() {
	oneWriter := spec.Counter.WithRoles(
		spec.Role{Operations: []string{"Increment"}, Count: 1},
		spec.Role{Operations: []string{"Read"}},
	)
	result := harness.Run(context.Background(), oneWriter, harness.Algorithm(NewCounter), harness.Exhaustive(), harness.Bound(3, 4))
	fmt.Println(result.Verdict, result.Exhaustive)
	// Output: ok true
}

// printer stands in for the *testing.T of a test.
type printer struct{}

func (printer) Helper()               {}
func (printer) Name() string          { return "TestCounter" }
func (printer) Logf(string, ...any)   { fmt.Println("passed") }
func (printer) Errorf(string, ...any) { fmt.Println("failed") }

func ExampleCheck() {
	var t printer
	harness.Check(t, spec.Counter, harness.Algorithm(NewCounter), harness.Processes(1))
	// Output: passed
}
