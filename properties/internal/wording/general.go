package wording

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/properties/internal/evidence"
	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// explainer puts a violation into words. Each pattern that it knows checks its claims against all the
// steps, not just those that are shown, and gives way to a more general one if they do not hold.
type explainer struct {
	Recording
	evidence.Violation
	// ordered is set once the words rest on one step having come before another.
	ordered bool
}

func (t *explainer) byPattern() string {
	own := t.All
	if t.Culprit.Keyed() { // those that look at all keys change none
		own = plan.Filter(own, func(s *plan.Step) bool { return s.Keyed() || !s.Def.ReadOnly })
	}
	own = plan.PlaceOf(own, t.Culprit)
	// The patterns know of one place only. What is shown of others goes back in afterwards.
	here, ours := make([]bool, len(t.H.Ops)), t.Shown
	for _, s := range own {
		here[s.Index] = true
	}
	t.Shown = plan.Filter(ours, func(s *plan.Step) bool { return here[s.Index] })
	defer func() {
		t.Shown = append(t.Shown, plan.Filter(ours, func(s *plan.Step) bool { return !here[s.Index] })...)
	}()
	switch origin := t.Spec.Origin(); {
	case t.Culprit.AnyResult:
		return ""
	case origin == spec.Counter:
		return t.ofCounter(own)
	case origin == spec.Queue, origin == spec.BoundedQueue, origin == spec.Stack, origin == spec.PriorityQueue:
		return t.ofCollection(own)
	default:
		return t.ofCell(own)
	}
}

// cite adds a step to those that are shown. More steps cannot hide the violation.
func (t *explainer) cite(s *plan.Step) { t.Shown = append(slices.Clip(t.Shown), *s) }

// longestText is the most characters of a call or a result that a sentence holds.
const longestText = 60

func clip(text string) string {
	const half = longestText / 2
	if runes := []rune(text); len(runes) > longestText {
		return string(runes[:half-1]) + "..." + string(runes[len(runes)-half+2:])
	}
	return text
}

// own returns the step's operation as the history has it, and its definition.
func (t *explainer) own(s *plan.Step) (history.Op, *spec.Operation) {
	op := t.H.Ops[s.Index]
	return op, t.Own.Operation(op.Name)
}

// call returns the step without its result, such as "x.Write(1)".
func (t *explainer) call(s *plan.Step) string {
	op, _ := t.own(s)
	op.Unchecked = true
	return clip(t.Own.Format(&op))
}

func (t *explainer) result(s *plan.Step) string {
	op, def := t.own(s)
	return clip(def.FormatResult(op.Result))
}

// withResult returns the step with its result, such as "Read() = 1".
func (t *explainer) withResult(s *plan.Step) string {
	if s.Op.Pending() {
		return "the pending " + t.call(s)
	}
	if op, def := t.own(s); !def.HasResult() || op.Unchecked {
		return t.call(s)
	}
	return t.call(s) + " = " + t.result(s)
}

func (t *explainer) who(s *plan.Step) string { return clip(t.H.ProcessName(s.Op.Process)) }

// returned begins a sentence about the culprit.
func (t *explainer) returned() string {
	return strings.TrimSpace(t.call(t.Culprit) + " returned " + t.result(t.Culprit))
}

// inWords joins the parts as a sentence does, and counts those past the first few.
func inWords(parts []string, conjunction string) string {
	const most = 6
	if len(parts) > most {
		parts = append(parts[:most-1:most-1], fmt.Sprintf("%d more", len(parts)-most+1))
	}
	if len(parts) < 2 {
		return strings.Join(parts, "")
	}
	return strings.Join(parts[:len(parts)-1], ", ") + " " + conjunction + " " + parts[len(parts)-1]
}

func times(n int) string {
	if n < 3 {
		return [...]string{"never", "once", "twice"}[n]
	}
	return fmt.Sprintf("%d times", n)
}

// verdictOn says what the specification allowed the culprit, to follow "but".
func (t *explainer) verdictOn(o evidence.Options) string {
	switch allowed := t.results(o.Allowed); {
	case len(allowed) > 0:
		return "it could only have returned " + inWords(allowed, "or")
	case o.Known && len(o.Nearest) == 0:
		return "it should have waited"
	default:
		return "no legal order of the operations allows that"
	}
}

func (t *explainer) because(o evidence.Options) string {
	whys := slices.DeleteFunc(slices.Clone(o.Whys), func(why string) bool { return why == "" })
	switch {
	case len(whys) == 0:
		return ""
	case len(o.Whys) == 1:
		return " The specification says: " + strings.TrimSuffix(whys[0], ".") + "."
	default:
		return " In one such order, the specification says: " + strings.TrimSuffix(whys[0], ".") + "."
	}
}

// showMore shows more than the violation needs, so that a reader need not wonder what else there was: all
// of a short history, or else the last few steps that are legal anywhere.
func (t *explainer) showMore() {
	const short, few = 12, 6
	around := plan.Filter(t.All, func(s *plan.Step) bool { return !t.Rule.Precedes(t.Culprit, s) })
	if len(around) > short {
		around = plan.Filter(around, func(s *plan.Step) bool { return !s.Def.HasResult() && !s.Def.Waits && len(t.Shown) < 3 })
		around = around[max(0, len(around)-few):]
	}
	t.Shown = slices.CompactFunc(plan.InPlanOrder(t.Shown, around), func(a, b plan.Step) bool { return a.Index == b.Index })
}

func (t *explainer) inGeneral(o evidence.Options) string {
	t.showMore()
	if t.Rule == plan.ProgramOrder {
		return fmt.Sprintf("%s's %s, but if each process is to keep its own order, %s.%s",
			t.who(t.Culprit), t.returned(), t.verdictOn(o), t.because(o))
	}
	around := t.Shown
	var before, during []string
	for i := range around {
		switch s := &around[i]; {
		case s.Index == t.Culprit.Index || t.Rule.Precedes(t.Culprit, s):
		case t.Rule.Precedes(s, t.Culprit):
			before = append(before, t.withResult(s))
		default:
			during = append(during, t.withResult(s))
		}
	}
	began, overlapped := "before it began", "overlapped it"
	if t.Property == plan.Quiescent {
		began, overlapped = "before the object was last idle", "ran in the same busy period"
	}
	var facts []string
	if len(before) > 0 {
		facts = append(facts, inWords(before, "and")+" had finished "+began)
	}
	if len(during) > 0 {
		facts = append(facts, inWords(during, "and")+" "+overlapped)
	}
	if len(facts) == 0 {
		return fmt.Sprintf("%s, but %s.%s", t.returned(), t.verdictOn(o), t.because(o))
	}
	verdict := t.verdictOn(o)
	if len(during) > 0 && len(o.Allowed) > 0 {
		verdict = "in any legal order of the operations " + verdict
	}
	return fmt.Sprintf("%s, but %s: %s.%s", t.returned(), verdict, strings.Join(facts, ", and "), t.because(o))
}

func (t *explainer) byPoints(o evidence.Options) string {
	t.showMore()
	var claimed []string
	for i := range t.All {
		if s := &t.All[i]; s.Op.Point != 0 && s.Call <= t.Culprit.Return {
			claimed = append(claimed, t.call(s))
		}
	}
	const most = 6
	if len(claimed) > most {
		claimed = append([]string{"..."}, claimed[len(claimed)-most:]...)
	}
	outcome := t.returned() + ", but then " + t.verdictOn(o)
	if t.Culprit.AnyResult {
		outcome = t.call(t.Culprit) + " cannot take effect at its point: it has to wait there"
	}
	if len(claimed) == 0 {
		return "The history is linearizable, but not at the points that its operations claim. " + outcome + "."
	}
	return fmt.Sprintf("The history is linearizable, but not at the points that its operations claim, which put "+
		"them in the order %s. %s.%s", strings.Join(claimed, ", "), outcome, t.because(o))
}

// ofCounter tells of a count outside the range that the updates around it can explain.
func (t *explainer) ofCounter(steps []plan.Step) string {
	change := func(s *plan.Step) int {
		if s.Def.Name == "Increment" {
			return 1
		}
		return s.Op.Arg.Int()
	}
	if !t.Culprit.Def.HasResult() {
		return ""
	}
	certain, up, down := t.ValueRead(t.Spec.Initial()).Int(), 0, 0
	for i := range steps {
		switch s := &steps[i]; {
		case s.Index == t.Culprit.Index || t.Rule.Precedes(t.Culprit, s):
		case t.Rule.Precedes(s, t.Culprit):
			certain += change(s)
		default:
			up, down = up+max(0, change(s)), down+min(0, change(s))
		}
	}
	own := change(t.Culprit)
	t.showMore()
	switch got := t.Culprit.Op.Result.Int() - own; {
	case t.Rule == plan.ProgramOrder || t.Property == plan.Quiescent:
		return ""
	case got < certain+down:
		return fmt.Sprintf("%s, but the updates that had finished before it began had brought the counter to %d, so "+
			"it could not return less than %d: an update was lost.", t.returned(), certain, certain+down+own)
	case got > certain+up:
		return fmt.Sprintf("%s, but all the updates that began before it finished could not make it more than %d.",
			t.returned(), certain+up+own)
	default:
		return ""
	}
}
