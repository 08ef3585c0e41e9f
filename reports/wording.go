package reports

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// The sentences here serve every form. All that they return is plain.

// headline returns the verdict as a claim about the name, and what qualifies the claim.
func (r *Result) headline() (claim, qualifier string) {
	name := plain.Line(r.Name)
	predicate, qualifier := r.predicate()
	if r.Verdict == OK || r.Verdict == Violation {
		return strings.TrimSpace(name + " " + predicate), qualifier
	}
	return strings.TrimPrefix(name+": "+predicate, ": "), qualifier
}

func (r *Result) predicate() (predicate, qualifier string) {
	switch r.Verdict {
	case Violation:
		return phrasesFor(r.Property).broken, r.evidenceSize()
	case OK:
		return r.passed()
	case Inconclusive:
		return "inconclusive", ""
	default:
		return "error", ""
	}
}

// passed says "is" only of a recorded history: a search speaks for the executions that it ran.
func (r *Result) passed() (predicate, qualifier string) {
	if r.Test != nil {
		return r.testPassed()
	}
	quality := phrasesFor(r.Property).quality
	scope := plain.Count(r.Executions, "sampled execution")
	switch c := r.Coverage; {
	case c != nil && c.Mode == Recorded && quality != "":
		return "is " + quality, sizeOf(c.Processes, c.Operations)
	case c != nil && c.Mode == Recorded:
		return "passed", sizeOf(c.Processes, c.Operations)
	case c != nil && r.Unbounded && quality != "":
		return "is " + quality, "proved for any number of operations by " + plain.Count(c.Processes, "process")
	case c != nil && r.Unbounded:
		return "passed", "proved for all runs of " + plain.Count(c.Processes, "process")
	case c != nil && c.Mode == Replayed:
		scope = "the replayed execution"
	case c != nil && c.Mode == Goroutines:
		scope = plain.Count(r.Executions, "run") + " on real goroutines"
	case c != nil && c.Mode == Exhausted && c.Preemptions != nil:
		scope = "all schedules of up to " + plain.Count(*c.Preemptions, "preemption")
	case c != nil && r.Exhaustive:
		scope = "all schedules up to " + sizeOf(c.Processes, c.Operations)
	}
	if quality == "" {
		quality = "no violation"
	}
	return "passed", quality + " in " + scope
}

func (r *Result) recorded() bool { return r.Coverage != nil && r.Coverage.Mode == Recorded }

func sizeOf(processes, operations int) string {
	return plain.Count(processes, "process") + ", " + plain.Count(operations, "operation")
}

func (r *Result) evidenceSize() string {
	switch c := r.Counterexample; {
	case c == nil || c.Operations == 0:
		return ""
	case r.recorded() && c.Operations < r.Coverage.Operations:
		return "shown by " + plain.Grouped(c.Operations) + " of its " + plain.Count(r.Coverage.Operations, "operation")
	case c.Minimal:
		return "minimal: " + sizeOf(c.Processes, c.Operations)
	default:
		return sizeOf(c.Processes, c.Operations)
	}
}

// covered says what a check looked at, in a sentence or two.
func (r *Result) covered() string {
	c := r.Coverage
	if c == nil && r.Verdict == Inconclusive && r.Executions > 0 {
		return "Stopped after " + plain.Count(r.Executions, "execution") + r.seeded() + "."
	}
	if c == nil {
		return ""
	}
	if c.Mode == Recorded {
		s := "One recorded history of " + plain.Count(c.Operations, "operation") + " by " + plain.Count(c.Processes, "process")
		if c.Method != "" {
			s += " (method: " + plain.Line(c.Method) + ")"
		}
		return s + "."
	}
	bounds := "up to " + plain.Count(c.Processes, "process") + " and " + plain.Count(c.Operations, "operation")
	workloads := "workloads"
	if c.Workloads > 0 {
		workloads = plain.Count(c.Workloads, "workload")
	}
	bounds = workloads + " with " + bounds
	if c.Crashes > 0 {
		bounds += ", up to " + plain.Count(c.Crashes, "crash")
	}
	if c.Failures > 0 {
		bounds += ", up to " + plain.Count(c.Failures, "failed base object")
	}
	executions := plain.Count(r.Executions, "execution")
	switch {
	case c.Mode == Replayed:
		return "One stored schedule, replayed."
	case r.Verdict == Violation && r.Executions > 0:
		return "Found after " + executions + r.seeded() + "."
	case r.Verdict == Violation, r.Executions == 0:
		return ""
	case r.Test != nil:
		return r.testCovered()
	case r.Verdict != OK:
		return "Stopped after " + executions + " of " + bounds + r.seeded() + "."
	case r.Unbounded:
		return "Proved: all " + plain.Count(c.States, "state") + " that up to " + plain.Count(c.Processes, "process") +
			" can reach, however many calls they make."
	case r.Exhaustive && c.States > 0:
		return "Exhausted: every schedule of " + bounds + " (" + plain.Count(c.States, "state") + " and " + executions + ")."
	case c.Mode == Goroutines:
		return "Sampled under Go's own scheduler: " + executions + " of " + bounds + r.seeded() + ". Other schedules may fail."
	case c.Mode == Exhausted && c.Preemptions != nil:
		return "Exhausted: every schedule with at most " + plain.Count(*c.Preemptions, "preemption") + ", of " + bounds + " (" + executions + ")."
	case r.Exhaustive:
		return "Exhausted: every schedule of " + bounds + " (" + executions + ")."
	default:
		return "Sampled, not exhausted: " + executions + " of " + bounds + r.seeded() + "."
	}
}

func (r *Result) seeded() string {
	if r.Seed == 0 {
		return ""
	}
	return fmt.Sprintf(" (seed %d)", r.Seed)
}

// facts returns what belongs with the verdict, besides the evidence.
func (r *Result) facts() (facts []view.Fact) {
	add := func(label, text string) {
		if text != "" {
			facts = append(facts, view.Fact{Label: label, Text: plain.Line(text)})
		}
	}
	add("Object", r.Constructor)
	if c := r.Coverage; r.Verdict == Violation && c != nil && (c.Mode == Recorded || c.Mode == Replayed) {
		add("Covered", r.covered())
	} else if r.Verdict == Violation {
		add("Search", r.covered())
	} else {
		add("Covered", r.covered())
		if r.Verdict == OK {
			add("Checked", strings.Join(r.Checked, ", "))
		}
		if c := r.Coverage; c != nil && r.Methods == nil {
			add("Values", c.Values)
			add("Exercised", strings.Join(c.Exercised, ", "))
			add("Not exercised", strings.Join(c.NotExercised, ", "))
			add("Held fixed", strings.Join(c.HeldFixed, ", "))
		}
		if c := r.Coverage; c != nil && c.Code != nil {
			add("Code", c.Code.share())
			add("Never ran", c.Code.neverRan())
		}
	}
	if r.Test != nil && r.Verdict != OK {
		add("Package", r.Test.Package)
	}
	if c := r.Coverage; c != nil && c.Code != nil {
		add("Modules", strings.Join(c.Code.Modules, ", "))
	}
	add("Classes", r.classes())
	for _, note := range r.Notes {
		add("Note", strings.Join(plain.Lines(note), " "))
	}
	return facts
}

// classes lists the properties of a recorded history, strongest first.
func (r *Result) classes() string {
	order := []string{"safe", "regular", "quiescent", "sequential", "opaque", "linearizable"}
	names := slices.Sorted(maps.Keys(r.Classes))
	slices.SortStableFunc(names, func(a, b string) int { return slices.Index(order, b) - slices.Index(order, a) })
	for i, name := range names {
		if quality := phrasesFor(name).quality; quality != "" {
			names[i] = quality
		}
		switch verdict := r.Classes[name]; verdict {
		case OK:
		case Violation:
			names[i] = "not " + names[i]
		default:
			names[i] += ": " + string(verdict)
		}
	}
	return strings.Join(names, "; ")
}

// catalogued says whether a catalogue entry got its verdict, and is empty for other results.
func (r *Result) catalogued() string {
	switch {
	case r.Expected == "":
		return ""
	case r.Verdict == r.Expected && r.Verdict == Violation:
		return "as catalogued (this variant is broken on purpose)"
	case r.Verdict == r.Expected:
		return "as catalogued"
	case r.Expected == Violation:
		return "NOT as catalogued: a violation was expected"
	case r.Expected == OK:
		return "NOT as catalogued: it was expected to pass"
	default:
		return "NOT as catalogued: the expected verdict is " + plain.Line(string(r.Expected))
	}
}

// remarks returns what the counterexample's own fields add to its reason.
func (r *Result) remarks() (remarks []string) {
	c := r.Counterexample
	switch {
	case !c.Sequential || c.Operations <= 1:
	case r.Property == "race-free":
		remarks = append(remarks, "The operations do not overlap in this schedule, but nothing keeps them apart.")
	case r.recorded():
		remarks = append(remarks, "No two of these operations overlap.")
	default:
		remarks = append(remarks, "No two operations overlap: this bug needs no concurrency.")
	}
	if c.N > c.Processes && c.Processes > 0 {
		remarks = append(remarks, "The system has "+plain.Count(c.N, "process")+"; those not shown are idle.")
	}
	return remarks
}

// allowed returns the results that the specification allowed, cut short if they are many.
func (c *Counterexample) allowed() []string {
	const most = 12
	var results []string
	for _, result := range c.Allowed[:min(len(c.Allowed), most)] {
		results = append(results, plain.Clip(plain.Line(result), 200))
	}
	if more := len(c.Allowed) - most; more > 0 {
		results = append(results, plain.Count(more, "other"))
	}
	return results
}

func (c *Counterexample) allowedSentence(t *view.Timeline) string {
	results := plain.Series(c.allowed(), "or")
	if i := t.Culprit(); i >= 0 {
		return "The specification allowed " + plain.Clip(view.CallOf(t.Op(i).Label()), layout.WidestLabel) + " to return " + results + "."
	}
	return "The specification allowed the result " + results + "."
}

// word is the verdict as a label.
func (v Verdict) word() string {
	if v == OK || v == Violation || v == Inconclusive {
		return string(v)
	}
	return string(Error)
}

func (r *Result) unexpected() bool { return r.Expected != "" && r.Verdict != r.Expected }

// extent is covered in a few words, with none of users' text.
func (r *Result) extent() string {
	c := r.Coverage
	switch {
	case c == nil:
		return ""
	case c.Mode == Recorded:
		return "one recorded history of " + plain.Count(c.Operations, "operation")
	case c.Mode == Replayed:
		return "one replayed schedule"
	case r.Executions == 0:
		return ""
	case r.Verdict == Violation:
		return "found after " + plain.Count(r.Executions, "execution")
	case r.Test != nil:
		return r.testExtent()
	case r.Verdict != OK:
		return "stopped after " + plain.Count(r.Executions, "execution")
	}
	how := "sampled"
	switch {
	case c.Mode == Goroutines:
		how = "sampled on real goroutines"
	case c.Mode == Exhausted && c.Preemptions != nil:
		how = "exhausted up to " + plain.Count(*c.Preemptions, "preemption")
	case r.Exhaustive:
		how = "exhausted"
	}
	return how + ": " + plain.Count(r.Executions, "execution") + ", up to " + plain.Count(c.Processes, "process") + " and " + plain.Count(c.Operations, "operation")
}
