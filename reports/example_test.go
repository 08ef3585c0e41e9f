package reports_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// staleRead is a result as the harness might return it.
func staleRead() *reports.Result {
	return &reports.Result{
		Name: "cache", Verdict: reports.Violation, Property: "linearizable",
		Counterexample: &reports.Counterexample{
			Processes: 2, Operations: 2,
			Reason: "Read() returned 0, but Write(1) had finished before it began.",
			Timeline: reports.Timeline{Ops: []reports.Operation{
				{Op: history.Op{Process: 0, Call: 1, Return: 2}, Text: "Write(1)"},
				{Op: history.Op{Process: 1, Call: 3, Return: 4}, Text: "Read() = 0", Culprit: true},
			}},
		},
	}
}

func ExampleText() {
	fmt.Print(reports.Text(staleRead(), reports.TextOptions{}))
	// Output:
	// cache is not linearizable (2 processes, 2 operations)
	//
	//   p0  |-- Write(1) --|
	//   p1                     |-- Read() = 0 --|
	//                              ^^^^^^^^^^
	//
	// Read() returned 0, but Write(1) had finished before it began.
}

func ExampleWriteDir() {
	dir, err := os.MkdirTemp("", "report")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	if err := reports.WriteDir(dir, []*reports.Result{staleRead()}); err != nil {
		fmt.Println(err)
	}
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		fmt.Println(file.Name())
	}
	// Output:
	// cache.html
	// cache.svg
	// cache.tex
	// index.html
}

func ExampleHTML() {
	var page strings.Builder
	err := reports.HTML(&page, reports.Page{
		Title:   "Homework 2",
		Table:   [][]string{{"Problem", "Points"}, {"cache", "0 of 10"}},
		Results: []*reports.Result{staleRead()},
	})
	fmt.Println(strings.Contains(page.String(), "<h1>Homework 2</h1>"), err)
	// Output: true <nil>
}
