package decide

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// cut parts the steps before each anchor that overlaps nothing. All that came before such
// a step is forgotten, so the pieces can be judged alone.
func (d *Decider) cut(steps []plan.Step) (pieces [][]plan.Step) {
	shortest := 256
	if d.Thorough {
		shortest = 1
	}
	if d.ordering {
		shortest = math.MaxInt
	}
	steps = plan.Filter(steps, func(s *plan.Step) bool { return !s.Optional() || !d.Inert(s) })
	anchors := d.Anchors(steps)
	start, busyUntil := 0, int64(math.MinInt64)
	for i := 0; i+1 < len(steps); i++ {
		s := &steps[i]
		if i-start >= shortest && busyUntil < s.Call && s.Return < steps[i+1].Call && anchors(s) {
			// The anchor ends one piece too: it may be legal in only one state.
			pieces, start, s.Anchor = append(pieces, steps[start:i+1]), i, true
			d.Methods |= ByPiece
		}
		busyUntil = max(busyUntil, s.Return)
	}
	return append(pieces, steps[start:])
}

// piece is steps that can be judged alone, and have not been decided yet.
type piece struct {
	steps []plan.Step
	// analogue is the steps as those of a built-in object, once that has been looked for.
	analogue *analogous
	sought   bool
	// guessed is set once guessing which steps only read has led nowhere.
	guessed bool
}

// linearizePieces judges independent pieces. They take turns with growing efforts, so that a hard one does
// not hide a violation in an easy one.
func (d *Decider) linearizePieces(pieces []*piece) Outcome {
	for effort := int64(4); len(pieces) > 0; effort = min(4*effort, 1<<24) {
		var open []*piece
		for _, p := range pieces {
			outcome := d.tryAnalogue(p, effort)
			if outcome == Undecided {
				outcome = d.guessReads(p, effort*int64(len(p.steps)+Tiny))
			}
			if outcome == Undecided {
				outcome = d.SweepSequence(p.steps, int(64*effort))
			}
			if outcome == Undecided {
				outcome = d.trySearch(p.steps, effort*int64(len(p.steps)+Tiny))
			}
			switch {
			case outcome == Violated:
				return Violated
			case outcome == Undecided && d.Budget.States < 0:
				return Undecided
			case outcome == Undecided:
				open = append(open, p)
			}
		}
		pieces = open
	}
	return Holds
}

// quickSearch decides steps on which a search has to backtrack little.
func (d *Decider) quickSearch(steps []plan.Step) Outcome {
	d.patience = 8 * Tiny
	if d.Spec.Origin() == nil && !d.Explaining { // about what it takes to look for an analogue
		d.patience *= 5
	}
	outcome, blocked := d.searchOnce(steps, math.MaxInt64)
	d.patience = 0
	if outcome != Undecided {
		d.Methods |= bySearch
	}
	if outcome == Violated {
		d.Refuted = Refutation{Steps: steps, Blocked: blocked}
	}
	return outcome
}

// trySearch searches for a while. To refute a long history a search must try everything before the
// fault too, so if it gets stuck, the steps near that place are tried alone.
func (d *Decider) trySearch(steps []plan.Step, allowance int64) Outcome {
	d.Methods |= bySearch
	outcome, blocked := d.SearchPiece(steps, allowance)
	if outcome == Violated {
		d.Refuted = Refutation{Steps: steps, Blocked: blocked}
	}
	if outcome == Undecided {
		near := d.RefuteWindow(steps, blocked, allowance)
		if near != nil {
			d.Refuted = Refutation{Steps: near, Blocked: blocked}
			return Violated
		}
		if !d.Explaining && d.refuteLater(steps, blocked, allowance) {
			return Violated
		}
	}
	return outcome
}

// refuteLater tries windows all along the steps after the given time, which a search has yet to get to.
func (d *Decider) refuteLater(steps []plan.Step, after, allowance int64) bool {
	const stride = 64
	var recent []plan.Step // those of this stride and the last, and all that overlap them
	for from := 0; from < len(steps) && d.Budget.States > 0; from += stride {
		start := steps[max(0, from-stride)].Call
		recent = slices.DeleteFunc(recent, func(s plan.Step) bool { return s.Return < start })
		recent = append(recent, steps[from:min(len(steps), from+stride)]...)
		until := history.Never - 1
		if from+stride < len(steps) {
			until = steps[from+stride].Call - 1
		}
		if until <= after {
			continue
		}
		near := d.refuteWindowSince(recent, start, until, allowance*stride/int64(4*len(steps)))
		if near != nil {
			d.Refuted = Refutation{Steps: near, Blocked: until}
			return true
		}
	}
	return false
}

// RefuteWindow returns the steps from some anchor up to the given time, if they have no legal order.
func (d *Decider) RefuteWindow(steps []plan.Step, until, allowance int64) []plan.Step {
	return d.refuteWindowSince(steps, math.MinInt64, until, allowance)
}

// asOf returns the steps as they stood at the given time.
func asOf(steps []plan.Step, until int64) []plan.Step {
	steps = plan.Filter(steps, func(s *plan.Step) bool { return s.Call <= until })
	for i := range steps {
		if steps[i].Return > until {
			steps[i].Return = history.Never
		}
	}
	return steps
}

// refuteWindowSince takes no anchor that is called before start. The steps need have none that return before it.
func (d *Decider) refuteWindowSince(steps []plan.Step, start, until, allowance int64) []plan.Step {
	defer d.forgetOrders(len(d.orders))
	anchors := d.Anchors(steps)
	steps = asOf(steps, until)
	for i, wanted, met := len(steps)-1, 1, 0; i > 0 && steps[i].Call >= start; i-- {
		if !anchors(&steps[i]) {
			continue
		}
		met++
		if met < wanted {
			continue
		}
		wanted *= 2
		window := d.windowFrom(steps, &steps[i])
		outcome, _ := d.SearchPiece(window, allowance)
		if outcome == Violated {
			return window
		} else if outcome == Undecided {
			break
		}
	}
	return nil
}

// windowFrom returns the steps as they look if the anchor is taken for the first. Those that overlap it
// may have come before it, and so left no trace.
func (d *Decider) windowFrom(steps []plan.Step, anchor *plan.Step) (window []plan.Step) {
	for _, s := range steps {
		s.Anchor = s.Index == anchor.Index
		if s.Call <= anchor.Return && !s.Anchor && !s.Optional() {
			s.Skippable = true
		}
		if idle := (s.Skippable || s.Optional()) && d.Inert(&s); s.Return >= anchor.Call && !idle {
			window = append(window, s)
		}
	}
	return window
}
