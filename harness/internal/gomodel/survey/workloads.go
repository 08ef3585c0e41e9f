package survey

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/spec"
)

// composer makes the workload of a pair.
type composer struct {
	kit     *invent.Kit
	profile *lineup.Profile
	random  mix.Rand
	fresh   int
}

// pairWorkload returns one in which two methods run together, after a short set-up and before the calls that
// would show what they did. The first rounds are the plainest. It returns nil if the round would add nothing.
func pairWorkload(kit *invent.Kit, profile *lineup.Profile, pair lineup.Pair, round int, random mix.Rand) *generators.Workload {
	const plainRounds, keys = 3, 3
	c := &composer{kit: kit, profile: profile, random: random}
	if profile.Traits[pair[0]].Reads && profile.Traits[pair[1]].Reads && round%plainRounds != 0 {
		return nil
	}
	w := &generators.Workload{N: 2}
	used := []int{0, 0}
	if round >= plainRounds {
		w.Entropy, used = uint32(c.random.Uint64()), []int{c.random.Intn(keys), c.random.Intn(keys)}
	}
	w.Before = c.setUp([...]int{1, 0, 2, 1, 2, 0, 3}[round%7], round >= plainRounds, round%2 == 0)
	for process, name := range pair {
		call := c.call(name, used[process], round >= plainRounds || round == 2 && process == 1)
		call.Process = process
		w.Processes = append(w.Processes, append(c.prelude(call, pair[1-process], used[1-process], round%2 == 1), call))
	}
	w.After = c.inspection(pair, slices.Compact(used))
	return w
}

// prelude returns what a process calls first: the lock that goes with an unlock or, if wanted, a call that sees
// what the other process does, so that a read which follows must see it too.
func (c *composer) prelude(call generators.Call, other string, key int, wanted bool) []generators.Call {
	traits := c.profile.Traits[call.Op]
	witnesses := slices.DeleteFunc(slices.Clone(c.profile.Traits[other].Witnesses), func(name string) bool {
		return name == call.Op || !c.profile.Traits[name].Reads || !slices.Contains(c.profile.Methods, name)
	})
	var first generators.Call
	switch {
	case slices.Contains(c.profile.Methods, traits.Unlocks):
		first = c.call(traits.Unlocks, key, false)
	case wanted && traits.Reads && len(witnesses) > 0:
		first = c.call(witnesses[c.random.Intn(len(witnesses))], key, false)
	default:
		return nil
	}
	first.Process = call.Process
	return []generators.Call{first}
}

func (c *composer) call(name string, key int, varied bool) generators.Call {
	random := &c.random
	if !varied {
		random = nil
	}
	return generators.Call{Op: name, Arg: lineup.Argument(c.kit.Method(name).Domain(), key, &c.fresh, random)}
}

func (c *composer) setUp(items int, varied, aged bool) (calls []generators.Call) {
	for key := 0; key < items && c.profile.Filler != ""; key++ {
		calls = append(calls, c.call(c.profile.Filler, key, varied && c.random.OneIn(2)))
	}
	writers := slices.DeleteFunc(slices.Clone(c.profile.Methods), func(name string) bool {
		return c.profile.Traits[name].Reads || name == invent.Sleep
	})
	if varied && len(writers) > 0 && c.random.OneIn(3) {
		calls = append(calls, c.call(writers[c.random.Intn(len(writers))], c.random.Intn(2), true))
	}
	if aged && slices.Contains(c.profile.Methods, invent.Sleep) && (varied || items > 1) {
		calls = append(calls, c.call(invent.Sleep, 0, true))
	}
	return calls
}

// inspection returns calls of the witnesses of both methods. Those that only read come first, and those that may
// wait last.
func (c *composer) inspection(pair lineup.Pair, keys []int) (calls []generators.Call) {
	var names []string
	for _, name := range pair {
		if witnesses := c.profile.Traits[name].Witnesses; len(witnesses) > 0 {
			names = append(names, witnesses[0], witnesses[c.random.Intn(len(witnesses))], witnesses[c.random.Intn(len(witnesses))])
		}
	}
	rank := func(name string) int {
		traits := c.profile.Traits[name]
		return int(mix.Bool(!traits.Reads) + mix.Bool(traits.Waits))
	}
	slices.Sort(names)
	slices.SortStableFunc(names, func(a, b string) int { return rank(a) - rank(b) })
	for _, name := range slices.Compact(names) {
		traits := c.profile.Traits[name]
		keyed := slices.ContainsFunc(c.kit.Method(name).Domain().Parts, func(d spec.Domain) bool { return d.Open })
		switch {
		case traits.Unsteady != "" || !slices.Contains(c.profile.Methods, name):
		case keyed:
			for _, key := range keys {
				calls = append(calls, c.call(name, key, false))
			}
		case traits.Reads || traits.Fills:
			calls = append(calls, c.call(name, 0, false))
		default: // it may take out one item at a time
			calls = append(calls, c.call(name, 0, false), c.call(name, 0, false))
		}
	}
	return calls
}

// pairsOf returns all pairs of methods, each method with itself too. Time passes only when no call can run, so it
// pairs only with those that wait.
func pairsOf(profile *lineup.Profile) (pairs []lineup.Pair) {
	for i, a := range profile.Methods {
		for _, b := range profile.Methods[i:] {
			if !profile.Traits[b].Surrounding || profile.Traits[a].Waits {
				pairs = append(pairs, lineup.PairOf(a, b))
			}
		}
	}
	return pairs
}

// groupsOf returns sets of a few methods, each with the filler and a witness. Together they hold every method.
func groupsOf(profile *lineup.Profile, seed uint64, least int) (groups [][]string) {
	const size = 3
	random := mix.Rand(seed)
	var deck []string
	for dealt := 0; len(groups) < least || dealt < len(profile.Methods); dealt += size {
		var group []string
		for range size {
			if len(deck) == 0 {
				deck = slices.Clone(profile.Methods)
			}
			i := random.Intn(len(deck))
			group, deck = append(group, deck[i]), slices.Delete(deck, i, i+1)
		}
		if profile.Filler != "" {
			group = append(group, profile.Filler)
			witnesses := slices.DeleteFunc(slices.Clone(profile.Traits[profile.Filler].Witnesses), func(name string) bool {
				return profile.Traits[name].Unsteady != "" || !slices.Contains(profile.Methods, name)
			})
			if len(witnesses) > 0 {
				group = append(group, witnesses[random.Intn(len(witnesses))])
			}
		}
		groups = append(groups, group)
	}
	return groups
}
