package analogue

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/search"
	"github.com/interleave/interleave/spec"
)

// Proof is how an attempt to prove a match ended.
type Proof int

// The ends of a proof.
const (
	// Unfinished means that the states were too many, or that the budget ran out.
	Unfinished Proof = iota
	// Proved means that each legal order of the steps is one of their translations too.
	Proved
	// Differs means that the two disagree in a state that could not be ruled out.
	Differs
)

// Prove runs the specification and the object side by side, through every state that any legal order of the
// steps can reach, and tries there every step that could come next. It assumes nothing of the specification.
//
// It goes a stretch of calls at a time. Within one, the steps that overlap it may come in any order, and
// repeat: that adds states, but loses none. It gives up if a stretch has more than most.
func (m *Match) Prove(s *spec.Spec, steps, translated []plan.Step, most int, budget *search.Budget) Proof {
	const stretch = 32
	p := prover{own: s, object: m.Object, steps: steps, translated: translated, most: most, budget: budget}
	var keys int
	p.keyOf, keys = plan.Places(translated, false)
	states := []pair{{s.Initial(), slices.Repeat([]spec.State{m.Object.Initial()}, keys)}}
	var active []int
	for from := 0; from < len(steps); from += stretch {
		to := min(len(steps), from+stretch)
		active = slices.DeleteFunc(active, func(i int) bool { return steps[i].Return < steps[from].Call })
		for i := from; i < to; i++ {
			active = append(active, i)
		}
		reached, legalIn, proof := p.explore(states, active)
		// A step that begins and ends within the stretch was taken in it, so the stretch ends in a state that follows it.
		narrowest, fewest := none, math.MaxInt
		for k, i := range active {
			if proof == Proved && i >= from && to < len(steps) && steps[i].Return < steps[to].Call && !steps[i].Skippable && legalIn[k] < fewest {
				narrowest, fewest = i, legalIn[k]
			}
		}
		if narrowest != none {
			var after []pair
			for _, state := range reached {
				after, _ = p.next(after, state, narrowest) // explore has seen them agree
			}
			reached, _, proof = p.explore(after, active)
		}
		if proof != Proved {
			return proof
		}
		states = reached
	}
	return Proved
}

// pair is a state of the specification, and that of each key of the object after the same steps.
type pair struct {
	own    spec.State
	object []spec.State
}

type prover struct {
	own, object       *spec.Spec
	steps, translated []plan.Step
	keyOf             []int32
	most              int
	budget            *search.Budget
	moves             []spec.Transition
}

// explore returns all states to which as many steps as are active can lead, and in how many each step is legal.
func (p *prover) explore(from []pair, active []int) (reached []pair, legalIn []int, proof Proof) {
	byHash := map[uint64][]int{}
	add := func(state pair) {
		hash := p.own.Hash(state.own)
		for _, ofKey := range state.object {
			hash = hash*0x9e3779b97f4a7c15 + p.object.Hash(ofKey)
		}
		if !slices.ContainsFunc(byHash[hash], func(i int) bool { return p.same(reached[i], state) }) {
			byHash[hash], reached = append(byHash[hash], len(reached)), append(reached, state)
		}
	}
	for _, state := range from {
		add(state)
	}
	legalIn = make([]int, len(active))
	var following []pair
	for depth, at := 0, 0; depth < len(active) && at < len(reached); depth++ {
		for end := len(reached); at < end; at++ {
			if len(reached) > p.most || !p.budget.Spend() {
				return nil, nil, Unfinished
			}
			for k, i := range active {
				var agree bool
				following, agree = p.next(following[:0], reached[at], i)
				if !agree {
					return nil, nil, Differs
				}
				legalIn[k] += len(following)
				for _, state := range following {
					add(state)
				}
			}
		}
	}
	return reached, legalIn, Proved
}

func (p *prover) same(a, b pair) bool {
	return p.own.Equal(a.own, b.own) && slices.EqualFunc(a.object, b.object, p.object.Equal)
}

// next appends the states in which a step can leave the two, and reports whether they agree that it is legal, or is not.
func (p *prover) next(into []pair, state pair, i int) ([]pair, bool) {
	step, call, key := &p.steps[i], &p.translated[i], p.keyOf[i]
	p.moves = call.Moves(p.moves[:0], state.object[key])
	object, legal := state.object, len(p.moves) == 1 && call.Allows(&p.moves[0])
	if legal && !p.object.Equal(p.moves[0].State, object[key]) {
		object = slices.Clone(object)
		object[key] = p.moves[0].State
	}
	before := len(into)
	p.moves = step.Moves(p.moves[:0], state.own)
	for k := range p.moves {
		if step.Allows(&p.moves[k]) {
			into = append(into, pair{p.moves[k].State, object})
		}
	}
	return into, legal == (len(into) > before)
}
