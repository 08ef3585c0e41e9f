package world

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// What Go leaves to chance is a choice of the search for as long as an execution has few outcomes. Past that
// the workload's entropy decides, and the execution says what it held fixed.
const (
	mostOutcomes = 4096
	widestChoice = 256
)

// What an execution may hold fixed.
const (
	RandomNumbers = "random numbers"
	HashSeeds     = "hash seeds"
	MapOrder      = "the order of maps"
	PoolItems     = "what a Pool hands out"
)

type draws struct {
	// left is the factor by which the number of outcomes may still grow.
	left      int
	heldFixed []string
}

// HeldFixed names what the latest execution took from the workload's entropy.
func (w *World) HeldFixed() []string { return w.draws.heldFixed }

// HoldFixed says that the execution depends on something that has one outcome for each workload.
func (g *G) HoldFixed(what string) {
	if d := &g.world.draws; !slices.Contains(d.heldFixed, what) {
		d.heldFixed = append(d.heldFixed, what)
	}
}

// Enumerate lets the search pick a number below n. If there are too many it holds the thing fixed, and reports false.
func (g *G) Enumerate(kind sched.Choice, n uint64, what string) (answer int, chosen bool) {
	d := &g.world.draws
	switch {
	case n <= 1 || g.FirstRevision() || g.world.machine.Unwinding():
		return 0, true
	case n > widestChoice || int(n) > d.left:
		g.HoldFixed(what)
		return 0, false
	}
	d.left /= int(n)
	return g.thread.Choose(kind, int(n)), true
}

// Vary returns, in place of a random number below n, any that the search picks. Any goroutine may call it.
func Vary[N ~int | ~int32 | ~int64 | ~uint | ~uint32 | ~uint64](drawn, n N) N {
	g := Current()
	if g == nil {
		return drawn
	}
	offset, _ := g.Enumerate(sched.ChooseValue, uint64(n), RandomNumbers)
	drawn = N((uint64(drawn) + uint64(offset)) % uint64(n))
	if g.Tracing() && n > 1 {
		g.NoteChance(fmt.Sprintf("draws %d, at random below %d", drawn, n))
	}
	return drawn
}

// NoteChance adds to the trace how something that Go leaves to chance turned out.
func (g *G) NoteChance(outcome string) {
	if g.thread.Process != sched.NoProcess && !g.FirstRevision() {
		g.thread.Note(sched.Event{Access: outcome, Source: sched.Caller()})
	}
}

// Permute lets the search pick the order of n things that are in a random one.
func (g *G) Permute(n int, what string, swap func(i, j int)) {
	const most = 5
	if n > most {
		g.HoldFixed(what)
		return
	}
	for i := range n {
		if offset, _ := g.Enumerate(sched.ChooseValue, uint64(n-i), what); offset > 0 {
			swap(i, i+offset)
		}
	}
}

// VaryOrder is [G.Permute] for any goroutine, after a shuffle.
func VaryOrder(n int, swap func(i, j int)) {
	if g := Current(); g != nil {
		g.Permute(n, RandomNumbers, swap)
	}
}

// PickItem returns which of a pool's n items to hand out, counted from the latest, or n for none.
func (g *G) PickItem(n int) int {
	const missOdds = 8
	answer, chosen := g.Enumerate(sched.ChooseRare, uint64(n+1), PoolItems)
	switch {
	case !chosen && g.random.OneIn(missOdds), answer == 1:
		return n
	case answer > 1:
		return answer - 1
	default:
		return 0
	}
}
