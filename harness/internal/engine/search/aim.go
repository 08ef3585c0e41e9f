package search

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// aim ends a long set-up just before one of its calls that takes an unusual way through the code, and makes
// that call a concurrent one. Among hundreds, the one that resizes the object is then as likely as any kind.
func (w *Worker) aim(like *generators.Workload, random mix.Rand) *generators.Workload {
	const shortest, asItIs = 6, 4
	scout, ok := w.Instance.(run.Scout)
	if !ok || len(like.Before) < shortest || len(like.Processes) == 0 || random.OneIn(asItIs) {
		return like
	}
	w.Load(&generators.Workload{N: like.N, Entropy: like.Entropy, Before: like.Before}, true)
	paths := scout.Paths(func() { w.Execute(&strategy.Guided{}) })
	if len(paths) != len(like.Before) {
		return like
	}
	pivot := unusual(paths, &random)
	from := max(0, pivot-random.Intn(2)*random.Intn(3))
	workload := like.Clone()
	moved := workload.Before[from : pivot+1]
	workload.Before = workload.Before[:from:from]
	rekey(w.Spec, workload, like.Before[:min(len(like.Before), pivot+3)], &random)
	for i, c := range slices.Backward(moved) {
		// The pivot's own process gets it. Those before it may come from any, so that they race for the last room.
		list := 0
		if i < len(moved)-1 {
			list = random.Intn(len(workload.Processes))
		}
		c.Process = workload.Processes[list][0].Process
		workload.Processes[list] = slices.Insert(workload.Processes[list], 0, c)
	}
	workload.Renumber(w.Spec)
	if workload.Validate(w.Spec) != nil {
		return like
	}
	run.Label(workload)
	return workload
}

// unusual picks one of the rarer paths, and returns the index of a call that took it: most often the first.
func unusual(paths []uint64, random *mix.Rand) int {
	var kinds [][]int
	index := map[uint64]int{}
	for i, path := range paths {
		if _, known := index[path]; !known {
			index[path], kinds = len(kinds), append(kinds, nil)
		}
		kinds[index[path]] = append(kinds[index[path]], i)
	}
	calls := kinds[random.Intn(len(kinds))]
	if other := kinds[random.Intn(len(kinds))]; len(other) < len(calls) {
		calls = other
	}
	return calls[random.Intn(2)*random.Intn(len(calls))]
}

// rekey gives the calls after the set-up other keys: those of the set-up's last calls, or of any.
func rekey(s *spec.Spec, w *generators.Workload, setUp []generators.Call, random *mix.Rand) {
	const recent = 4
	keys := map[history.Value]history.Value{}
	rest := generators.Workload{Processes: w.Processes, After: w.After}
	rest.MapArguments(s, func(d spec.Domain, v history.Value) history.Value {
		if _, known := keys[v]; d.Open && !known {
			c := setUp[random.Intn(len(setUp))]
			if random.OneIn(2) {
				c = setUp[len(setUp)-1-random.Intn(min(recent, len(setUp)))]
			}
			keys[v], known = s.Operation(c.Op).Key(c.Arg)
			if !known || keys[v].Kind() != history.KindInt {
				keys[v] = v
			}
		}
		if d.Open {
			return keys[v]
		}
		return v
	})
}

// extraShares returns how many more shares of schedules the workload just sampled should get. One in which a
// call is far longer than the others has met something rare, such as a resize, and has many more schedules.
// So has one that has reached code which seldom runs.
func (w *Worker) extraShares(sampled *Tally) int {
	const stepsPerShare, most, forRareCode = 16, 6, 1
	if !w.random.Duels || len(w.Machine.Threads) == 1 {
		return 0
	}
	return min(w.random.LengthGap()/stepsPerShare+forRareCode*int(mix.Bool(sampled.Rare)), most)
}
