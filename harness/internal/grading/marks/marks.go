// Package marks holds what grading has found: for one problem, one student, and a class.
package marks

import (
	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/reports"
)

// Status is what became of some points.
type Status string

// The statuses. Undecided points are for the instructor to settle, and are never shown as a zero.
const (
	Earned    Status = "earned"
	Lost      Status = "lost"
	Undecided Status = "undecided"
)

// Finding is the result of one search, or why there could be none.
type Finding struct {
	Status Status `json:"status"`
	// Result has the property that was broken even if no search was run, such as "compiles".
	Result *reports.Result `json:"result"`
	Replay *reports.Replay `json:"replay,omitempty"`
	// Early is set if it was found before any search, and so tells nothing of hidden checks.
	Early bool `json:"early,omitempty"`
}

// The faults that the grader itself finds.
const (
	Missing = "handed-in"
	Refused = "acceptable-files"
	Hangs   = "no-endless-loop"
	Stack   = "stack-limit"
	Memory  = "memory-limit"
	Flood   = "output-limit"
	Ends    = "no-crash"
)

// Fault returns the finding of a fault of the student's that has no counterexample.
func Fault(property, message string) *Finding {
	return &Finding{Status: Lost, Result: &reports.Result{
		Version: reports.Version, Verdict: reports.Error, Property: property, Message: message,
	}}
}

// Doubt returns the finding that nothing could be decided.
func Doubt(message string) *Finding {
	return &Finding{Status: Undecided, Result: &reports.Result{Version: reports.Version, Verdict: reports.Inconclusive, Message: message}}
}

// Outcome is how a student did on one problem.
type Outcome struct {
	Findings []*Finding `json:"findings"`
	// Grounds holds, for each check, the index of the finding that settles it.
	Grounds []int `json:"grounds"`
	// Review, if set, says why the instructor should read the code.
	Review string `json:"review,omitempty"`
	// Reach, if known, is how much of the answer the searches ran.
	Reach *Reach `json:"reach,omitempty"`
}

// Reach counts the statements of an answer.
type Reach struct {
	Ran   int `json:"ran"`
	Total int `json:"total"`
	// Idle names the functions that never ran.
	Idle []string `json:"idle,omitempty"`
}

// Percent returns the share that ran.
func (r *Reach) Percent() int { return 100 * r.Ran / max(1, r.Total) }

// Uniform returns the outcome in which one finding settles all checks.
func Uniform(checks int, finding *Finding) *Outcome {
	return &Outcome{Findings: []*Finding{finding}, Grounds: make([]int, checks)}
}

// Early is like [Uniform], for what is found before any search.
func Early(checks int, finding *Finding) *Outcome {
	finding.Early = true
	return Uniform(checks, finding)
}

// Of returns the finding that settles a check.
func (o *Outcome) Of(check int) *Finding { return o.Findings[o.Grounds[check]] }

// Decided reports whether every check is earned or lost.
func (o *Outcome) Decided() bool {
	for check := range o.Grounds {
		if o.Of(check).Status == Undecided {
			return false
		}
	}
	return true
}

// Fits reports whether an outcome that was read from a file is one for so many checks.
func (o *Outcome) Fits(checks int) bool {
	if o == nil || len(o.Grounds) != checks {
		return false
	}
	for _, i := range o.Grounds {
		if i < 0 || i >= len(o.Findings) || o.Findings[i] == nil || o.Findings[i].Result == nil {
			return false
		}
	}
	return true
}

// Problem is a problem as far as its points go.
type Problem struct {
	Name   string  `json:"name"`
	Checks []Check `json:"checks"`
}

// Check is a check as far as its points go.
type Check struct {
	Name   string            `json:"name"`
	Points assignment.Points `json:"tenThousandths"`
	Hidden bool              `json:"hidden,omitempty"`
}

// Student is a student with an outcome for each problem.
type Student struct {
	intake.Identity
	Outcomes []*Outcome `json:"outcomes"`
}

// Score is a sum of points.
type Score struct {
	Earned, Most assignment.Points
	// Open is set if some of the points are undecided, so that Earned is no mark.
	Open bool
}

// Cell returns the mark as a spreadsheet has it, which is empty if there is none.
func (s Score) Cell() string {
	if s.Open {
		return ""
	}
	return s.Earned.String()
}

func (s Score) String() string {
	if s.Open {
		return "undecided, of " + s.Most.String()
	}
	return s.Earned.String() + " of " + s.Most.String()
}

// Plus returns the sum of two scores.
func (s Score) Plus(t Score) Score {
	return Score{s.Earned + t.Earned, s.Most + t.Most, s.Open || t.Open}
}

// Score returns what a finding makes of the check.
func (c Check) Score(f *Finding) Score {
	if f.Status == Earned {
		return Score{Earned: c.Points, Most: c.Points}
	}
	return Score{Most: c.Points, Open: f.Status != Lost}
}

// Audience is who is to see some marks.
type Audience bool

// The audiences.
const (
	ForStudent Audience = false
	ForStaff   Audience = true
)

// Sees reports whether the audience may know of the check.
func (a Audience) Sees(c Check) bool { return a == ForStaff || !c.Hidden }

// Score sums the checks that the audience sees.
func (p *Problem) Score(o *Outcome, audience Audience) (sum Score) {
	for i, c := range p.Checks {
		if audience.Sees(c) {
			sum = sum.Plus(c.Score(o.Of(i)))
		}
	}
	return sum
}
