package harness_test

import (
	"context"
	"fmt"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/lock"
	"github.com/interleave/interleave/spec"
)

func ExampleProve() {
	result := harness.Run(context.Background(), spec.Mutex, harness.Algorithm(lock.NewPeterson), harness.System(2),
		harness.Prove(), harness.StarvationFree(), harness.FirstComeFirstServed())
	fmt.Println(result.Verdict, result.Unbounded)
	// Output: ok true
}

func ExampleStarvationFree() {
	result := harness.Run(context.Background(), spec.Mutex, harness.Algorithm(lock.NewTestAndSet), harness.StarvationFree())
	fmt.Println(result.Verdict, result.Property, result.Counterexample.Loops[0].Endless)
	// Output: violation starvation-free true
}
