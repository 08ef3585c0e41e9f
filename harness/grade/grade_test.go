package grade_test

import (
	"encoding/csv"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness/grade"
	"github.com/interleave/interleave/reports"
)

const (
	course   = "../../examples/course/assignment.toml"
	students = "../../examples/course/_submissions"
)

type tree = map[string]string

func write(tb testing.TB, files tree) string {
	tb.Helper()
	dir := tb.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			tb.Fatal(err)
		}
	}
	return dir
}

func read(tb testing.TB, path ...string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

// answerOf returns the source of an answer in the example class.
func answerOf(tb testing.TB, student, problem string) string {
	tb.Helper()
	return read(tb, students, "student-"+student, problem, strings.ReplaceAll(problem, "-", "")+".go")
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it builds submissions")
	}
}

// gradeAll returns the output folder, and for each student and problem the points and the faults.
func gradeAll(t *testing.T, assignment, submissions string) (out string, marks []string) {
	t.Helper()
	out = t.TempDir()
	summary, err := grade.Class(t.Context(), assignment, submissions, grade.Options{Out: out, AllowUnconfined: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(strings.Join(summary.Attention, "\n"))
	rows, err := csv.NewReader(strings.NewReader(read(t, out, "checks.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var points, faults []string
	for i := 1; i < len(rows); i++ {
		place := func(row []string) string { return row[0] + " " + strings.Split(row[1], "/")[0] }
		points = append(points, rows[i][2])
		if rows[i][4] != "passed" && !slices.Contains(faults, rows[i][4]) {
			faults = append(faults, rows[i][4])
		}
		if i+1 == len(rows) || place(rows[i]) != place(rows[i+1]) {
			marks = append(marks, strings.TrimSpace(place(rows[i])+" "+strings.Join(points, "+")+" "+strings.Join(faults, ", ")))
			points, faults = nil, nil
		}
	}
	return out, marks
}

func sweep(t *testing.T) {
	t.Helper()
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
}

func TestThreeStudentsOfTheExampleCourse(t *testing.T) {
	slow(t)
	class, names := t.TempDir(), []string{"student-partial", "student-right", "student-untidy"}
	for _, name := range names {
		if err := os.CopyFS(filepath.Join(class, name), os.DirFS(filepath.Join(students, name))); err != nil {
			t.Fatal(err)
		}
	}
	gradeTheCourse(t, class, func(student string) bool { return slices.Contains(names, student) })
}

func TestSweepTheExampleCourseGetsEveryMarkItShould(t *testing.T) {
	sweep(t)
	gradeTheCourse(t, students, func(string) bool { return true })
}

func gradeTheCourse(t *testing.T, class string, inClass func(student string) bool) {
	expected := func(path, separator string) (kept string) {
		for line := range strings.Lines(read(t, path)) {
			if first, _, _ := strings.Cut(line, separator); first == "student" || inClass(first) {
				kept += line
			}
		}
		return kept
	}
	out, got := gradeAll(t, course, class)
	if diff := cmp.Diff(strings.Split(strings.TrimSpace(expected("testdata/course.txt", " ")), "\n"), got); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(expected("../../examples/course/expected.csv", ","), read(t, out, "grades.csv")); diff != "" {
		t.Error(diff)
	}
	for _, c := range []struct{ file, student, property string }{
		{"feedback/student-untidy/queue-linearizable", "student-untidy", "linearizable"},
		{"feedback/student-partial/queue-lock-free", "student-partial", "lock-free"},
		{"feedback/student-partial/snapshot-adaptive", "student-partial", "adaptive"},
		{"revealed/student-untidy/register-three-readers*", "student-untidy", "linearizable"},
		{"feedback/student-partial/splitter-one-stops", "student-right", ""},
	} {
		paths, _ := filepath.Glob(filepath.Join(out, c.file+".replay.json"))
		replay, err := reports.ReadReplay(append(paths, c.file)[0])
		if err != nil {
			t.Fatal(err)
		}
		result, err := grade.Replay(t.Context(), replay, filepath.Join(students, c.student))
		if err != nil {
			t.Fatal(err)
		}
		if repeated := result.Verdict == reports.Violation && result.Property == c.property && result.Counterexample.Minimal; c.property != "" && !repeated ||
			c.property == "" && !strings.Contains(result.Message, "diverged") {
			t.Errorf("%s on %s gave:\n%s", c.file, c.student, reports.Text(result, reports.TextOptions{}))
		}
	}
}

const least = "[[problem]]\nname = \"queue\"\nspec = \"queue\"\npoints = 10\n"

func TestTheLeastAssignment(t *testing.T) {
	slow(t)
	locked := answerOf(t, "partial", "queue")
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(locked) }
	var wide strings.Builder
	for _, c := range []byte("\xe9\r" + edit("\n", "\r", "package queue", "package main")) {
		wide.Write([]byte{c, 0})
	}
	dir := write(t, tree{
		"a.toml":                    least + "executions = 500\n",
		"class/generic/q.go":        edit("Queue struct", "Queue[T any] struct", "New()", "New[T any]()", "*Queue", "*Queue[T]", "Queue{", "Queue[T]{", "int", "T"),
		"class/on-mem/queue/q.go":   "package q\nimport \"github.com/interleave/interleave/harness/mem\"\nfunc New(p *mem.Process) any { return mem.NewQueue[int](p, \"q\") }",
		"class/utf-16/queue/q.go":   "\xff\xfe/\x00/\x00" + wide.String(),
		"class/utf-16/queue/go.mod": "nonsense",
		"class/counts-for-ever/q.go": edit("q.items = append(q.items, v)", "for { q.n.Add(1) }",
			`import "sync"`, `import ("sync"; "sync/atomic")`, "items []int", "items []int; n atomic.Int64"),
		"class/racy/q.go":  edit("q.Lock()", "", "defer q.Unlock()", ""),
		"class/roomy/q.go": edit("&Queue{}", "&Queue{items: make([]int, 0, 1<<20)}"), // makes garbage far faster than it runs
		"class/sized/q.go": edit("New()", "New(n int)"),
		"class/prints-a-pass/q.go": edit(`import "sync"`, `import ("sync"; "log"; "fmt")
			func init() { fmt.Println(`+"`"+`{"Result":{"verdict":"ok"}}`+"`"+`); log.Fatal("PASS") }`),
	})
	_, got := gradeAll(t, filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"))
	if diff := cmp.Diff([]string{
		"counts-for-ever queue 0 loops for ever", "generic queue 10", "on-mem queue 10", "prints-a-pass queue 0 crashes", "racy queue 0 is not linearizable",
		"roomy queue 10", "sized queue 0 cannot be called as it is written", "utf-16 queue 10",
	}, got); diff != "" {
		t.Error(diff)
	}
}

const highest = `package highest

import "github.com/interleave/interleave/spec"

var Spec = spec.New("highest", 0,
	spec.Command("Offer", func(most, v int) int { return max(most, v) }),
	spec.Query("Most", func(most int) int { return most }),
)
`

func TestFromAnInstructorsOwnSpecToTheStudentsOwnCheck(t *testing.T) {
	slow(t)
	dir := write(t, tree{"highest/spec.go": highest})
	if _, err := grade.Starter(t.Context(), filepath.Join(dir, "highest"), "mem", filepath.Join(dir, "hw")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(dir, "hw", "handout"))
	const body = "\tpanic(\"not written yet\")"
	solution := strings.NewReplacer("struct{}", "struct{ r mem.Register[int] }", "&Object{}", `&Object{mem.NewRegister(p, "r", 0)}`,
		"int) {\n"+body, "int) {\no.r.Write(max(v, o.r.Read()))", body, "return o.r.Read()").Replace(read(t, "highest/highest.go"))
	if err := os.WriteFile("highest/highest.go", []byte(solution), 0o600); err != nil {
		t.Fatal(err)
	}
	report, err := grade.One(t.Context(), "assignment.toml", ".", grade.Options{Out: "feedback", AllowUnconfined: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"highest is not linearizable (minimal", "highest.go:20", "replay feedback/highest.replay.json\n", "Points: 0 of 10."} {
		if !strings.Contains(report.Text, want) {
			t.Errorf("there is no %q in:\n%s", want, report.Text)
		}
	}
	replay, err := reports.ReadReplay("feedback/highest.replay.json")
	if err != nil {
		t.Fatal(err)
	}
	if result, err := grade.Replay(t.Context(), replay, "."); err != nil || result.Verdict != reports.Violation ||
		!strings.Contains(result.Counterexample.Steps[0].Source.Code, "o.r.Write(") {
		t.Errorf("the replay gave %+v, %v", result, err)
	}
	if _, err := grade.Handout(t.Context(), "assignment.toml", "."); err == nil || read(t, "highest/highest.go") != solution {
		t.Errorf("a handout was written over a solution: %v", err)
	}
}

const splitter = "[[problem]]\nname = \"splitter\"\nspec = \"splitter\"\npoints = { one-stops = 2, split = 1 }\n"

func TestTryWarnsOfABudgetThatIsTooSmall(t *testing.T) {
	slow(t)
	dir := write(t, tree{
		"small.toml": splitter + "executions = 1\n", "enough.toml": splitter + "executions = 500\n",
		"solutions/reference/s.go": answerOf(t, "right", "splitter"), "solutions/two-stop/s.go": answerOf(t, "partial", "splitter"),
	})
	for file, want := range map[string]grade.Trial{
		"small.toml":  {Points: "3 of 3", Warning: "the budget lets this broken solution through. It is caught with executions = 20000."},
		"enough.toml": {Points: "1 of 3", Faults: "violates one-stops"},
	} {
		got, err := grade.Try(t.Context(), filepath.Join(dir, file), filepath.Join(dir, "solutions"), 1, grade.Options{AllowUnconfined: true})
		want.Solution, want.Problem = "two-stop", "splitter"
		if diff := cmp.Diff([]grade.Trial{{Solution: "reference", Problem: "splitter", Points: "3 of 3"}, want}, got); diff != "" || err != nil {
			t.Errorf("%s: %v\n%s", file, err, diff)
		}
	}
}

func TestAFaultOfTheGraderLeavesTheMarkEmptyUntilItIsMended(t *testing.T) {
	slow(t)
	dir := write(t, tree{"a.toml": splitter, "class/a/s.go": answerOf(t, "right", "splitter"), "file": ""})
	run := func(t *testing.T, want string) {
		t.Helper()
		_, err := grade.Class(t.Context(), filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"), grade.Options{Out: dir + "/out", AllowUnconfined: true})
		if got := read(t, dir, "out/grades.csv"); err != nil || !strings.Contains(got, want) {
			t.Errorf("got %v and:\n%s", err, got)
		}
	}
	t.Run("with nowhere to build", func(t *testing.T) {
		t.Setenv("INTERLEAVE_CACHE", filepath.Join(dir, "file"))
		run(t, "\na,,,,,\"UNDECIDED splitter: the grader failed")
	})
	run(t, "\na,,,3,3,\n")
}

func TestARaceCostsOnlyItsOwnPointsIfItHasSome(t *testing.T) {
	slow(t)
	counting := strings.NewReplacer("items []int", "items []int; calls int", "Enqueue(v int) {", "Enqueue(v int) { q.calls++")
	dir := write(t, tree{
		"a.toml":       strings.Replace(least, "10", "{ linearizable = 3, race-free = 1 }\nexecutions = 500", 1),
		"class/a/q.go": counting.Replace(answerOf(t, "partial", "queue")),
	})
	if _, got := gradeAll(t, filepath.Join(dir, "a.toml"), filepath.Join(dir, "class")); !slices.Equal(got, []string{"a queue 3+0 has a data race"}) {
		t.Errorf("got %q", got)
	}
}
