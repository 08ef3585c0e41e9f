// Package survey checks a type that has no specification. It searches all pairs of its methods and then groups of
// them, goes on past what it finds, and shrinks each distinct violation. The search is cut into tasks that do not
// depend on how many workers do them.
package survey

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/reports"
)

// Settings are those of a survey. A zero field stands for the default.
type Settings struct {
	Seed                         uint64
	Executions, Processes, Calls int
	Fill                         *int
	WaiveRaces                   bool
	// Methods, if set, names the only methods to call, and Skip those not to.
	Methods, Skip []string
	// Workloads, if set, are the only ones to search.
	Workloads []*generators.Workload
}

// task is a piece of a survey.
type task struct {
	Settings
	Recipe int
	// Guessed is set if the recipe is not the user's own.
	Guessed bool
	// Profile is nil in the task that makes it.
	Profile *lineup.Profile
	// Known holds what need not be found again, and Racy the plain accesses that are steps.
	Known clues
	Racy  []string

	// At most one of these is set: what to search, to shrink or to replay.
	Pairs []lineup.Pair
	Group []string
	// Turning holds the methods to run together with turning points.
	Turning []string
	Lead    *lead
	Replay  *reports.Replay
	// Reached is to be summed up.
	Reached [][2]int
	// Rounds is how many workloads each pair gets. FirstRace ends their search at the first race.
	Rounds    int
	FirstRace bool
}

// reply is what has come of a task.
type reply struct {
	// Type is the type's name, and Named holds all its methods. Failure says why there is no object.
	Type     string
	Named    []string
	Profile  *lineup.Profile
	Failure  string
	Confined bool

	Leads []lead
	Racy  []string
	Tally search.Tally
	// Compared and Uncompared count, for each method, the executions whose results were judged and were not.
	Compared, Uncompared map[string]int
	// Obstacles names the methods that did what is not modelled, and Doubt says why else the search is not whole.
	Obstacles []invent.Omission
	Doubt     string
	Caveats   []string
	// Reached holds the blocks that have run, each as the index of its file and its own. Code sums them up.
	Reached [][2]int
	Code    *reports.Code

	Result *reports.Result
	Replay *reports.Replay
	// Pairs is what the result is blamed on.
	Pairs []lineup.Pair
}

// lead is a violation as the search met it.
type lead struct {
	Kind lineup.Kind
	// Pairs holds the methods that ran together. With only one, the blame is plain.
	Pairs []lineup.Pair
	// Keys tells panics apart by method and message, and races by their sites.
	Keys []string
	// Background is set if the object had goroutines of its own.
	Background bool

	Workload *generators.Workload
	Record   strategy.Record
	Racy     []string
}

// alone stands for the pair in a violation in which no calls overlap.
var alone lineup.Pair

func (l *lead) plain() bool { return len(l.Pairs) == 1 }

// clue is a kind of violation, and a pair that is known to have it.
type clue struct {
	Kind lineup.Kind
	Pair lineup.Pair
	// Key is that of a panic.
	Key string
}

type clues []clue

// cover reports whether any of the pairs is known to have the kind of violation.
func (c clues) cover(kind lineup.Kind, key string, pairs []lineup.Pair) bool {
	return slices.ContainsFunc(c, func(known clue) bool {
		return known.Kind == kind && known.Key == key && slices.Contains(pairs, known.Pair)
	})
}

// key returns that of the lead's clues.
func (l *lead) key() string {
	if l.Kind == lineup.Panic {
		return l.Keys[0]
	}
	return ""
}
