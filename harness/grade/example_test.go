package grade_test

import (
	"context"
	"fmt"
	"log"

	"github.com/interleave/interleave/harness/grade"
)

func ExampleOne() {
	const course = "../../examples/course/"
	report, err := grade.One(context.Background(), course+"assignment.toml",
		course+"_submissions/student-partial/splitter/splitter.go", grade.Options{AllowUnconfined: true, Problem: "splitter"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(report.Autolab)
	// Output: {"scores":{"splitter":6}}
}
