package lineup

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// weed leaves out the methods that do what is not modelled, and those that panic whatever comes before them.
func (t *trials) weed() {
	var panicking []*invent.Method
	for _, m := range t.methods {
		if t.run([]Call{t.call(m, 0)}).panic != "" {
			panicking = append(panicking, m)
		}
	}
	for _, m := range panicking {
		var random mix.Rand
		works := func(before *invent.Method) bool {
			const tries = 3
			for key := range tries {
				if t.run([]Call{t.call(before, key), {m, Argument(m.Domain(), key, &t.fresh, &random)}}).panic == "" {
					return true
				}
			}
			return false
		}
		if !slices.ContainsFunc(t.methods, works) {
			t.leaveOut(m, fmt.Sprintf("each call ended in %.120q", t.run([]Call{t.call(m, 0)}).panic))
		}
	}
}

// findWitnesses finds, for each method, those that go differently if it is called first.
func (t *trials) findWitnesses(setUp []Call) {
	for _, witness := range t.methods {
		if witness.Surrounding || witness.Inexact() != "" {
			continue
		}
		t.fresh = len(setUp)
		look := t.call(witness, 0)
		without := t.run(append(slices.Clone(setUp), look))
		for _, m := range t.methods {
			if slices.ContainsFunc(t.plainCalls(m), func(c Call) bool {
				with := t.run(append(slices.Clone(setUp), c, look))
				a, b := without.results[len(setUp)], with.results[len(setUp)+1]
				return with.results[len(setUp)].at > 0 && (a.value != b.value || (a.at == 0) != (b.at == 0))
			}) {
				t.traits[m].Witnesses = append(t.traits[m].Witnesses, witness.Name)
			}
		}
	}
}

// plainCalls returns the plainest call of a method, and one whose callback gives the other answer, if it has one.
func (t *trials) plainCalls(m *invent.Method) []Call {
	calls, parts := []Call{t.call(m, 0)}, m.Domain().Parts
	if last := len(parts) - 1; (m.Iterates() || m.Computes()) && len(parts[last].Choices) == 2 {
		items := calls[0].Arg.Items()
		items[last] = parts[last].Choices[1]
		calls = append(calls, Call{m, history.List(items...)})
	}
	return calls
}

// chooseFiller marks the methods that put an argument in an empty object, and picks the plainest.
func (t *trials) chooseFiller() {
	var best *invent.Method
	merit := func(m *invent.Method) int {
		const perWitness = 4
		return perWitness*len(t.traits[m].Witnesses) - len(m.Domain().Parts)
	}
	for _, m := range t.methods {
		if len(t.traits[m].Witnesses) == 0 || m.Surrounding {
			continue
		}
		m.Fills = slices.ContainsFunc(m.Domain().Parts, func(d spec.Domain) bool { return d.Open || d.Fresh })
		if best == nil || cmp.Or(compareBools(m.Fills, best.Fills), merit(m)-merit(best)) > 0 {
			best = m
		}
	}
	if best != nil {
		t.profile.Filler = best.Name
	}
}

func compareBools(a, b bool) int { return int(mix.Bool(a)) - int(mix.Bool(b)) }

// adjust settles how the method's callbacks answer, and whether the channels that it returns are drained.
func (t *trials) adjust(m *invent.Method) {
	const items = 2
	last := func() result {
		calls := append(t.filled(items), t.call(m, 0))
		return t.play(&script{calls: calls}, variation{}).results[len(calls)-1]
	}
	if m.ReturnsChannel() && last().at == 0 {
		m.Endless, m.Waits = true, false
	}
	if !m.Iterates() {
		return
	}
	var lengths [2]int
	for answer := range lengths {
		m.Answers = []int{answer}
		lengths[answer] = invent.Visits(last().value)
	}
	switch {
	case lengths[0] > lengths[1]:
		m.Answers = []int{0}
	case lengths[0] == lengths[1]:
		m.Answers = nil
	}
}

// wander makes calls at random, to meet what the orderly trials have not.
func (t *trials) wander() {
	const walks, length, keys = 100, 8, 3
	var random mix.Rand
	for walk := 0; walk < walks && len(t.methods) > 0; walk++ {
		calls := t.filled(walk % keys)
		for range length {
			m := t.methods[random.Intn(len(t.methods))]
			calls = append(calls, Call{m, Argument(m.Domain(), random.Intn(keys), &t.fresh, &random)})
		}
		t.run(append(calls, t.call(t.kit.Method(invent.Sleep), 0)))
	}
}

// findUnsteadiness finds out whether the method's results, or those that follow it, differ between sequential runs.
func (t *trials) findUnsteadiness(m *invent.Method) {
	const most = 3
	traits := t.traits[m]
	for _, size := range []int{0, 2, most} {
		calls := append(t.filled(size), t.call(m, 0))
		first, second := t.run(calls), t.run(calls)
		if last := len(calls) - 1; first.results[last].value != second.results[last].value {
			m.Irrepeatable, traits.Unsteady = true, "returns addresses, or something else that no two runs share"
		}
		if traits.Unsteady == "" && t.unsteadiness(calls) != "" {
			m.Unordered = true
			traits.Unsteady = t.unsteadiness(calls)
		}
		if witnesses := t.byFrequency(traits.Witnesses); len(witnesses) > 0 && traits.Unsteady+traits.Lingers == "" {
			look := t.call(t.kit.Method(witnesses[0]), 0)
			if t.unsteadiness(append(slices.Clone(calls[:len(calls)-1]), look)) == "" {
				traits.Lingers = lingering[t.unsteadiness(append(calls, look))]
			}
		}
	}
	if m.Computes() && t.shares(m) {
		traits.Unsteady, traits.Contends = "shares its work with calls that overlap it", true
	}
}

// lingering says what a method does if the results after it are unsteady for a reason.
var lingering = map[string]string{
	unsteadiness[byChance]: "has a random effect", unsteadiness[byTime]: "has an effect that depends on time",
	unsteadiness[byLateness]: "finishes in the background",
}

// unsteadiness says why the last call's result varies, or returns "".
func (t *trials) unsteadiness(calls []Call) string {
	const variations = 4
	last, script := len(calls)-1, &script{calls: calls}
	plainest := t.play(script, variation{}).results[last]
	for cause := range causes {
		for n := range variations {
			if r := t.play(script, variationOf(cause, n)).results[last]; r.at > 0 && plainest.at > 0 && r.value != plainest.value {
				return unsteadiness[cause]
			}
		}
	}
	return ""
}

// shares reports whether a second call waits for the callback of a first, and gets something else than after it.
func (t *trials) shares(m *invent.Method) bool {
	script := &script{calls: []Call{t.call(m, 0), t.call(m, 0)}}
	after, during := t.play(script, variation{}), t.play(script, variation{holds: true})
	return during.joined && during.results[1].at > 0 && during.results[1].value != after.results[1].value
}

// findSynchronisation looks for any step in the trace of a run in which each method is called.
func (t *trials) findSynchronisation() {
	t.machine.Tracing = true
	defer func() { t.machine.Tracing = false }()
	for _, m := range t.methods {
		if !m.Surrounding {
			t.play(&script{calls: append(t.filled(1), t.call(m, 0))}, variation{})
			t.profile.Synchronises = t.profile.Synchronises || len(t.machine.Events) > 0
		}
	}
}
