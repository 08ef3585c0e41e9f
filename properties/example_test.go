package properties_test

import (
	"fmt"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

func ExampleJudge() {
	h := &history.History{Ops: []history.Op{
		{Process: 0, Name: "Enqueue", Arg: history.Int(1), Call: 1, Return: history.Never},
		{Process: 1, Name: "Enqueue", Arg: history.Int(2), Call: 2, Return: 3},
		{Process: 1, Name: "Dequeue", Result: history.Null(), Call: 4, Return: 5},
	}}
	judge, err := properties.NewJudge(spec.Queue, properties.Linearizable)
	if err != nil {
		panic(err)
	}
	verdict, err := judge.Decide(h)
	fmt.Println(verdict.Outcome, err)
	fmt.Println(judge.Explain(h).Reason)
	// Output:
	// violated <nil>
	// Dequeue() returned empty, but Enqueue(2) had finished before it began and nothing removed 2.
}
