package publish

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/reports"
)

type gradescopeResults struct {
	// Score is needed if some test has none. It is left out otherwise, since it overrides the tests' sum.
	Score            *float64         `json:"score,omitempty"`
	Output           string           `json:"output"`
	OutputFormat     string           `json:"output_format"`
	StdoutVisibility string           `json:"stdout_visibility"`
	Tests            []gradescopeTest `json:"tests"`
}

type gradescopeTest struct {
	Name         string   `json:"name"`
	NameFormat   string   `json:"name_format"`
	Score        *float64 `json:"score,omitempty"`
	MaxScore     *float64 `json:"max_score,omitempty"`
	Status       string   `json:"status"`
	Output       string   `json:"output"`
	OutputFormat string   `json:"output_format"`
	Visibility   string   `json:"visibility"`
}

// Gradescope writes a student's results.json. An undecided check has no score, and a hidden one shows
// once the grades are published.
func Gradescope(path string, b *marks.Book, s *marks.Student) error {
	visible := NewFeedback(b, s, marks.ForStudent)
	results := gradescopeResults{Output: strings.Join(visible.summary(), "\n"), OutputFormat: "text", StdoutVisibility: "hidden"}
	if total := b.Total(s, marks.ForStaff); total.Open {
		results.Score = new(total.Earned.Float())
	}
	for _, r := range visible.Results {
		if !slices.ContainsFunc(visible.rows, func(row row) bool { return row.result == r }) {
			results.Output += "\n\n" + evidence(r)
		}
	}
	add := func(r row, visibility string) {
		test := gradescopeTest{
			Name: r.name, NameFormat: "text", Status: "failed", Output: evidence(r.result), OutputFormat: "text", Visibility: visibility,
		}
		if r.status == marks.Undecided {
			test.Name, test.Output = r.name+" (UNDECIDED)", undecidedNotice+"\n\n"+test.Output
		} else {
			test.Score, test.MaxScore = new(r.score.Earned.Float()), new(r.score.Most.Float())
		}
		if r.status == marks.Earned {
			test.Status = "passed"
		}
		results.Tests = append(results.Tests, test)
	}
	for _, r := range visible.rows {
		add(r, "visible")
	}
	for _, r := range NewFeedback(b, s, marks.ForStaff).rows {
		if r.check.Hidden {
			add(r, "after_published")
		}
	}
	data, err := json.MarshalIndent(results, "", "  ")
	if err != nil {
		return err
	}
	return writeAll(filepath.Dir(path), map[string][]byte{filepath.Base(path): append(data, '\n')})
}

// evidence returns the report with its replay, for a platform that shows text and hands out no files.
func evidence(r *reports.Result) string {
	const longest = 24 << 10
	report := text.Clip(reports.Text(r, reports.TextOptions{}), longest)
	if r.Counterexample == nil || r.Counterexample.Replay == nil {
		return report
	}
	replay, err := json.Marshal(r.Counterexample.Replay)
	if err != nil || len(replay) > longest {
		return report + "\nTo get the replay, run interleave grade one on your folder.\n"
	}
	return fmt.Sprintf("%s\nSave the next line as lost.replay.json, and run: interleave replay lost.replay.json --dir YOUR-FOLDER\n%s\n", report, replay)
}

// Autolab returns the line that Autolab reads a student's scores from. A problem that is undecided has null,
// which leaves its score blank: with no scores at all, Autolab would give 0 for every problem.
func Autolab(b *marks.Book, s *marks.Student) string {
	scores := map[string]*float64{}
	for i, p := range b.Problems {
		score := p.Score(s.Outcomes[i], marks.ForStaff)
		scores[p.Name] = nil
		if !score.Open {
			scores[p.Name] = new(score.Earned.Float())
		}
	}
	data, _ := json.Marshal(map[string]any{"scores": scores}) // finite numbers always encode
	return string(data) + "\n"
}

// cases returns a result for each check, named for it. An undecided one is an error, so that no CI takes it for a pass.
func (f *Feedback) cases(prefix string) (results []*reports.Result) {
	for _, r := range f.rows {
		result := *r.result
		result.Name = prefix + r.name
		if r.status == marks.Undecided {
			result.Verdict, result.Message = reports.Error, "UNDECIDED: "+result.Message
		}
		results = append(results, &result)
	}
	return results
}

func junit(dir string, results []*reports.Result) error {
	var b bytes.Buffer
	if err := reports.JUnit(&b, results); err != nil {
		return err
	}
	return writeAll(dir, map[string][]byte{"junit.xml": b.Bytes()})
}

// JUnit writes junit.xml to dir, with a test case for each check.
func (f *Feedback) JUnit(dir string) error { return junit(dir, f.cases("")) }

// platforms writes a student's results.json, autolab.json and junit.xml. The last has no hidden checks.
func platforms(dir string, b *marks.Book, s *marks.Student) error {
	return cmp.Or(
		Gradescope(filepath.Join(dir, "results.json"), b, s), NewFeedback(b, s, marks.ForStudent).JUnit(dir),
		writeAll(dir, map[string][]byte{"autolab.json": []byte(Autolab(b, s))}),
	)
}
