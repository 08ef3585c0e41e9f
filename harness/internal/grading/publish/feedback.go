package publish

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/reports"
)

// Feedback is one student's marks, as an audience may see them.
type Feedback struct {
	book     *marks.Book
	student  *marks.Student
	audience marks.Audience
	// Results are the findings that stand behind the marks, each once.
	Results []*reports.Result
	rows    []row
}

// A row is a check with its finding.
type row struct {
	name   string
	check  marks.Check
	score  marks.Score
	status marks.Status
	result *reports.Result
}

// NewFeedback returns the feedback of a student of the book.
func NewFeedback(b *marks.Book, s *marks.Student, audience marks.Audience) *Feedback {
	f := &Feedback{book: b, student: s, audience: audience}
	for i, p := range b.Problems {
		outcome, shown := s.Outcomes[i], map[*marks.Finding]*reports.Result{}
		for j, c := range p.Checks {
			finding := outcome.Of(j)
			if shown[finding] == nil && (audience.Sees(c) || finding.Early) {
				shown[finding] = resultOf(finding, findingName(&p, outcome, j, audience))
				f.Results = append(f.Results, shown[finding])
			}
			if audience.Sees(c) {
				f.rows = append(f.rows, row{checkName(&p, c), c, c.Score(finding), finding.Status, shown[finding]})
			}
		}
	}
	return f
}

func checkName(p *marks.Problem, c marks.Check) string {
	if c.Name == assignment.All {
		return p.Name
	}
	return p.Name + "/" + c.Name
}

// findingName is that of the check if the finding settles just one, and else that of the problem.
func findingName(p *marks.Problem, o *marks.Outcome, check int, audience marks.Audience) string {
	for i, c := range p.Checks {
		if o.Of(check).Early || i != check && audience.Sees(c) && o.Grounds[i] == o.Grounds[check] {
			return p.Name
		}
	}
	return checkName(p, p.Checks[check])
}

// resultOf returns a copy that may be changed, since students with the same files share their findings.
func resultOf(f *marks.Finding, name string) *reports.Result {
	result := *f.Result
	result.Name = name
	if result.Counterexample != nil {
		result.Counterexample = new(*result.Counterexample)
		if f.Replay != nil {
			result.Counterexample.Replay = new(*f.Replay)
			result.Counterexample.Replay.Name = name
		}
	}
	return &result
}

// faults words the findings that have no counterexample.
var faults = map[string]string{
	marks.Missing: "was not handed in", marks.Refused: "has files that are refused", marks.Hangs: "loops for ever",
	marks.Stack: "overflows its stack", marks.Memory: "runs out of memory", marks.Flood: "floods the output", marks.Ends: "crashes",
	vet.Compile: "does not compile", vet.Import: "has an import that is not allowed", vet.Signature: "cannot be called as it is written",
	vet.Construct: "uses a construct that is not allowed", vet.Sharing: "shares state outside its base objects",
	graded.ClaimApplies: "has no method that the claim is about", graded.DoorwayMarked: "does not mark its doorway",
	graded.FirstComeFirstServed: "is not first-come-first-served",
	graded.RequiredMethods:      "lacks a required method", "repeatable": "does not repeat itself",
	"no-panic": "panics", "no-deadlock": "deadlocks", "no-livelock": "livelocks", "step-limit": "never returns",
	"allowed-objects": "uses a base object that is not allowed", "race-free": "has a data race",
	"step-bound": "exceeds its step bound", "sequential": "is not sequentially consistent", "quiescent": "is not quiescently consistent",
}

// gist says in a few words what a finding is.
func gist(r *reports.Result) string {
	switch {
	case r.Verdict == reports.OK:
		return "passed"
	case r.Verdict == reports.Inconclusive:
		return "UNDECIDED"
	case r.Verdict == reports.Error:
		return cmp.Or(faults[r.Property], faults[vet.Signature])
	case slices.Contains([]string{"linearizable", "regular", "safe", "opaque", "adaptive"}, r.Property), strings.HasSuffix(r.Property, "-free"):
		return cmp.Or(faults[r.Property], "is not "+r.Property)
	default:
		return cmp.Or(faults[r.Property], "violates "+r.Property)
	}
}

const undecidedNotice = "The grader could not decide some points. They are not lost: the instructor will settle them."

func (f *Feedback) summary() []string {
	total := f.book.Total(f.student, f.audience)
	lines := []string{"Points: " + total.String() + "."}
	if total.Open {
		lines = append(lines, undecidedNotice)
	}
	if hidden := f.book.Total(f.student, marks.ForStaff).Most - total.Most; hidden > 0 {
		lines = append(lines, fmt.Sprintf("Hidden checks carry %v more points, which are not shown here.", hidden))
	}
	return lines
}

func (f *Feedback) table() [][]string {
	table := [][]string{{"Check", "Points", "Finding"}}
	for _, r := range f.rows {
		name := r.name
		if r.check.Hidden {
			name += " (hidden)"
		}
		table = append(table, []string{name, r.score.String(), gist(r.result)})
	}
	return table
}

// failuresFirst returns the results in the order in which a student wants them.
func (f *Feedback) failuresFirst() []*reports.Result {
	passed := func(r *reports.Result) bool { return r.Verdict == reports.OK }
	failed := func(r *reports.Result) bool { return !passed(r) }
	return append(slices.DeleteFunc(slices.Clone(f.Results), passed), slices.DeleteFunc(slices.Clone(f.Results), failed)...)
}

// Text returns the evidence for each lost point, then the marks.
func (f *Feedback) Text() string {
	var b strings.Builder
	for _, r := range f.Results {
		if r.Verdict != reports.OK {
			fmt.Fprintln(&b, reports.Text(r, reports.TextOptions{}))
		}
	}
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, cells := range f.table() {
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	_ = table.Flush() // a strings.Builder does not fail
	return b.String() + "\n" + strings.Join(f.summary(), "\n") + "\n"
}

// Write writes the page, its text and the replays to dir, and removes the replays of an earlier run. If
// submission is set, the replay commands are for this machine; if not, for wherever the student puts the files.
func (f *Feedback) Write(dir, submission string) error {
	var written []string
	for _, r := range f.Results {
		path, err := reports.WriteReplay(dir, r)
		if err != nil {
			return err
		}
		written = append(written, filepath.Base(path))
		if path != "" && submission == "" {
			r.Counterexample.ReplayCommand = "interleave replay " + filepath.Base(path) + " --dir YOUR-FOLDER"
		} else if path != "" && submission != "." {
			r.Counterexample.ReplayCommand += " --dir " + text.ShellWord(submission)
		}
	}
	if submission == "" {
		removeOthers(dir, ".replay.json", written)
	}
	var page bytes.Buffer
	if err := reports.HTML(&page, reports.Page{
		Title: f.book.Name + ": " + f.student.Name, Preamble: f.summary(), Table: f.table(), Results: f.failuresFirst(),
	}); err != nil {
		return err
	}
	return writeAll(dir, map[string][]byte{"index.html": page.Bytes(), "feedback.txt": []byte(f.Text())})
}

// removeOthers removes what an earlier run wrote to a folder of ours and this one did not.
func removeOthers(dir, suffix string, kept []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), suffix) && !slices.Contains(kept, entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
