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
		course+"_submissions/student-partial/splitter/splitter.go", grade.Options{AllowUnconfined: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(report.Autolab)
	// Output: {"scores":{"commit-adopt":0,"consensus":0,"queue":0,"register":0,"snapshot":0,"splitter":6}}
}
