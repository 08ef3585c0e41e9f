package properties

import (
	"math"

	"github.com/interleave/interleave/properties/internal/monitor"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// anchors returns a test for the steps that could as well be the first: they are legal in the initial
// state, and leave the same state wherever they are legal. A write is one, as is a removal that finds
// nothing.
func (j *Judge) anchors(steps []step) func(*step) bool {
	test := func(*step) bool { return false }
	if c, ok := j.cellOf(steps); ok {
		test = func(s *step) bool {
			e := effectOf(c.origin, s)
			return e.sets && (!e.sees || e.seen == c.initial)
		}
	} else if object, ok := j.valuedOf(steps); ok && len(object.initial) == 0 {
		test = func(s *step) bool {
			return useOfCollection(s).kind == monitor.Empty || s.def.Name == "Len" && s.op.Result == history.Int(0)
		}
	}
	return func(s *step) bool { return !s.optional() && !s.anyResult && !s.skippable && plain(s) && test(s) }
}

// cut parts the steps before each anchor that overlaps nothing. All that came before such
// a step is forgotten, so the pieces can be judged alone.
func (j *Judge) cut(steps []step) (pieces [][]step) {
	shortest := 256
	if j.thorough {
		shortest = 1
	}
	steps = keep(steps, func(s *step) bool { return !s.optional() || !j.inert(s) })
	anchors := j.anchors(steps)
	start, busyUntil := 0, int64(math.MinInt64)
	for i := 0; i+1 < len(steps); i++ {
		s := &steps[i]
		if i-start >= shortest && busyUntil < s.call && s.ret < steps[i+1].call && anchors(s) {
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
	anchors := j.anchors(steps)
	steps = keep(steps, func(s *step) bool { return s.call <= until })
	for i := range steps {
		if steps[i].ret > until {
			steps[i].ret = history.Never
		}
	}
	for i, wanted, met := len(steps)-1, 1, 0; i > 0; i-- {
		if !anchors(&steps[i]) {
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
		if idle := (s.skippable || s.optional()) && j.inert(&s); s.ret >= anchor.call && !idle {
			window = append(window, s)
		}
	}
	return window
}

// searchPiece searches steps on one place in real-time order, on the model that suits them best, and
// returns where it was blocked.
func (j *Judge) searchPiece(steps []step, allowance int64) (Outcome, int64) {
	c, isCell := j.cellOf(steps)
	switch origin := j.spec.Origin(); {
	case origin == spec.Queue:
		model, initial := newLazyQueue(steps, j.drain("Dequeue"))
		ops := j.constraints(nil, steps, realTime)
		for i := range ops {
			ops[i].Inert = false // to look at this queue settles some of its order
		}
		return run(j, search.Problem[[]int32]{Model: model, Initial: initial, Ops: ops}, allowance)
	case isCell && origin == spec.KV:
		model := newTexts(steps)
		initial := model.extend(model.empty(), c.initial.Text())
		return run(j, search.Problem[text]{Model: model, Initial: initial, Ops: j.constraints(nil, steps, realTime)}, allowance)
	case isCell && (j.thorough || len(keep(steps, (*step).optional)) > tiny/3):
		// If it does not help to use pending steps over and over, there is no need to try their subsets.
		j.machine.steps = steps
		generous := search.Problem[spec.State]{
			Model: &j.machine, Initial: j.spec.Initial(), Ops: j.constraints(nil, steps, realTime), Reusable: true,
		}
		if outcome, blocked := run(j, generous, allowance); outcome == Violated {
			return outcome, blocked
		}
	}
	return j.search(steps, j.spec.Initial(), realTime, allowance), j.searcher.Blocked
}

func run[S any](j *Judge, problem search.Problem[S], allowance int64) (Outcome, int64) {
	searcher := search.Searcher[S]{Problem: problem}
	return outcomeOf(searcher.Run(&j.budget, allowance)), searcher.Blocked
}
