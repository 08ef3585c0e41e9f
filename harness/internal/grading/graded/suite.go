package graded

import (
	"cmp"
	"context"
	"iter"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// A suite is the searches that stand behind one job. Each has a budget of its own, so that none can crowd out
// another, and a key that widens the search only adds to them.
type suite struct {
	Job
	submission *Submission
	// shaped is the specification as the job has it, and fitted as the answer does.
	shaped, fitted *spec.Spec
	// sizes are those that the answer's source suggests.
	sizes []int
	// longest is about the most steps of a call that returned.
	longest int
	// doubts are for the instructor: what a pass has not looked at.
	doubts []string
}

// A trial is one search.
type trial struct {
	Job
	// workloads, if set, are searched in place of generated ones.
	workloads []generators.Workload
	// extra marks a search that the grader adds. It leaves small workloads to the others.
	extra bool
}

// Budgets that no key sets.
const (
	// usualExecutions is what the extra searches take their shares of, if the problem has no budget.
	usualExecutions = 30_000
	usualStepLimit  = 5000
	// extraSteps is how long a call may outlast the step limit before it is taken to be endless.
	extraSteps = 2_000_000
	// extraStates is the budget for a claim of fairness in an extra search, and proofStates that for a proof.
	extraStates, proofStates = 10_000, 500_000
	// shrinkSteps is less than the harness's own, since a class has many wrong answers.
	shrinkSteps = 3_000_000
	// largestSize is the most items that an object is filled with.
	largestSize = 5000
)

func tuned(apply func(*engine.Options)) harness.Option {
	return engine.NewOption(apply).(harness.Option)
}

func (s *suite) try(t *trial, more ...harness.Option) *reports.Result {
	if t.workloads != nil {
		t.Fairness = nil // that is about runs without end
	}
	options, _ := t.Options() // the job's have been made once
	options = append(options, when(t.workloads != nil, harness.Workloads(t.workloads...)), tuned(func(o *engine.Options) {
		o.SkipSmall, o.ShrinkSteps = t.extra, shrinkSteps
		if t.extra {
			o.States = extraStates
		} else if t.Prove {
			o.States = proofStates
		}
		// The rest of the memory is for the collector, and for the judge.
		o.Memory = int(min(debug.SetMemoryLimit(-1)/3>>20, 1000))
		if !s.limits(t.extra) {
			o.ExtraSteps = extraSteps
		}
	}))
	return harness.Run(context.Background(), s.shaped, s.submission.subject(&s.Job, s.shaped), append(options, more...)...)
}

// limits reports whether the problem's own step limit holds in a search.
func (s *suite) limits(extra bool) bool { return s.StepLimit != 0 && !extra }

// run returns the first finding, with the job that found it, or else what all the searches come to.
func (s *suite) run() (*reports.Result, *Job) {
	if s.Serial {
		return s.try(&trial{Job: s.Job}), &s.Job
	}
	pace := s.measure()
	if claim := s.emptyClaim(); claim != "" {
		return refusal(&s.Job, ClaimApplies, "none of its methods is one that "+claim+" is about: add one that is").Result, &s.Job
	}
	var total *reports.Result
	for t := range s.trials() {
		result := pace.try(&t)
		switch {
		case result.Verdict == reports.Inconclusive && strings.Contains(result.Message, "doorway"):
			return refusal(&s.Job, DoorwayMarked, result.Message).Result, &s.Job
		case result.Verdict == reports.Inconclusive && t.extra && total != nil && !StillRunning(result):
			s.doubt("an extra search was undecided: " + result.Message)
		case result.Verdict == reports.Error && t.extra && strings.Contains(result.Message, "does not fit parameter"):
			s.doubt("its parameters are narrower than int, so some values were not tried")
		case result.Verdict != reports.OK:
			if total != nil {
				result.Executions += total.Executions
			}
			return result, &t.Job
		case total == nil:
			total = result
		default:
			absorb(total, result)
		}
	}
	return total, &s.Job
}

// emptyClaim returns a claim that says nothing of the operations that the answer has, or "".
func (s *suite) emptyClaim() string {
	lacks := func(waits bool) bool {
		return s.fitted != nil && !slices.ContainsFunc(s.fitted.Operations(), func(op *spec.Operation) bool { return op.Waits == waits && !op.Releases })
	}
	switch {
	case len(s.Fairness) > 0 && lacks(true):
		return s.Fairness[len(s.Fairness)-1]
	case !lacks(false):
		return ""
	case s.claimsWaitFree():
		return "wait-free"
	default:
		return s.Progress
	}
}

func (s *suite) doubt(text string) {
	if !slices.Contains(s.doubts, text) {
		s.doubts = append(s.doubts, text)
	}
}

// absorb adds one pass to another.
func absorb(total, part *reports.Result) {
	const beyond = "Larger workloads were sampled too."
	sum, c := total.Coverage, part.Coverage
	if c.Code != nil && (sum.Code == nil || c.Code.Ran > sum.Code.Ran) {
		sum.Code = c.Code
	}
	if total.Exhaustive || total.Unbounded { // its bounds say what is sure, and must stay as they are
		if !slices.Contains(total.Notes, beyond) {
			total.Notes = append(total.Notes, beyond)
		}
		return
	}
	total.Executions += part.Executions
	sum.Workloads, sum.Steps = sum.Workloads+c.Workloads, sum.Steps+c.Steps
	sum.Processes, sum.Operations, sum.Crashes = max(sum.Processes, c.Processes), max(sum.Operations, c.Operations), max(sum.Crashes, c.Crashes)
}

// trials lists the searches, those with the smallest workloads first.
func (s *suite) trials() iter.Seq[trial] {
	return func(yield func(trial) bool) {
		for _, group := range []func() []trial{s.asked, s.markers, s.crowded, s.long} {
			for _, t := range group() {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// usual returns the job with each key that widens the search put back, and the changes that set them again.
func (s *suite) usual() (job Job, widenings []func(*Search)) {
	job = s.Job
	shape := engine.ShapeOf(s.shaped, run.Subject{}, &engine.Options{})
	if most := cmp.Or(s.Processes, s.System); most > shape.Processes {
		job.Processes, widenings = shape.Processes, append(widenings, func(k *Search) { k.Processes = most })
	}
	if s.Calls > shape.Calls {
		job.Calls, widenings = 0, append(widenings, func(k *Search) { k.Calls = s.Calls })
	}
	if s.Fill != nil && *s.Fill > s.submission.usualFill() {
		job.Fill, widenings = nil, append(widenings, func(k *Search) { k.Fill = s.Fill })
	}
	if s.Exhaustive > 0 || s.Prove {
		job.Exhaustive, job.Prove, job.Executions = 0, false, 0
	}
	return job, widenings
}

// asked returns the usual search, and one for each combination of the keys that widen it.
func (s *suite) asked() (trials []trial) {
	usual, widenings := s.usual()
	if s.Exhaustive > 0 || s.Prove {
		trials = append(trials, trial{Job: s.Job})
	}
	sampled := []trial{{Job: usual}}
	for _, widen := range widenings {
		for _, t := range sampled {
			widen(&t.Search)
			sampled = append(sampled, t)
		}
	}
	return append(trials, sampled...)
}
