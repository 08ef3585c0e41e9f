package survey

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/reports"
)

// describe adds to a violation what is particular to a type that is its own specification.
func describe(result *reports.Result, kit *invent.Kit, kind lineup.Kind) {
	found := result.Counterexample
	for _, op := range found.Timeline.Ops {
		if !kit.Method(op.Name).Surrounding && !slices.Contains(found.Methods, op.Name) {
			found.Methods = append(found.Methods, op.Name)
		}
	}
	found.Sequential = false // whatever happens without concurrency is no finding
	switch kind {
	case lineup.Deadlock:
		found.Reason, _, _ = strings.Cut(found.Reason, " The specification")
		found.Reason += " Made one at a time, in any order that the timeline allows, the calls do not end like this."
	case lineup.Panic:
		found.Reason += " Made one at a time, the calls do not panic."
	default:
	}
}

// report returns the results of a survey that has ended with the error, which may be nil.
func (s *survey) report(err error) (results []*reports.Result) {
	slices.SortStableFunc(s.findings, func(a, b finding) int { return cmp.Compare(a.Kind, b.Kind) })
	for i := range s.findings {
		results = append(results, s.conviction(&s.findings[i], results))
	}
	doubt := cmp.Or(s.crashDoubt, s.doubt)
	if crash, ok := errors.AsType[*crew.Crash](err); ok {
		doubt = "the check could not go on: " + lastWords(crash)
	} else if err != nil {
		doubt = err.Error()
	}
	switch _, misused := errors.AsType[misuse](err); {
	case misused:
		return []*reports.Result{{Version: reports.Version, Name: s.target.Name, Type: s.target.Type, Verdict: reports.Error, Message: doubt}}
	case len(results) == 0 && doubt != "":
		results = append(results, s.result(reports.Inconclusive))
		results[0].Message = doubt
	case len(results) == 0:
		results = append(results, s.result(reports.OK))
	case doubt != "":
		last := results[len(results)-1]
		last.Notes = append(last.Notes, "There may be more to find: "+strings.TrimSuffix(doubt, ".")+".")
	}
	if last := results[len(results)-1]; s.profile != nil && !s.unsynchronised {
		last.Notes, last.Methods = append(last.Notes, s.notes()...), s.table(err == nil)
	}
	return results
}

func (s *survey) result(verdict reports.Verdict) *reports.Result {
	t := &s.tally
	result := &reports.Result{
		Version: reports.Version, Name: s.target.Name, Type: s.target.Type, Verdict: verdict, Spec: invent.SpecName,
		Property: string(properties.Linearizable), Executions: t.Executions, Seed: s.Seed,
		Checked: []string{string(properties.Linearizable), run.NoPanic, run.NoDeadlock, run.NoLivelock},
	}
	if !s.WaiveRaces {
		result.Checked = append(result.Checked, world.RaceFree)
	}
	if s.profile != nil {
		result.Constructor = s.recipe.Expr
		result.Coverage = &reports.Coverage{
			Mode: reports.Sampled, Workloads: t.Workloads, Processes: t.Processes, Operations: t.Operations, Steps: t.Steps,
			Code: s.code,
		}
		for _, name := range s.studied.Named {
			if slices.Contains(t.Exercised, name) {
				result.Coverage.Exercised = append(result.Coverage.Exercised, name)
			} else {
				result.Coverage.NotExercised = append(result.Coverage.NotExercised, name)
			}
		}
	}
	return result
}

// conviction returns the result of a finding, under a name that none of the earlier ones has.
func (s *survey) conviction(f *finding, earlier []*reports.Result) *reports.Result {
	result, found := s.result(reports.Violation), f.result.Counterexample
	result.Property, result.Counterexample = f.result.Property, found
	names := methodsIn(f.Pairs)
	if names[0] == "" {
		names = found.Methods
	}
	name := s.target.Name + " [" + strings.Join(names, ", ")
	result.Name = name + "]"
	for n := 2; slices.ContainsFunc(earlier, func(other *reports.Result) bool { return other.Name == result.Name }); n++ {
		result.Name = fmt.Sprintf("%s; %d]", name, n)
	}
	if s.unsynchronised {
		result.Name = s.target.Name
		found.Reason += "\n" + s.target.Type + " takes no lock and uses nothing atomic, so it is not made for concurrent use. " +
			"Nothing more was looked for."
	}
	found.Replay.Name, found.Replay.Origin = result.Name, s.originOf(found.Replay)
	return result
}

func (s *survey) notes() (notes []string) {
	if n := s.uncompared[""]; n > 0 {
		notes = append(notes, fmt.Sprintf("In %d of the executions only races, panics and deadlocks were looked for: their "+
			"calls, made one at a time, do not always give the same results, or have too many orders to try.", n))
	}
	veiled := slices.DeleteFunc(slices.Clone(s.profile.Methods), func(name string) bool { return !s.profile.Traits[name].Veiled })
	if len(veiled) > 0 {
		notes = append(notes, "What "+strings.Join(veiled, ", ")+" gave was compared only in part: not the identity of a pointer or "+
			"what is private or changing behind it, times, functions, channels that stay open, or callbacks that are called later.")
	}
	if places := placesOf(s.racy); s.WaiveRaces && len(places) > 0 {
		notes = append(notes, "Data races were waived, at "+strings.Join(places, ", ")+". Each such access was taken for atomic "+
			"and in program order, which Go does not promise.")
	}
	if !s.studied.Confined {
		notes = append(notes, "This system cannot confine the workers, so only the calls that the instrumenter knows of were kept "+
			"from files, the network and other processes.")
	}
	return append(notes, s.caveats...)
}

func placesOf(sites []string) (places []string) {
	const most = 6
	for _, site := range sites {
		where, _ := world.SplitSite(site)
		places = append(places, where)
	}
	places = union(places, nil)
	if len(places) > most {
		return append(places[:most], "and more")
	}
	return places
}

var verdicts = map[lineup.Kind]reports.MethodVerdict{
	lineup.Panic: reports.Panics, lineup.Deadlock: reports.Deadlocks, lineup.Damage: reports.NotAtomic,
	lineup.Glimpse: reports.NotAtomic, lineup.Race: reports.Racy,
}

// table says what is known of each method. Unless the survey is whole, it calls none atomic.
func (s *survey) table(whole bool) (rows []reports.Method) {
	for _, name := range s.studied.Named {
		faults := s.faultsOf(name)
		traits, omitted := s.profile.Traits[name], s.omission(name)
		row := reports.Method{Name: name, Verdict: reports.FaultsOnly}
		switch {
		case omitted != "":
			row.Verdict, row.Reason = reports.NotChecked, omitted
		case traits.Unsteady != "" || traits.Lingers != "":
			row.Reason = "it " + cmp.Or(traits.Unsteady, traits.Lingers)
		case len(faults) > 0:
			rows = append(rows, faults...)
			continue
		case !whole || s.compared[name]+s.uncompared[name] == 0:
			row.Verdict, row.Reason = reports.NotChecked, "the search did not get to it"
		case s.uncompared[name] > s.compared[name]:
			row.Reason = "most runs with it do not repeat themselves"
		case traits.Traceless:
			row.Reason = "no result that is compared was seen to show what it does"
		default:
			row.Verdict = reports.Atomic
		}
		rows = append(append(rows, faults...), row)
	}
	return rows
}

func (s *survey) omission(name string) string {
	for _, o := range slices.Concat(s.crashed, s.profile.LeftOut) {
		if o.Method == name {
			return o.Reason
		}
	}
	return ""
}

// faultsOf returns a row for each kind of violation that the method has a part in.
func (s *survey) faultsOf(name string) (rows []reports.Method) {
	partners := map[reports.MethodVerdict][]string{}
	note := func(kind lineup.Kind, partner string) {
		partners[verdicts[kind]] = append(partners[verdicts[kind]], partner)
	}
	unaided := map[lineup.Kind]bool{} // such a violation shows in any pair, though the pair is not to blame
	for _, f := range s.findings {
		if f.Pairs[0] == alone {
			unaided[f.Kind] = true
			if slices.Contains(f.result.Counterexample.Methods, name) {
				note(f.Kind, "its own goroutines")
			}
		}
	}
	for _, l := range s.seen {
		if at := slices.Index(l.Pairs[0][:], name); at >= 0 && (!l.Background || !unaided[l.Kind]) {
			note(l.Kind, l.Pairs[0][1-at])
		}
	}
	order := []reports.MethodVerdict{reports.Panics, reports.Deadlocks, reports.NotAtomic, reports.Racy}
	for _, verdict := range slices.SortedFunc(maps.Keys(partners), func(a, b reports.MethodVerdict) int {
		return slices.Index(order, a) - slices.Index(order, b)
	}) {
		rows = append(rows, reports.Method{Name: name, Verdict: verdict, With: union(partners[verdict], nil)})
	}
	return rows
}
