package world

import "maps"

// Revision is that of the model. It goes up when steps or choices are added, since a replay holds those of
// the revision that wrote it, and is run with just those.
const Revision = 2

// Findings is what the worlds of one search have been told, and have learnt.
type Findings struct {
	// Revision is that of the model to run.
	Revision int
	Time     TimePolicy
	// Steps holds the sites whose plain accesses are scheduling points.
	Steps map[string]bool
	// Forbidden is the races that end an execution as a violation.
	Forbidden RaceKind
	// Common holds the blocks that a short search reaches. If it is set, others count as rare.
	Common map[Block]bool

	// Races holds the sites that were seen to race.
	Races map[string]RaceKind
	// Caveats says, in sentences, where the model was not exact.
	Caveats map[string]bool
	// Unmodelled, if set, completes "The code ..." with something that ended an execution.
	Unmodelled string
	// Reached holds the blocks that have run.
	Reached map[Block]bool
	// Capacities holds those of the slices, maps and channels that constructors made.
	Capacities map[int]bool
	// LongestCall is the most steps, spinning aside, that passed before a call returned.
	LongestCall int
}

// NewFindings returns findings with nothing in them, for the current model and [ObjectTime].
func NewFindings() *Findings {
	return &Findings{
		Revision: Revision, Time: ObjectTime, Races: map[string]RaceKind{}, Caveats: map[string]bool{},
		Reached: map[Block]bool{}, Capacities: map[int]bool{},
	}
}

// Add takes in what another search has learnt.
func (f *Findings) Add(other *Findings) {
	for site, kind := range other.Races {
		f.Races[site] |= kind
	}
	maps.Copy(f.Caveats, other.Caveats)
	maps.Copy(f.Reached, other.Reached)
	maps.Copy(f.Capacities, other.Capacities)
	f.LongestCall = max(f.LongestCall, other.LongestCall)
}

// RaceKind is a set of kinds of data race.
type RaceKind uint8

// The kinds of race. Go ends the program when it notices one on a map.
const (
	OnVariable RaceKind = 1 << iota
	OnMap
)

// FirstRevision reports whether the execution is a replay of the first revision.
func (g *G) FirstRevision() bool { return g.world.Revision == 1 }
