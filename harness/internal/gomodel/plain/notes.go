package plain

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// finish adds to a result of the controlled scheduler what is particular to plain Go.
func (c *check) finish(result *reports.Result) *reports.Result {
	if len(result.Checked) > 0 && c.options.Leaks.AfterClose {
		result.Checked = append(result.Checked, world.NoLeak)
	}
	if len(result.Checked) > 0 && !c.options.WaiveRaces {
		result.Checked = append(result.Checked, world.RaceFree)
	}
	switch {
	case len(c.learnt.Races) == 0:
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
		c.learnt.Caveats[world.InitGoroutines] = true
	}
	if result.Coverage != nil && result.Coverage.Mode != reports.Replayed {
		result.Coverage.Code = CodeOf(c.learnt.Reached)
	}
	if result.Verdict == reports.OK {
		result.Notes = append(result.Notes, c.caveats(result)...)
	}
	return result
}

// caveats says where a pass is not exact.
func (c *check) caveats(pass *reports.Result) []string {
	const fewest = 20 // times fewer executions than were asked for
	notes := slices.Sorted(maps.Keys(c.learnt.Caveats))
	if unseen := UnseenNote(c.learnt.Reached); unseen != "" {
		notes = append(notes, unseen)
	}
	if c.expires {
		notes = append(notes, expiryNote)
	}
	if limit := cmp.Or(c.options.StepLimit, c.stepLimit, Budgets.StepLimit); c.learnt.LongestCall > limit {
		notes = append(notes, fmt.Sprintf("Some calls took more than %d steps, and the schedule was not varied past those. "+
			"Raise the step limit to search them whole.", limit))
	}
	if !c.options.Exhaustive && pass.Executions < c.budget()/fewest {
		notes = append(notes, "The constructor or the operations are costly, so the budget of steps ran out early. "+
			"Raise the executions to search more.")
	}
	return notes
}

func (c *check) listRaces() string {
	const mostShown = 6
	var places []string
	for site := range c.learnt.Races {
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
