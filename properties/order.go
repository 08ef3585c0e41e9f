package properties

import (
	"math"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// refutation is the steps that were last found to have no legal order. They may be fewer and freer
// than those that were asked about, but only in ways that cannot make a violation.
type refutation struct {
	steps []step
	rule  rule
	// blocked is a guess at the first return that no order gets past.
	blocked int64
	// byValue is set if the steps are all those on some values, and so are any fewer values.
	byValue bool
}

// order tells whether the steps have a legal order under the rule.
func (j *Judge) order(steps []step, r rule) Outcome {
	switch r {
	case realTime:
		return j.linearize(steps)
	case bothOrders:
		if j.linearize(steps) == Violated {
			return Violated
		}
		if j.linearize(tighten(steps)) == Holds {
			return Holds
		}
	case programOrder:
		linearizable := func() Outcome { return j.order(steps, j.ruleFor(steps, Linearizable)) }
		if j.within(j.budget.States/2, linearizable) == Holds {
			return Holds
		}
		if len(steps) > tiny && j.refuteFromNowhere(steps) {
			return Violated
		}
	}
	j.methods |= bySearch
	_, outcome := j.searchAll(steps, r, nil)
	j.refuted = refutation{steps: steps, rule: r, blocked: history.Never}
	return outcome
}

// linearize tells whether the steps have a legal order that keeps real time.
func (j *Judge) linearize(steps []step) Outcome {
	if !j.thorough && oneObject(steps) {
		if outcome := j.searchTiny(steps); outcome != Undecided {
			return outcome
		}
	}
	parts := split(steps, true)
	if len(parts) > 1 {
		j.methods |= byKey
	}
	var pieces [][]step
	for _, part := range parts {
		outcome := Undecided
		if !j.thorough && len(parts) > 1 && len(part) <= tiny {
			outcome = j.searchTiny(part)
		}
		if outcome == Undecided {
			outcome = j.monitor(part)
		}
		if outcome == Violated || outcome == Undecided && j.refuteByKey(part) {
			return Violated
		}
		if outcome == Undecided {
			pieces = append(pieces, j.cut(part)...)
		}
	}
	return j.linearizePieces(pieces)
}

// searchTiny gives a quick try to steps of which all but a few ran alone, at the start.
func (j *Judge) searchTiny(steps []step) Outcome {
	const allowance = 512
	rest, from := steps, j.spec.Initial()
	if len(steps) > tiny/2 {
		rest, from = j.prefix.skip(j, steps)
	}
	if len(rest) > tiny {
		return Undecided
	}
	outcome := j.search(rest, from, realTime, allowance)
	if outcome != Undecided {
		j.methods |= bySearch
	}
	if outcome == Violated {
		j.refuted = refutation{steps: steps, blocked: j.searcher.Blocked}
	}
	return outcome
}

// refuteByKey reports whether steps that cannot be split by key, because some look at the whole
// object, are violated even without those.
func (j *Judge) refuteByKey(steps []step) bool {
	if slices.ContainsFunc(steps, func(s step) bool { return !s.keyed() && !s.def.ReadOnly }) {
		return false
	}
	keyed := keep(steps, (*step).keyed)
	return len(keyed) < len(steps) &&
		j.within(j.budget.States/2, func() Outcome { return j.linearize(keyed) }) == Violated
}

// cut parts the steps of a cell before each anchor that overlaps nothing. All that came before such
// a step is forgotten, so the pieces can be judged alone.
func (j *Judge) cut(steps []step) (pieces [][]step) {
	shortest := 256
	if j.thorough {
		shortest = 1
	}
	steps = keep(steps, func(s *step) bool { return !s.optional() || !j.inert(s) })
	c, ok := j.cellOf(steps)
	start, busyUntil := 0, int64(math.MinInt64)
	for i := 0; ok && i+1 < len(steps); i++ {
		s := &steps[i]
		if i-start >= shortest && busyUntil < s.call && s.ret < steps[i+1].call && c.anchors(s) {
			// The anchor ends one piece too: it may be legal in only one state.
			pieces, start, s.anchor = append(pieces, steps[start:i+1]), i, true
			j.methods |= byPiece
		}
		busyUntil = max(busyUntil, s.ret)
	}
	return append(pieces, steps[start:])
}

// linearizePieces judges independent pieces. Porcupine has the first turn at each; those on which it
// has to backtrack far go to the search that prunes. The pieces take turns with growing allowances,
// so that a hard one does not hide a violation in an easy one.
func (j *Judge) linearizePieces(pieces [][]step) Outcome {
	effort := int64(1)
	if j.explaining { // its many small tries mostly fail, which is where pruning pays
		effort = 4
	}
	for ; len(pieces) > 0; effort = min(4*effort, 1<<32) {
		var open [][]step
		for _, piece := range pieces {
			var outcome Outcome
			if effort == 1 {
				outcome = j.tryPorcupine(piece)
			} else {
				outcome = j.trySearch(piece, effort*int64(len(piece)+tiny))
			}
			switch {
			case outcome == Violated:
				return Violated
			case outcome == Undecided && j.budget.States < 0:
				return Undecided
			case outcome == Undecided:
				open = append(open, piece)
			}
		}
		pieces = open
	}
	return Holds
}

// trySearch searches for a while. To refute a long history a search must try everything before the
// fault too, so if it gets stuck, the steps near that place are tried alone.
func (j *Judge) trySearch(steps []step, allowance int64) Outcome {
	j.methods |= bySearch
	outcome, blocked := j.searchPiece(steps, allowance)
	if outcome == Violated {
		j.refuted = refutation{steps: steps, blocked: blocked}
	}
	if outcome == Undecided {
		if near := j.narrow(steps, blocked, allowance); near != nil {
			j.refuted = refutation{steps: near, blocked: blocked}
			return Violated
		}
	}
	return outcome
}

// narrow returns the steps from some anchor up to the given time, if they have no legal order.
func (j *Judge) narrow(steps []step, until, allowance int64) []step {
	c, ok := j.cellOf(steps)
	if !ok {
		return nil
	}
	steps = keep(steps, func(s *step) bool { return s.call <= until })
	for i := range steps {
		if steps[i].ret > until {
			steps[i].ret = history.Never
		}
	}
	for i, wanted, met := len(steps)-1, 1, 0; i > 0; i-- {
		if !c.anchors(&steps[i]) {
			continue
		}
		if met++; met < wanted {
			continue
		}
		wanted *= 2
		window := j.since(steps, &steps[i])
		if outcome, _ := j.searchPiece(window, allowance); outcome == Violated {
			return window
		} else if outcome == Undecided {
			break
		}
	}
	return nil
}

// since returns the steps as they look if the anchor is taken for the first. Those that overlap it
// may have come before it, and so left no trace.
func (j *Judge) since(steps []step, anchor *step) (window []step) {
	for _, s := range steps {
		s.anchor = s.index == anchor.index
		if s.call <= anchor.ret && !s.anchor && !s.optional() {
			s.skippable = true
		}
		if s.ret >= anchor.call && !(j.inert(&s) && (s.skippable || s.optional())) {
			window = append(window, s)
		}
	}
	return window
}
