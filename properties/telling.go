package properties

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// telling puts a violation into words. Each pattern that it knows checks its claims against all the
// steps, not just those that are shown, and gives way to a more general one if they do not hold.
type telling struct {
	*Judge
	h          *history.History
	rule       rule
	all, shown []step
	culprit    *step
	// ordered is set once the words rest on one step having come before another.
	ordered bool
}

func (t *telling) byPattern() string {
	own := t.all
	if t.culprit.keyed() { // those that look at all keys change none
		own = keep(own, func(s *step) bool { return s.keyed() || !s.def.ReadOnly })
	}
	own = placeOf(own, t.culprit)
	// The patterns know of one place only. What is shown of others goes back in afterwards.
	here, ours := make([]bool, len(t.h.Ops)), t.shown
	for _, s := range own {
		here[s.index] = true
	}
	t.shown = keep(ours, func(s *step) bool { return here[s.index] })
	defer func() { t.shown = append(t.shown, keep(ours, func(s *step) bool { return !here[s.index] })...) }()
	switch origin := t.spec.Origin(); {
	case t.culprit.anyResult:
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
func (t *telling) cite(s *step) { t.shown = append(slices.Clip(t.shown), *s) }

// longestText is the most characters of a call or a result that a sentence holds.
const longestText = 60

func clip(text string) string {
	const half = longestText / 2
	if runes := []rune(text); len(runes) > longestText {
		return string(runes[:half-1]) + "..." + string(runes[len(runes)-half+2:])
	}
	return text
}

// call returns the step without its result, such as "x.Write(1)".
func call(s *step) string {
	if s.op.Object != "" {
		return clip(s.op.Object + "." + s.def.FormatCall(s.op.Arg))
	}
	return clip(s.def.FormatCall(s.op.Arg))
}

func result(s *step) string { return clip(s.def.FormatResult(s.op.Result)) }

// whole returns the step with its result, such as "Read() = 1".
func whole(s *step) string {
	if s.op.Pending() {
		return "the pending " + call(s)
	}
	if !s.def.HasResult() {
		return call(s)
	}
	return call(s) + " = " + result(s)
}

func (t *telling) who(s *step) string { return clip(t.h.ProcessName(s.op.Process)) }

// returned begins a sentence about the culprit.
func (t *telling) returned() string {
	return strings.TrimSpace(call(t.culprit) + " returned " + result(t.culprit))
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
func (t *telling) verdictOn(o options) string {
	switch allowed := t.results(o.allowed); {
	case len(allowed) > 0:
		return "it could only have returned " + inWords(allowed, "or")
	case o.known && len(o.nearest) == 0:
		return "it should have waited"
	default:
		return "no legal order of the operations allows that"
	}
}

func (t *telling) because(o options) string {
	whys := slices.DeleteFunc(slices.Clone(o.whys), func(why string) bool { return why == "" })
	switch {
	case len(whys) == 0:
		return ""
	case len(o.whys) == 1:
		return " The specification says: " + strings.TrimSuffix(whys[0], ".") + "."
	default:
		return " In one such order, the specification says: " + strings.TrimSuffix(whys[0], ".") + "."
	}
}

// showMore shows more than the violation needs, so that a reader need not wonder what else there was: all
// of a short history, or else the last few steps that are legal anywhere.
func (t *telling) showMore() {
	const short, few = 12, 6
	around := keep(t.all, func(s *step) bool { return !t.rule.precedes(t.culprit, s) })
	if len(around) > short {
		around = keep(around, func(s *step) bool { return !s.def.HasResult() && !s.def.Waits && len(t.shown) < 3 })
		around = around[max(0, len(around)-few):]
	}
	t.shown = slices.CompactFunc(inPlanOrder(t.shown, around), func(a, b step) bool { return a.index == b.index })
}

func (t *telling) inGeneral(o options) string {
	if t.showMore(); t.rule == programOrder {
		return fmt.Sprintf("%s's %s, but if each process is to keep its own order, %s.%s",
			t.who(t.culprit), t.returned(), t.verdictOn(o), t.because(o))
	}
	around := t.shown
	var before, during []string
	for i := range around {
		switch s := &around[i]; {
		case s.index == t.culprit.index || t.rule.precedes(t.culprit, s):
		case t.rule.precedes(s, t.culprit):
			before = append(before, whole(s))
		default:
			during = append(during, whole(s))
		}
	}
	began, overlapped := "before it began", "overlapped it"
	if t.property == Quiescent {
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
	if len(during) > 0 && len(o.allowed) > 0 {
		verdict = "in any legal order of the operations " + verdict
	}
	return fmt.Sprintf("%s, but %s: %s.%s", t.returned(), verdict, strings.Join(facts, ", and "), t.because(o))
}

func (t *telling) byPoints(o options) string {
	t.showMore()
	var claimed []string
	for i := range t.all {
		if s := &t.all[i]; s.op.Point != 0 && s.call <= t.culprit.ret {
			claimed = append(claimed, call(s))
		}
	}
	const most = 6
	if len(claimed) > most {
		claimed = append([]string{"..."}, claimed[len(claimed)-most:]...)
	}
	outcome := t.returned() + ", but then " + t.verdictOn(o)
	if t.culprit.anyResult {
		outcome = call(t.culprit) + " cannot take effect at its point: it has to wait there"
	}
	if len(claimed) == 0 {
		return "The history is linearizable, but not at the points that its operations claim. " + outcome + "."
	}
	return fmt.Sprintf("The history is linearizable, but not at the points that its operations claim, which put "+
		"them in the order %s. %s.%s", strings.Join(claimed, ", "), outcome, t.because(o))
}

// ofCounter tells of a count outside the range that the updates around it can explain.
func (t *telling) ofCounter(steps []step) string {
	change := func(s *step) int {
		if s.def.Name == "Increment" {
			return 1
		}
		return s.op.Arg.Int()
	}
	if !t.culprit.def.HasResult() {
		return ""
	}
	certain, up, down := t.valueRead(t.spec.Initial()).Int(), 0, 0
	for i := range steps {
		switch s := &steps[i]; {
		case s.index == t.culprit.index || t.rule.precedes(t.culprit, s):
		case t.rule.precedes(s, t.culprit):
			certain += change(s)
		default:
			up, down = up+max(0, change(s)), down+min(0, change(s))
		}
	}
	own := change(t.culprit)
	t.showMore()
	switch got := t.culprit.op.Result.Int() - own; {
	case t.rule == programOrder || t.property == Quiescent:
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
