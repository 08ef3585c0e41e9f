// Package view is what the renderers see of a result: its words, and the part of its history and
// schedule that is worth showing. It lets package reports declare the record and call them too.
package view

import (
	"github.com/interleave/interleave/reports/internal/plain"
)

// A Report is a result put into words. Its strings are plain, unless they are said to be raw.
type Report struct {
	Name, Spec, Property string
	// Package is that of a Go test, and Skipped says that the test skipped itself.
	Package string
	Skipped bool
	// Verdict is one of the four words below.
	Verdict string
	Status  int
	Seconds float64

	// Claim is the headline: the name and the Predicate. Qualifier says how far it goes.
	Claim, Predicate, Qualifier string
	// Meaning explains the property. OwnProperty is set if its name is a user's, and so is in Predicate.
	Meaning     string
	OwnProperty bool
	// Message holds the lines of the reason for an inconclusive verdict, or of the error.
	Message []string
	// Catalogue says whether a catalogue entry got its verdict, and is empty for other results.
	Catalogue                   string
	Unexpected, BrokenOnPurpose bool
	// Extent is what was covered, in a few words with none of users' text. Sampled is set if
	// there were several executions, and others were left out.
	Extent  string
	Sampled bool
	// Checked, NotExercised and Notes are raw.
	Checked, NotExercised, Notes []string

	// Facts belong with the verdict. WorstSteps has Curves in words, for forms that cannot plot.
	Facts, WorstSteps []Fact
	// Methods is the table of the methods of Type.
	Type    string
	Methods []Fact
	Curves  []Curve

	// Timeline is the history to show, which may be empty. Recorded is set if it came from a file.
	Timeline *Timeline
	Recorded bool
	// Evidence is nil unless there is a counterexample.
	Evidence *Evidence
}

// The verdicts, as labels.
const (
	OK           = "ok"
	Violation    = "violation"
	Inconclusive = "inconclusive"
	Error        = "error"
)

// The exit statuses that a result can call for.
const (
	StatusFine = iota
	StatusViolation
	StatusError
	StatusInconclusive
)

// A Fact is a labelled line about a result.
type Fact struct{ Label, Text string }

// A Curve holds the worst steps of one operation, by rising number of participants.
type Curve struct {
	Operation string
	Points    []Cost
}

// A Cost is a point of a curve. Bound is 0 if none is stated, and Operation is raw.
type Cost struct {
	Operation                     string
	Participants, N, Steps, Bound int
}

// Evidence is what a counterexample adds to its timeline.
type Evidence struct {
	// Reason and Diff hold lines, and Remarks sentences.
	Reason, Diff, Remarks []string
	// Allowed lists the results that the culprit could have had. AllowedSentence says the same.
	Allowed         []string
	AllowedSentence string
	Sites           []Site
	Schedule        Schedule
	// Story tells of the switches. Output holds the lines that a test logged.
	Story  []Switch
	Output []string
	// Command repeats the violation.
	Command string
}

// A Site is something that a thread does at a place.
type Site struct{ Thread, What, Place, Code string }

// Decided reports whether the verdict is a pass or a violation.
func (r *Report) Decided() bool { return r.Verdict == OK || r.Verdict == Violation }

// Headline returns the claim with its qualifier.
func (r *Report) Headline() string { return plain.WithQualifier(r.Claim, r.Qualifier) }
