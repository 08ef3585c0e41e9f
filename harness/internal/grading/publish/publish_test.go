package publish

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/reports"
)

const hostile = `=1+1;@x,"<script>`

func book() *marks.Book {
	passed := &marks.Finding{Status: marks.Earned, Result: &reports.Result{Verdict: reports.OK, Property: "linearizable"}}
	failed := func(reason string) *marks.Finding {
		return &marks.Finding{Status: marks.Lost, Replay: &reports.Replay{Steps: []string{reason}}, Result: &reports.Result{
			Verdict: reports.Violation, Property: "linearizable", Counterexample: &reports.Counterexample{Reason: reason},
		}}
	}
	student := func(who intake.Identity, findings ...*marks.Finding) marks.Student {
		return marks.Student{Identity: who, Outcomes: []*marks.Outcome{{Findings: findings, Grounds: []int{0, len(findings) - 1}}}}
	}
	return &marks.Book{
		Version: marks.Version, Name: "Homework",
		Problems: []marks.Problem{{Name: "queue", Checks: []marks.Check{{Name: "all", Points: 75_000}, {Name: "secret", Points: 25_000, Hidden: true}}}},
		Students: []marks.Student{
			student(intake.Identity{Name: hostile, Platform: intake.Canvas, ID: "1", Late: true}, failed("<script>alert(1)</script>")),
			student(intake.Identity{Name: "doubt", Platform: intake.Moodle, ID: "2"}, marks.Doubt("the disk is full")),
			student(intake.Identity{Name: "nearly", Platform: intake.Moodle, ID: "3"}, passed, failed("A secret run.")),
		},
	}
}

// published returns the files that are written for the books, one after another, by path.
func published(t *testing.T, books ...*marks.Book) map[string]string {
	t.Helper()
	dir, files := t.TempDir(), map[string]string{}
	for _, b := range books {
		if err := Class(dir, b); err != nil {
			t.Fatal(err)
		}
	}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, _ error) error {
		data, _ := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return nil
	})
	return files
}

func TestSheetsHoldTextAsTextAndNoZeroForWhatIsUndecided(t *testing.T) {
	const name = `"'=1+1;'@x,""<script>"`
	files := published(t, book())
	for path, want := range map[string]string{
		"grades.csv": "student,id,late,queue,total,notes\n" + name + ",1,late,0,0,\n" +
			"doubt,2,,,,UNDECIDED queue: the disk is full\nnearly,3,,7.5,7.5,\n",
		"canvas.csv":                    "Student,ID,Section,Homework\n" + name + ",1,,0\n",
		"moodle.csv":                    "Identifier,Full name,Grade,Last modified (grade)\nParticipant 2,doubt,,-\nParticipant 3,nearly,7.5,-\n",
		"platforms/nearly/autolab.json": `{"scores":{"queue":7.5}}` + "\n",
		"platforms/doubt/autolab.json":  `{"scores":{"queue":null}}` + "\n",
	} {
		if diff := cmp.Diff(want, files[path]); diff != "" {
			t.Errorf("%s:\n%s", path, diff)
		}
	}
	var suites struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
	}
	if err := xml.Unmarshal([]byte(files["junit.xml"]), &suites); err != nil || fmt.Sprint(suites) != "{6 3 2}" {
		t.Errorf("junit.xml has %v, %v", suites, err)
	}
	for path, content := range files {
		if strings.HasSuffix(path, ".html") && (strings.Contains(content, "<script>alert") || strings.Contains(content, `"<script>`)) {
			t.Errorf("%s has a student's markup", path)
		}
	}
}

func TestGradescopeGetsEachCheckWithItsVisibility(t *testing.T) {
	files := published(t, book())
	for student, want := range map[string]string{
		"nearly": "[queue 7.5 7.5 passed visible][queue/secret 0 2.5 failed after_published]",
		"doubt":  "[queue (UNDECIDED) <nil> <nil> failed visible][queue/secret (UNDECIDED) <nil> <nil> failed after_published]",
	} {
		var results struct {
			Output string
			Score  *float64
			Tests  []map[string]any
		}
		if err := json.Unmarshal([]byte(files["platforms/"+student+"/results.json"]), &results); err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, test := range results.Tests {
			got += fmt.Sprint([]any{test["name"], test["score"], test["max_score"], test["status"], test["visibility"]})
		}
		if got != want || (results.Score != nil) != (student == "doubt") || strings.Contains(results.Output, "secret") {
			t.Errorf("got %s after %q", got, results.Output)
		}
	}
}

func TestStudentsSeeNothingOfHiddenChecks(t *testing.T) {
	earlier := book()
	earlier.Problems[0].Checks[1].Hidden = false
	files := published(t, earlier, book())
	for path, content := range files {
		if (strings.HasPrefix(path, "feedback/") || strings.HasSuffix(path, "/junit.xml")) && strings.Contains(path+content, "secret") {
			t.Errorf("%s shows the hidden check", path)
		}
	}
	if text := files["feedback/nearly/feedback.txt"]; !strings.Contains(text, "Points: 7.5 of 7.5.\nHidden checks carry 2.5 more points") {
		t.Errorf("the feedback is:\n%s", text)
	}
	if !strings.Contains(files["revealed/nearly/index.html"], "A secret run.") || files["revealed/nearly/queue-secret.replay.json"] == "" {
		t.Error("the staff cannot see the hidden check")
	}
}
