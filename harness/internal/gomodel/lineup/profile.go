package lineup

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Profile is what sequential trials have shown of a type. It does not depend on the seed.
type Profile struct {
	// Methods names what workloads may call.
	Methods []string
	Traits  map[string]Traits
	// Filler is the method that best puts items in, if there is one.
	Filler string `json:",omitempty"`
	// Synchronises is set if some call used a lock, an atomic operation or a channel.
	Synchronises bool              `json:",omitempty"`
	LeftOut      []invent.Omission `json:",omitempty"`
}

// Traits describe one method.
type Traits struct {
	invent.Manner
	// Surrounding, Solitary, Side and Unlocks are those of [invent.Method].
	Surrounding, Solitary bool   `json:",omitempty"`
	Side, Unlocks         string `json:",omitempty"`
	// Contends is set if calls that overlap it are meant to change what it does. No result is then compared.
	Contends bool `json:",omitempty"`
	// Panics is set if it panicked in some trial.
	Panics bool `json:",omitempty"`
	// Veiled is that of [invent.Method]. Traceless is set if no result that is compared showed that it was called.
	Veiled, Traceless bool `json:",omitempty"`
	// Unsteady, if set, completes "It ..." with why its results are not compared. Lingers does so with why those
	// of later calls may not be.
	Unsteady, Lingers string `json:",omitempty"`
	// Witnesses names the methods whose results show that it was called, the most telling first.
	Witnesses []string `json:",omitempty"`
}

// unsteadiness says, for each cause, why a method's results are not compared.
var unsteadiness = [causes]string{"depends on time", "is random", "depends on work in the background", "depends on work in the background"}

// Apply gives the kit's methods their manners.
func (p *Profile) Apply(kit *invent.Kit) {
	for _, m := range kit.Methods {
		m.Manner = p.Traits[m.Name].Manner
	}
}

// Argument returns an argument of the domain. Its keys are the given one and up, other choices are drawn unless
// random is nil, and fresh values begin after the given one.
func Argument(d spec.Domain, key int, fresh *int, random *mix.Rand) history.Value {
	var draw func(d spec.Domain) history.Value
	draw = func(d spec.Domain) history.Value {
		switch {
		case d.Parts != nil:
			items := make([]history.Value, len(d.Parts))
			for i, part := range d.Parts {
				items[i] = draw(part)
			}
			return history.List(items...)
		case d.Fresh:
			*fresh++
			return history.Int(*fresh)
		case d.Open:
			key++
			return history.Int(key - 1)
		case random != nil:
			return d.Choices[random.Intn(len(d.Choices))]
		default:
			return d.Choices[0]
		}
	}
	return draw(d)
}

// trials makes a profile.
type trials struct {
	*Sequencer
	methods []*invent.Method
	traits  map[*invent.Method]*Traits
	profile *Profile
	fresh   int
	// timed is set once the object has looked at the clock.
	timed bool
}

// Study tries the named methods of the kit, one call at a time. If the constructor fails it returns why, and so
// it does, if frugal, for one that is too costly to run for each execution.
func Study(kit *invent.Kit, names []string, frugal bool) (profile *Profile, failure string) {
	const mostSteps = 30_000
	t := &trials{Sequencer: NewSequencer(kit), traits: map[*invent.Method]*Traits{}, profile: &Profile{Traits: map[string]Traits{}}}
	defer t.Close()
	t.profile.Apply(kit)
	for _, m := range kit.Methods {
		if slices.Contains(names, m.Name) {
			t.methods, t.traits[m] = append(t.methods, m), &Traits{
				Surrounding: m.Surrounding, Side: m.Side(), Solitary: m.Solitary(), Unlocks: m.Unlocks(),
				Unsteady: cmp.Or(m.Contends(), m.Inexact()), Contends: m.Contends() != "",
			}
		}
	}
	if bare := t.run(nil); !t.over {
		return nil, bare.panic + bare.obstacle + neverReturns(bare)
	}
	if frugal && t.Steps > mostSteps {
		return nil, "it takes too much time or memory to be run many thousand times"
	}
	t.weed()
	t.findWitnesses(nil)
	t.chooseFiller()
	for _, m := range t.methods {
		t.adjust(m)
	}
	for size := 1; size <= 2 && t.profile.Filler != ""; size++ {
		t.findWitnesses(t.filled(size))
	}
	t.wander()
	for _, m := range slices.Clone(t.methods) {
		t.findUnsteadiness(m)
	}
	t.findSynchronisation()
	t.methods = slices.DeleteFunc(t.methods, func(m *invent.Method) bool { return m.Name == invent.Sleep && !t.timed })
	return t.finish(), ""
}

func neverReturns(t *transcript) string {
	if t.panic+t.obstacle == "" {
		return "it never returns"
	}
	return ""
}

func (t *trials) finish() *Profile {
	for _, m := range t.methods {
		traits := t.traits[m]
		traits.Witnesses = t.byFrequency(traits.Witnesses)
		m.Reads = len(traits.Witnesses) == 0 && m.HasResult() && !m.Waits && !traits.Panics
		traits.Manner, traits.Veiled = m.Manner, m.Veiled()
		traits.Traceless = !m.HasResult() && !m.Waits && traits.Unlocks == "" &&
			!slices.ContainsFunc(traits.Witnesses, func(name string) bool { return t.traits[t.kit.Method(name)].Unsteady == "" })
		t.profile.Methods, t.profile.Traits[m.Name] = append(t.profile.Methods, m.Name), *traits
	}
	if !slices.Contains(t.profile.Methods, t.profile.Filler) {
		t.profile.Filler = ""
	}
	return t.profile
}

// byFrequency returns each name of a method that is left once, the most frequent first.
func (t *trials) byFrequency(names []string) (distinct []string) {
	counts := map[string]int{}
	for _, name := range names {
		counts[name]++
		if counts[name] == 1 && slices.Contains(t.methods, t.kit.Method(name)) {
			distinct = append(distinct, name)
		}
	}
	slices.SortStableFunc(distinct, func(a, b string) int { return counts[b] - counts[a] })
	return distinct
}

func (t *trials) call(m *invent.Method, key int) Call {
	return Call{m, Argument(m.Domain(), key, &t.fresh, nil)}
}

// filled returns the calls that put so many items in.
func (t *trials) filled(size int) (calls []Call) {
	t.fresh = 0
	for key := 0; key < size && t.profile.Filler != ""; key++ {
		calls = append(calls, t.call(t.kit.Method(t.profile.Filler), key))
	}
	return calls
}

// run makes the plainest run of the calls, and notes what that shows of them.
func (t *trials) run(calls []Call) *transcript {
	script := &script{calls: calls}
	run := t.play(script, variation{})
	culprit := t.kit.Method(run.culprit)
	switch {
	case culprit != nil && run.obstacle != "":
		t.leaveOut(culprit, Obstacle(run.obstacle))
	case culprit != nil:
		t.traits[culprit].Panics = true
	case t.scene != nil:
		t.timed = t.timed || t.g.World().Delayed()
		for i, r := range run.results {
			calls[i].Method.Waits = calls[i].Method.Waits || r.at != i+1 || !run.straight && i == t.inline
		}
		for _, m := range t.scene.Overwritten() {
			m.Shares = true
		}
	}
	return run
}

func (t *trials) leaveOut(m *invent.Method, reason string) {
	if slices.Contains(t.methods, m) {
		t.methods = slices.DeleteFunc(slices.Clone(t.methods), func(other *invent.Method) bool { return other == m })
		t.profile.LeftOut = append(t.profile.LeftOut, invent.Omission{Method: m.Name, Reason: reason})
	}
}
