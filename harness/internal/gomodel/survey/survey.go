package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/reports"
)

// Target is a type to survey.
type Target struct {
	// Name is what reports call it, and Type its bare name.
	Name, Type string
	// Recipes are tried in turn, until one makes an object.
	Recipes []Recipe
	// Advice says what to do if none does. It is "" if the user has given the recipe.
	Advice string
	// OneOfMany lets the type lack methods that the settings name. If it has none that are wanted, it gets no result.
	OneOfMany bool
}

// Recipe is one that the workers have.
type Recipe struct {
	// Index is its place among those that were given to [Serve], and Expr its text, if it has one.
	Index int
	Expr  string
	// Origin is that of replays.
	Origin reports.Origin
}

// Executions is the default budget for one type.
const Executions = 100_000

// survey is one under way.
type survey struct {
	Settings
	crew     *crew.Crew
	target   *Target
	progress func(executions int)

	recipe  Recipe
	studied *reply
	profile *lineup.Profile
	// crashed holds the methods that have ended a worker.
	crashed    []invent.Omission
	crashDoubt string

	gathered
	executions int
}

// gathered is what the tasks have found.
type gathered struct {
	tally                search.Tally
	known                clues
	racy, caveats        []string
	compared, uncompared map[string]int
	doubt                string
	reached              map[[2]int]bool
	code                 *reports.Code
	// leads are yet to be looked at, and seen holds those whose blame is plain.
	leads, seen []lead
	findings    []finding
	// unsynchronised is set if the type is not meant for concurrent use.
	unsynchronised bool
}

// Run surveys a type. It returns a result for each finding, the gravest first, or one for a type that has none.
func Run(ctx context.Context, c *crew.Crew, target *Target, settings Settings, progress func(executions int)) []*reports.Result {
	const mostCrashes = 16
	start := time.Now()
	s := &survey{Settings: settings, crew: c, target: target, progress: progress}
	s.Executions = cmp.Or(s.Executions, Executions)
	err := s.attempt(ctx)
	for crash, ok := errors.AsType[*crew.Crash](err); ok && crash.Doing != "" && len(s.crashed) < mostCrashes; {
		s.crashed = append(s.crashed, invent.Omission{Method: crash.Doing, Reason: lastWords(crash)})
		if s.profile != nil && !crash.Confined() { // it got through the sequential trials, so this may be a fault
			s.crashDoubt = cmp.Or(s.crashDoubt, "in a concurrent run, "+crash.Doing+" could not be checked: "+lastWords(crash))
		}
		err = s.attempt(ctx)
		crash, ok = errors.AsType[*crew.Crash](err)
	}
	if errors.Is(err, errUnwanted) {
		return nil
	}
	if ctx.Err() != nil {
		err = errors.New(engine.Interruption(ctx))
	}
	results := s.report(err)
	for _, result := range results {
		result.Seconds = time.Since(start).Seconds() / float64(len(results))
	}
	return results
}

var fatalWords = regexp.MustCompile(`(?m)^(fatal error|panic): .*|^` + crew.GaveUp + `.*`)

// lastWords says what a call did that ended a worker.
func lastWords(crash *crew.Crash) string {
	if crash.Confined() {
		return "it reaches files, the network or other processes, which is never done with made-up arguments"
	}
	lines := strings.Split(strings.TrimSpace(crash.Stderr), "\n")
	words := cmp.Or(fatalWords.FindString(crash.Stderr), lines[len(lines)-1])
	return fmt.Sprintf("it ended the program (%v), which said %.200q", crash.State, strings.TrimPrefix(words, crew.GaveUp))
}

var errUnwanted = errors.New("the type has none of the methods that are wanted")

// misuse is an error in what was asked for.
type misuse struct{ error }

// attempt is a whole survey, without the methods that have crashed.
func (s *survey) attempt(ctx context.Context) error {
	s.gathered = gathered{compared: map[string]int{}, uncompared: map[string]int{}, reached: map[[2]int]bool{}}
	s.profile = nil
	if err := s.study(ctx); err != nil {
		return err
	}
	if len(s.Workloads) > 0 {
		return errors.Join(s.do(ctx, []task{s.task()}), s.convictAll(ctx))
	}
	if err := s.tryUnsynchronised(ctx); err != nil || s.unsynchronised {
		return err
	}
	if err := s.do(ctx, s.pairTasks()); err != nil {
		return err
	}
	if err := s.do(ctx, slices.Concat(s.turnTasks(), s.groupTasks(), s.nextConvictions())); err != nil {
		return err
	}
	if err := s.convictAll(ctx); err != nil || len(s.reached) == 0 {
		return err
	}
	return s.do(ctx, []task{{Reached: slices.Collect(maps.Keys(s.reached))}})
}

// study finds a recipe that works, and has its object tried.
func (s *survey) study(ctx context.Context) error {
	var failures []string
	for _, s.recipe = range s.target.Recipes {
		t := task{Settings: s.Settings, Recipe: s.recipe.Index, Guessed: s.target.Advice != ""}
		for _, omission := range s.crashed {
			t.Skip = append(slices.Clip(t.Skip), omission.Method)
		}
		replies, err := crew.Map[task, reply](ctx, s.crew, []task{t}, nil)
		crash, crashed := errors.AsType[*crew.Crash](err)
		switch {
		case crashed && crash.Began && crash.Doing == "":
			replies = []reply{{Failure: lastWords(crash)}}
		case err != nil:
			return err
		case replies[0].Profile != nil:
			s.studied, s.profile = &replies[0], replies[0].Profile
			return s.checkMethods()
		}
		failures = append(failures, fmt.Sprintf("%s was of no use: %s.", cmp.Or(s.recipe.Expr, "The constructor"), replies[0].Failure))
	}
	return errors.New(strings.TrimSpace(strings.Join(append(failures[:min(1, len(failures))], s.target.Advice), "\n")))
}

func (s *survey) checkMethods() error {
	has := func(name string) bool { return slices.Contains(s.studied.Named, name) }
	if s.target.OneOfMany && len(s.Methods) > 0 && !slices.ContainsFunc(s.Methods, has) {
		return errUnwanted
	}
	for _, name := range slices.Concat(s.Methods, s.Skip) {
		if !has(name) && !s.target.OneOfMany {
			return misuse{fmt.Errorf("%s has no method %.60q: it has %s", s.target.Name, name, strings.Join(s.studied.Named, ", "))}
		}
	}
	if !slices.ContainsFunc(s.profile.Methods, func(name string) bool { return !s.profile.Traits[name].Surrounding }) {
		return errors.New("none of its methods could be called, so nothing was checked")
	}
	return nil
}

func (s *survey) task() task {
	return task{Settings: s.Settings, Recipe: s.recipe.Index, Profile: s.profile, Known: s.known, Racy: s.racy}
}

// tryUnsynchronised looks for a race in a type that takes no lock and uses nothing atomic. One says it all.
func (s *survey) tryUnsynchronised(ctx context.Context) error {
	if s.profile.Synchronises || s.WaiveRaces {
		return nil
	}
	t := s.task()
	t.Pairs, t.Rounds, t.FirstRace = pairsOf(s.profile), 2, true
	if filler := s.profile.Filler; filler != "" {
		t.Pairs = slices.Insert(t.Pairs, 0, lineup.PairOf(filler, filler))
	}
	if err := s.do(ctx, []task{t}); err != nil {
		return err
	}
	s.leads = slices.DeleteFunc(s.leads, func(l lead) bool { return l.Kind != lineup.Race })
	s.leads = s.leads[:min(1, len(s.leads))]
	err := s.do(ctx, s.nextConvictions())
	s.unsynchronised = len(s.findings) > 0
	return err
}

// The number of tasks of each stage, which is enough for as many cores.
const pairTasks, groupTasks = 16, 20

// The percentage of the budget that each stage gets.
const pairShare, turnShare, groupShare = 35, 25, 40

func (s *survey) pairTasks() (tasks []task) {
	const mostRounds = 42
	pairs := pairsOf(s.profile)
	for i := range min(pairTasks, len(pairs)) {
		t := s.task()
		for j := i; j < len(pairs); j += pairTasks {
			t.Pairs = append(t.Pairs, pairs[j])
		}
		t.Rounds, t.Executions = mostRounds, s.Executions/100*pairShare*len(t.Pairs)/len(pairs)
		tasks = append(tasks, t)
	}
	return tasks
}

func (s *survey) turnTasks() (tasks []task) {
	const methodsEach = 2
	methods := slices.DeleteFunc(slices.Clone(s.profile.Methods), func(name string) bool { return s.profile.Traits[name].Surrounding })
	if s.profile.Filler == "" {
		return nil
	}
	for some := range slices.Chunk(methods, methodsEach) {
		t := s.task()
		t.Turning, t.Seed = some, mix.Hash(s.Seed, mix.String(some[0]))
		t.Executions = s.Executions/100*turnShare*len(some)/len(methods) + 1
		tasks = append(tasks, t)
	}
	return tasks
}

func (s *survey) groupTasks() (tasks []task) {
	groups := groupsOf(s.profile, s.Seed, groupTasks)
	for i, group := range groups {
		t := s.task()
		t.Group, t.Seed, t.Executions = group, mix.Hash(s.Seed, uint64(i)), s.Executions/100*groupShare/len(groups)+1
		tasks = append(tasks, t)
	}
	return tasks
}

func (s *survey) convictAll(ctx context.Context) error {
	const mostWaves = 6
	for range mostWaves {
		if err := s.do(ctx, s.nextConvictions()); err != nil {
			return err
		}
	}
	return nil
}

// do has the tasks done, and takes in what has come of them.
func (s *survey) do(ctx context.Context, tasks []task) error {
	replies, err := crew.Map(ctx, s.crew, tasks, func(r *reply) {
		s.executions += r.Tally.Executions
		if s.progress != nil {
			s.progress(s.executions)
		}
	})
	for i := range replies {
		r := &replies[i]
		if r.Failure != "" {
			return misuse{errors.New(r.Failure)}
		}
		s.doubt = cmp.Or(s.doubt, r.Doubt)
		if tasks[i].Lead != nil {
			s.absorbConviction(tasks[i].Lead, r)
		} else {
			s.absorbHunt(r)
		}
	}
	return err
}

func (s *survey) absorbHunt(r *reply) {
	s.tally.Add(&r.Tally)
	s.code = cmp.Or(r.Code, s.code)
	for _, block := range r.Reached {
		s.reached[block] = true
	}
	s.racy, s.caveats = union(s.racy, r.Racy), union(s.caveats, r.Caveats)
	for name, n := range r.Compared {
		s.compared[name] += n
	}
	for name, n := range r.Uncompared {
		s.uncompared[name] += n
	}
	for _, l := range r.Leads {
		s.leads = append(s.leads, l)
		if l.plain() {
			s.known, s.seen = append(slices.Clip(s.known), clue{l.Kind, l.Pairs[0], l.key()}), append(s.seen, l)
		}
	}
	for _, obstacle := range r.Obstacles {
		s.leaveOut(obstacle)
	}
}

// leaveOut keeps later tasks from calling a method.
func (s *survey) leaveOut(o invent.Omission) {
	switch {
	case o.Method == "":
		s.doubt = cmp.Or(s.doubt, "at times the constructor does what cannot be checked: "+o.Reason)
	case slices.Contains(s.profile.Methods, o.Method):
		profile := *s.profile
		profile.Methods = slices.DeleteFunc(slices.Clone(profile.Methods), func(name string) bool { return name == o.Method })
		profile.LeftOut = append(slices.Clip(profile.LeftOut), o)
		if profile.Filler == o.Method {
			profile.Filler = ""
		}
		s.profile = &profile
	}
}
