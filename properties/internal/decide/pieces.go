package decide

import (
	"math"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// cut parts the steps before each anchor that overlaps nothing. All that came before such
// a step is forgotten, so the pieces can be judged alone.
func (d *Decider) cut(steps []plan.Step) (pieces [][]plan.Step) {
	shortest := 256
	if d.Thorough {
		shortest = 1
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

// linearizePieces judges independent pieces. Porcupine has the first turn at each; those on which it
// has to backtrack far go to the search that prunes. The pieces take turns with growing allowances,
// so that a hard one does not hide a violation in an easy one.
func (d *Decider) linearizePieces(pieces [][]plan.Step) Outcome {
	effort := int64(1)
	if d.Explaining { // its many small tries mostly fail, which is where pruning pays
		effort = 4
	}
	for ; len(pieces) > 0; effort = min(4*effort, 1<<32) {
		var open [][]plan.Step
		for _, piece := range pieces {
			var outcome Outcome
			if effort == 1 {
				outcome = d.tryPorcupine(piece)
			} else {
				outcome = d.trySearch(piece, effort*int64(len(piece)+Tiny))
			}
			switch {
			case outcome == Violated:
				return Violated
			case outcome == Undecided && d.Budget.States < 0:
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
	}
	return outcome
}

// RefuteWindow returns the steps from some anchor up to the given time, if they have no legal order.
func (d *Decider) RefuteWindow(steps []plan.Step, until, allowance int64) []plan.Step {
	anchors := d.Anchors(steps)
	steps = plan.Filter(steps, func(s *plan.Step) bool { return s.Call <= until })
	for i := range steps {
		if steps[i].Return > until {
			steps[i].Return = history.Never
		}
	}
	for i, wanted, met := len(steps)-1, 1, 0; i > 0; i-- {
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

// SearchPiece searches steps on one place in real-time order, on the model that suits them best, and
// returns where it was blocked.
func (d *Decider) SearchPiece(steps []plan.Step, allowance int64) (Outcome, int64) {
	c, isCell := d.CellOf(steps)
	switch origin := d.Spec.Origin(); {
	case origin == spec.Queue:
		model, initial := newLazyQueue(steps, d.Drain("Dequeue"))
		ops := d.constraints(nil, steps, plan.RealTime)
		for i := range ops {
			ops[i].Inert = false // to look at this queue settles some of its order
		}
		return run(d, search.Problem[[]int32]{Model: model, Initial: initial, Ops: ops}, allowance)
	case isCell && origin == spec.KV:
		model := newTexts(steps)
		initial := model.extend(model.empty(), c.Initial.Text())
		return run(d, search.Problem[text]{Model: model, Initial: initial, Ops: d.constraints(nil, steps, plan.RealTime)}, allowance)
	case isCell && (d.Thorough || len(plan.Filter(steps, (*plan.Step).Optional)) > Tiny/3):
		// If it does not help to use pending steps over and over, there is no need to try their subsets.
		d.machine.steps = steps
		relaxed := search.Problem[spec.State]{
			Model: &d.machine, Initial: d.Spec.Initial(), Ops: d.constraints(nil, steps, plan.RealTime), Reusable: true,
		}
		outcome, blocked := run(d, relaxed, allowance)
		if outcome == Violated {
			return outcome, blocked
		}
	}
	return d.Search(steps, d.Spec.Initial(), plan.RealTime, allowance), d.searcher.Blocked
}

func run[S any](d *Decider, problem search.Problem[S], allowance int64) (Outcome, int64) {
	searcher := search.Searcher[S]{Problem: problem}
	return outcomeOf(searcher.Run(&d.Budget, allowance)), searcher.Blocked
}
