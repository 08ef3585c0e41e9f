package grade_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/interleave/interleave/harness/grade"
)

// timeClass grades so many different plain-Go queues with the least assignment. One in four is wrong.
func timeClass(b *testing.B, size int) time.Duration {
	b.Helper()
	right, locked := answerOf(b, "right", "queue"), answerOf(b, "partial", "queue")
	kinds := []string{right, locked, right, read(b, students, "student-untidy/homework/Queue/main.go")}
	files := tree{"a.toml": least}
	for i := range size {
		files[fmt.Sprintf("class/student-%d/queue.go", i)] = fmt.Sprintf("%s\nvar Own = %d\n", kinds[i%len(kinds)], time.Now().UnixNano()+int64(i))
	}
	dir, start := write(b, files), time.Now()
	summary, err := grade.Class(b.Context(), filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"),
		grade.Options{Out: filepath.Join(dir, "out"), AllowUnconfined: true})
	elapsed := time.Since(start)
	if err != nil {
		b.Fatal(err)
	}
	if marks := read(b, summary.File); summary.Examined != size || strings.Count(marks, ",0,0,") != size/4 || strings.Count(marks, ",10,10,") != size-size/4 {
		b.Fatalf("%+v gave:\n%s", summary, marks)
	}
	return elapsed
}

// BenchmarkClass times a class of 200, or of 40 under -short, against one a tenth of its size.
func BenchmarkClass(b *testing.B) {
	size := 200
	if testing.Short() {
		size = 40
	}
	timeClass(b, 4) // the harness is compiled once for all classes
	for b.Loop() {
		tenth, whole := timeClass(b, size/10), timeClass(b, size)
		b.ReportMetric(whole.Seconds(), "s/class")
		b.ReportMetric(whole.Seconds()/tenth.Seconds(), "class/tenth")
	}
}
