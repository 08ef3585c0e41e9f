package plain

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// finish adds to a result of the controlled scheduler what is particular to plain Go.
func (c *check) finish(result *reports.Result) *reports.Result {
	if len(result.Checked) > 0 && !c.options.WaiveRaces {
		result.Checked = append(result.Checked, world.RaceFree)
	}
	switch {
	case len(c.races) == 0:
	case result.Property == world.RaceFree:
		if !c.hasRace(world.OnMap) {
			result.Notes = append(result.Notes, "If the race is on purpose, waive it with --waive-races or harness.WaiveRaces().")
		}
	case c.options.WaiveRaces:
		result.Notes = append(result.Notes, "Data races were waived: "+c.listRaces()+". Each such access was taken "+
			"for atomic and in program order, which Go does not promise.")
	default:
		result.Notes = append(result.Notes, "The code has data races: "+c.listRaces()+".")
	}
	if world.Residents.Load() > 0 {
		c.caveats["A goroutine that was started when a package was initialised ran outside the scheduler, unchecked."] = true
	}
	if result.Verdict == reports.OK {
		const fewest = 20 // times fewer executions than were asked for
		if !c.options.Exhaustive && result.Executions < c.budget()/fewest {
			c.caveats["The operations are long, so the budget of steps ran out early. Raise the executions to search more."] = true
		}
		result.Notes = append(result.Notes, slices.Sorted(maps.Keys(c.caveats))...)
	}
	return result
}

func (c *check) listRaces() string {
	const mostShown = 6
	var places []string
	for site := range c.races {
		where, expression := world.SplitSite(site)
		places = append(places, where+" "+expression)
	}
	slices.Sort(places)
	places = slices.Compact(places)
	for i, place := range places {
		where, expression, _ := strings.Cut(place, " ")
		places[i] = expression + " at " + where
	}
	if more := len(places) - mostShown; more > 0 {
		places = append(places[:mostShown], fmt.Sprintf("and %d more", more))
	}
	return strings.Join(places, ", ")
}
