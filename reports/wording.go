package reports

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The sentences here serve every form. All that they return is plain.

// headline returns the verdict as a claim about the name, and what qualifies the claim.
func (r *Result) headline() (claim, qualifier string) {
	name := plain(r.Name)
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

func withQualifier(claim, qualifier string) string {
	if qualifier == "" {
		return claim
	}
	return claim + " (" + qualifier + ")"
}

// passed says "is" only of a recorded history: a search speaks for the executions that it ran.
func (r *Result) passed() (predicate, qualifier string) {
	quality := phrasesFor(r.Property).quality
	scope := count(r.Executions, "sampled execution")
	switch c := r.Coverage; {
	case c != nil && c.Mode == Recorded && quality != "":
		return "is " + quality, sizeOf(c.Processes, c.Operations)
	case c != nil && c.Mode == Recorded:
		return "passed", sizeOf(c.Processes, c.Operations)
	case c != nil && c.Mode == Replayed:
		scope = "the replayed execution"
	case c != nil && c.Mode == Goroutines:
		scope = count(r.Executions, "run") + " on real goroutines"
	case c != nil && c.Mode == Exhausted && c.Preemptions != nil:
		scope = "all schedules of up to " + count(*c.Preemptions, "preemption")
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
	return count(processes, "process") + ", " + count(operations, "operation")
}

func (r *Result) evidenceSize() string {
	switch c := r.Counterexample; {
	case c == nil || c.Operations == 0:
		return ""
	case r.recorded() && c.Operations < r.Coverage.Operations:
		return "shown by " + grouped(c.Operations) + " of its " + count(r.Coverage.Operations, "operation")
	case c.Minimal:
		return "minimal: " + sizeOf(c.Processes, c.Operations)
	default:
		return sizeOf(c.Processes, c.Operations)
	}
}

// covered says what a check looked at, in a sentence or two.
func (r *Result) covered() string {
	c := r.Coverage
	if c == nil {
		return ""
	}
	if c.Mode == Recorded {
		s := "One recorded history of " + count(c.Operations, "operation") + " by " + count(c.Processes, "process")
		if c.Method != "" {
			s += " (method: " + plain(c.Method) + ")"
		}
		return s + "."
	}
	bounds := "up to " + count(c.Processes, "process") + " and " + count(c.Operations, "operation")
	workloads := "workloads"
	if c.Workloads > 0 {
		workloads = count(c.Workloads, "workload")
	}
	bounds = workloads + " with " + bounds
	if c.Crashes > 0 {
		bounds += ", up to " + count(c.Crashes, "crash")
	}
	if c.Failures > 0 {
		bounds += ", up to " + count(c.Failures, "failed base object")
	}
	executions := count(r.Executions, "execution")
	switch {
	case c.Mode == Replayed:
		return "One stored schedule, replayed."
	case r.Verdict == Violation && r.Executions > 0:
		return "Found after " + executions + r.seeded() + "."
	case r.Verdict == Violation, r.Executions == 0:
		return ""
	case r.Verdict != OK:
		return "Stopped after " + executions + " of " + bounds + r.seeded() + "."
	case c.Mode == Goroutines:
		return "Sampled under Go's own scheduler: " + executions + " of " + bounds + r.seeded() + ". Other schedules may fail."
	case c.Mode == Exhausted && c.Preemptions != nil:
		return "Exhausted: every schedule with at most " + count(*c.Preemptions, "preemption") + ", of " + bounds + " (" + executions + ")."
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

// A fact is a labelled line about a result.
type fact struct{ Label, Text string }

// facts returns what belongs with the verdict, besides the evidence.
func (r *Result) facts() (facts []fact) {
	add := func(label, text string) {
		if text != "" {
			facts = append(facts, fact{label, plain(text)})
		}
	}
	if c := r.Coverage; r.Verdict == Violation && c != nil && (c.Mode == Recorded || c.Mode == Replayed) {
		add("Covered", r.covered())
	} else if r.Verdict == Violation {
		add("Search", r.covered())
	} else {
		add("Covered", r.covered())
		if r.Verdict == OK {
			add("Checked", strings.Join(r.Checked, ", "))
		}
		if c := r.Coverage; c != nil {
			add("Values", c.Values)
			add("Exercised", strings.Join(c.Exercised, ", "))
			add("Not exercised", strings.Join(c.NotExercised, ", "))
		}
	}
	add("Classes", r.classes())
	for _, note := range r.Notes {
		add("Note", strings.Join(plainLines(note), " "))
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
		return "NOT as catalogued: the expected verdict is " + plain(string(r.Expected))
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
		remarks = append(remarks, "The system has "+count(c.N, "process")+"; those not shown are idle.")
	}
	return remarks
}

// allowed returns the results that the specification allowed, cut short if they are many.
func (c *Counterexample) allowed() []string {
	const most = 12
	var results []string
	for _, result := range c.Allowed[:min(len(c.Allowed), most)] {
		results = append(results, clip(plain(result), 200))
	}
	if more := len(c.Allowed) - most; more > 0 {
		results = append(results, count(more, "other"))
	}
	return results
}

func (c *Counterexample) allowedSentence() string {
	results := series(c.allowed(), "or")
	if o := c.Timeline.culprit(); o != nil {
		return "The specification allowed " + clip(callOf(o.label()), widestLabel) + " to return " + results + "."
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
		return "one recorded history of " + count(c.Operations, "operation")
	case c.Mode == Replayed:
		return "one replayed schedule"
	case r.Executions == 0:
		return ""
	case r.Verdict == Violation:
		return "found after " + count(r.Executions, "execution")
	case r.Verdict != OK:
		return "stopped after " + count(r.Executions, "execution")
	}
	how := "sampled"
	switch {
	case c.Mode == Goroutines:
		how = "sampled on real goroutines"
	case c.Mode == Exhausted && c.Preemptions != nil:
		how = "exhausted up to " + count(*c.Preemptions, "preemption")
	case r.Exhaustive:
		how = "exhausted"
	}
	return how + ": " + count(r.Executions, "execution") + ", up to " + count(c.Processes, "process") + " and " + count(c.Operations, "operation")
}

// Tally counts the results by verdict, as in "23 ok, 2 violations", and says whether catalogue
// entries got theirs.
func Tally(results []*Result) string {
	seen, catalogued, unexpected := map[string]int{}, 0, 0
	for _, r := range results {
		seen[r.Verdict.word()]++
		if r.unexpected() {
			unexpected++
		} else if r.Expected != "" {
			catalogued++
		}
	}
	var parts []string
	for _, v := range []Verdict{OK, Violation, Inconclusive, Error} {
		if n := seen[string(v)]; n > 0 && (v == Violation || v == Error) {
			parts = append(parts, count(n, string(v)))
		} else if n > 0 {
			parts = append(parts, grouped(n)+" "+string(v))
		}
	}
	switch s := strings.Join(parts, ", "); {
	case len(results) == 0:
		return "no results"
	case unexpected > 0:
		return s + "; " + grouped(unexpected) + " NOT as catalogued"
	case catalogued == len(results):
		return s + "; all as catalogued"
	default:
		return s
	}
}
