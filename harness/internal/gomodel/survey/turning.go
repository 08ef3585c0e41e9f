package survey

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/spec"
)

// searchTurns runs methods together with the turning points of a long run of calls: those that go a rare way
// through the code, as one does that makes a table grow or shrink.
func (h *hunter) searchTurns(fill int) {
	const executionsEach, stepsEach, mostRounds = 16, 200_000, 6
	for round := 0; round < mostRounds && !budgetOf(h.Executions).Minus(&h.Tally).Spent(); round++ {
		c := &composer{kit: h.kit, profile: h.task.Profile, random: mix.Rand(mix.Hash(h.Seed, uint64(round)))}
		calls, keys := c.longRun(fill)
		entropy := uint32(c.random.Uint64())
		for _, turn := range h.turningPoints(&generators.Workload{N: 1, Entropy: entropy, Before: calls}, &c.random) {
			for _, name := range h.Turning {
				if round > 0 && budgetOf(h.Executions).Minus(&h.Tally).Spent() {
					return
				}
				w := c.turnWorkload(calls[:turn+1], keys[turn], name)
				w.Entropy = entropy
				if h.allowed(w) {
					run.Label(w)
					budget := budgetOf(executionsEach)
					budget.Steps = stepsEach
					h.absorb(h.pool.First().Sample(w, c.random.Uint64(), budget))
				}
			}
		}
	}
}

// longRun returns calls that fill the object and perhaps empty it again, with the key of each.
func (c *composer) longRun(items int) (calls []generators.Call, keys []int) {
	names := []string{c.profile.Filler}
	removers := slices.DeleteFunc(slices.Clone(c.profile.Methods), func(name string) bool {
		traits := c.profile.Traits[name]
		return traits.Fills || traits.Surrounding || len(traits.Witnesses) == 0 ||
			slices.ContainsFunc(c.kit.Method(name).Domain().Parts, func(d spec.Domain) bool { return d.Fresh })
	})
	if len(removers) > 0 {
		names = append(names, removers[c.random.Intn(len(removers))])
	}
	for _, name := range names {
		for key := range items {
			calls, keys = append(calls, c.call(name, key, false)), append(keys, key)
		}
	}
	return calls, keys
}

// turningPoints returns the index of the first call that goes each of a few rare ways.
func (h *hunter) turningPoints(w *generators.Workload, random *mix.Rand) (turns []int) {
	const earliest, rarity, most = 3, 25, 4
	worker := h.pool.First()
	run.Label(w)
	worker.Load(w, true)
	paths := worker.Instance.(run.Scout).Paths(func() { worker.Execute(&strategy.Guided{}) })
	h.Tally.Steps += worker.Machine.Steps
	counts := map[uint64]int{}
	for _, path := range paths {
		counts[path]++
	}
	for i, path := range paths {
		if counts[path] > 0 && counts[path]*rarity <= len(paths) && i >= earliest {
			turns, counts[path] = append(turns, i), 0
		}
	}
	for len(turns) > most {
		i := random.Intn(len(turns))
		turns = slices.Delete(turns, i, i+1)
	}
	return turns
}

// turnWorkload returns the workload in which a method runs together with the last of the calls, which has the key.
func (c *composer) turnWorkload(calls []generators.Call, key int, name string) *generators.Workload {
	last := len(calls) - 1
	other := [...]int{key, key + 1, c.random.Intn(key + 1)}[c.random.Intn(3)]
	call := c.call(name, other, true)
	call.Process = 1
	return &generators.Workload{
		N: 2, Before: slices.Clone(calls[:last]), Processes: [][]generators.Call{{calls[last]}, {call}},
		After: c.inspection(lineup.PairOf(calls[last].Op, name), slices.Compact([]int{other, key, key / 2})),
	}
}
