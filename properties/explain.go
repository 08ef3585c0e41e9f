package properties

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// explainStates is how many states an explanation may take. Past them it is longer, but still true.
const explainStates = 2_000_000

// explain accounts for the violation that Decide has just found.
func (j *Judge) explain(h *history.History, broken Property) Explanation {
	j.budget.Grant(explainStates + 2*int64(len(h.Ops)) - j.budget.States)
	j.explaining = true
	switch stray := strayPoint(h); {
	case j.spec.IsTask():
		e := Explanation{Culprit: -1}
		_, e.Reason = j.spec.CheckTask(h)
		for i := range h.Ops {
			e.Evidence = append(e.Evidence, i)
		}
		return e
	case broken == Opaque:
		return j.explainOpacity(h)
	case broken == Regular || broken == Safe:
		return j.explainRead(h)
	case broken == Points && stray >= 0:
		return Explanation{Culprit: stray, Evidence: []int{stray}, Reason: fmt.Sprintf(
			"%s claims to take effect at a moment that is not between its call and its return.", j.spec.Format(&h.Ops[stray]))}
	case broken == Points:
		j.order(j.plan(h, Points), realTime) // Decide ended on the plan without points
	}
	return j.explainOrder(h, broken)
}

func (j *Judge) explainOrder(h *history.History, broken Property) Explanation {
	e := j.cutDown()
	t := &telling{Judge: j, h: h, rule: e.rule, all: j.steps, shown: j.asPlanned(e.shown)}
	if e.rule == realTime {
		t.rule = j.ruleFor(j.steps, broken)
	}
	t.culprit = &t.shown[slices.IndexFunc(t.shown, func(s step) bool { return s.index == e.culprit.index })]
	j.confirm(t.shown, e.rule)
	if t.rule == realTime {
		t.all = placeOf(j.steps, t.culprit)
	}
	options := j.optionsOf(t, e)
	reason := ""
	if broken != Points {
		reason = t.byPattern()
	}
	switch {
	case broken == Points:
		reason = t.byPoints(options)
	case e.surplus != nil:
		reason = t.bySurplus(e.surplus)
	case reason == "":
		reason = t.inGeneral(options)
	case broken == Quiescent && t.ordered:
		reason += " The object was idle in between, so quiescent consistency must keep that order."
	case broken == Sequential && t.ordered:
		reason += " One process made these calls, so sequential consistency must keep their order."
	}
	return t.explanation(reason, options.allowed, options.nearest)
}

// asPlanned undoes the freedoms that were given to the steps.
func (j *Judge) asPlanned(steps []step) []step {
	wanted := make([]bool, len(j.steps))
	for _, s := range steps {
		wanted[s.index] = true
	}
	return keep(j.steps, func(s *step) bool { return wanted[s.index] })
}

// confirm has porcupine check the evidence, since it shares no code with the monitors or the search.
func (j *Judge) confirm(shown []step, r rule) {
	const longest = 512
	if r != realTime || len(shown) > longest || !oneObject(shown) {
		return
	}
	if j.porcupine(shown, trialStates) == Holds {
		refuse("the judges disagree: porcupine finds a legal order for operations that were found to have none. " +
			"If the spec's operations are pure, and right to claim ReadOnly and Keyed, this is a bug in interleave")
	}
}

// options is what the culprit could have done.
type options struct {
	// known is set if allowed is complete.
	known   bool
	allowed []history.Value
	// nearest holds results to compare a long one with.
	nearest []history.Value
	// whys are the specification's words for refusing the result, in the states where it was tried.
	whys []string
}

// optionsOf watches a search try the culprit in every state that it can meet, and then tests each
// result that it saw.
func (j *Judge) optionsOf(t *telling, e evidence) (o options) {
	const longest, most = 4096, 24
	if len(t.all) > longest || e.byValue && overlaps(t.all) > 2*tiny { // no search gets through such a queue
		return o
	}
	prefix, watched := j.upTo(t.all, *t.culprit, t.rule), e.near
	if e.rule != realTime || !slices.ContainsFunc(e.near, func(s step) bool { return s.anchor }) {
		watched = prefix
	}
	seen := map[history.Value]bool{}
	j.machine.watch = func(s *step, state spec.State, moves []spec.Transition) {
		if s.index != t.culprit.index || len(o.nearest) > most {
			return
		}
		if why := s.def.Why(state, s.op.Arg, s.op.Result); len(o.whys) < 2 && !slices.Contains(o.whys, why) {
			o.whys = append(o.whys, why)
		}
		for _, move := range moves {
			if !seen[move.Result] {
				seen[move.Result], o.nearest = true, append(o.nearest, move.Result)
			}
		}
	}
	defer func() { j.machine.watch = nil }()
	outcome := j.within(trialStates/4, func() Outcome { _, outcome := j.searchAll(watched, t.rule, nil); return outcome })
	j.machine.watch = nil
	if outcome != Violated || len(o.nearest) > most {
		return o
	}
	at := slices.IndexFunc(prefix, func(s step) bool { return s.index == t.culprit.index })
	if at < 0 || t.culprit.anyResult {
		return o
	}
	other := *t.culprit.op
	prefix[at].op = &other
	for _, other.Result = range o.nearest {
		switch j.trial(prefix, t.rule) {
		case Holds:
			o.allowed = append(o.allowed, other.Result)
		case Undecided:
			return options{nearest: o.nearest, whys: o.whys}
		case Violated:
		}
	}
	if o.known = true; len(o.allowed) > 0 {
		o.nearest = o.allowed
	}
	return o
}

// overlaps counts the steps that have not returned when the next one is called.
func overlaps(steps []step) (count int) {
	for i := 1; i < len(steps); i++ {
		if steps[i-1].ret >= steps[i].call {
			count++
		}
	}
	return count
}

func (j *Judge) explainRead(h *history.History) Explanation {
	read, _ := j.firstBadRead(j.steps)
	t := &telling{Judge: j, h: h, rule: j.ruleFor(j.steps, j.property), culprit: read, shown: []step{*read}}
	t.all = placeOf(j.steps, read)
	var last *step // of the writes that finished before the read began
	for i := range t.all {
		if w := &t.all[i]; w.def.Name == writeName && t.rule.precedes(w, read) {
			last = w
		}
	}
	if last != nil {
		t.cite(last)
	}
	allowed := j.regularValues(t.all, read, t.rule)
	reason := t.byPattern()
	if reason == "" {
		t.shown = keep(t.all, func(s *step) bool { return s.index == read.index || s.def.Name == writeName })
		reason = t.returned() + ", which neither a last write before it nor a write that it overlaps wrote."
	}
	if j.property == Safe {
		reason += " It overlaps no write, so even a safe register must return the last value written."
	}
	return t.explanation(reason, allowed, allowed)
}

func (t *telling) explanation(reason string, allowed, nearest []history.Value) Explanation {
	e := Explanation{Culprit: int(t.culprit.index), Reason: reason, Allowed: t.results(allowed)}
	for _, s := range t.shown {
		e.Evidence = append(e.Evidence, int(s.index))
	}
	slices.Sort(e.Evidence)
	e.Evidence = slices.Compact(e.Evidence)
	if !t.culprit.anyResult {
		e.Diff = diff(t.culprit.op.Result, nearest)
	}
	return e
}

func (t *telling) results(values []history.Value) (texts []string) {
	if !t.culprit.def.HasResult() {
		return nil
	}
	for _, v := range slices.Compact(slices.SortedFunc(slices.Values(values), history.Value.Compare)) {
		texts = append(texts, clip(t.culprit.def.FormatResult(v)))
	}
	return texts
}
