// Package testbody makes a subject of the body of a Go test, whose testing.T it stands in for.
package testbody

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	enginesearch "github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// Subject is a test body.
type Subject struct {
	Body func(*testing.T)
	// Captures says that the body may change variables from outside it other than those of packages.
	Captures bool
	// Filter picks its subtests.
	Filter Filter
}

var budgets = run.Budgets{Executions: 10_000, StepLimit: math.MaxInt32, ShrinkSteps: 1_500_000}

// search is what the executions of one search share.
type search struct {
	*Subject
	options  *engine.Options
	findings *world.Findings
	output   output
	limits   limits
	// shown holds the sites that the latest trace shows although they are no steps.
	shown map[string]bool
	// settled is set once the limits must stay as they are, and convicted once there has been a violation.
	settled, convicted, replaying bool
	// failedItself is set if the latest violation is one that go test would show too.
	failedItself bool
	// culpritTest is the subtest that the latest violation lay in, and only the one subtest that is to run. Either may be "".
	culpritTest, only string
	// excused is the property of the latest violation that was taken back because a timer had won.
	excused string
	// runsOn is set if some goroutine was still running when an execution was ended.
	runsOn      bool
	longestPass int
}

func (s *Subject) newSearch(o *engine.Options) *search {
	findings := world.NewFindings()
	findings.Forbidden = world.OnMap | world.OnVariable
	if o.WaiveRaces {
		findings.Forbidden = world.OnMap
	}
	return &search{Subject: s, options: o, findings: findings, limits: firstLimits}
}

func (s *search) subject() run.Subject {
	return run.Subject{Exclusive: true, UsesEntropy: true, Budgets: budgets, Open: func(m *sched.Machine, _ memory.Rules) run.Instance {
		return &instance{search: s, machine: m, world: world.New(m, s.findings)}
	}}
}

func (s *search) waived() []string {
	return slices.Concat(s.options.Leaks.Waived, world.IgnoredLeaks())
}

func (s *search) racySites() map[string]bool {
	sites := map[string]bool{}
	for site := range s.findings.Races {
		sites[site] = true
	}
	return sites
}

func (s *search) racesToShow() map[string]bool {
	if !s.replaying && !s.options.WaiveRaces {
		s.shown = s.racySites()
	}
	return s.shown
}

// Run searches the schedules of the body.
func (s *Subject) Run(ctx context.Context, o *engine.Options) *reports.Result {
	whole := s.newSearch(o)
	result := whole.alone(ctx, (*search).explore)
	if result.Verdict != reports.Violation || whole.culpritTest == "" {
		return result
	}
	// The other subtests most often only make the trace longer.
	sampled := *o
	sampled.Exhaustive = false
	part := s.newSearch(&sampled)
	part.only = whole.culpritTest
	narrowed := part.alone(ctx, (*search).explore)
	if narrowed.Verdict != reports.Violation || narrowed.Property != result.Property {
		return result
	}
	narrowed.Executions, narrowed.Seconds, narrowed.Test = result.Executions, result.Seconds+narrowed.Seconds, result.Test
	return narrowed
}

// explore searches once, unless races are waived. Each that is met is then a step of a further search.
func (s *search) explore(ctx context.Context) *reports.Result {
	const scouting, mostRounds = 100, 8
	executions, scouts := 0, s.options.WaiveRaces
	for round := 1; ; round++ {
		o := *s.options
		if scouts {
			o.Executions, o.Exhaustive = scouting, false
		}
		s.settled = false
		result := engine.Explore(ctx, s.subject(), &o)
		executions += result.Executions
		metRace := len(s.findings.Races) > len(s.findings.Steps)
		if !s.options.WaiveRaces || result.Verdict != reports.OK || !metRace && (!scouts || result.Exhaustive) || round == mostRounds {
			result.Executions, result.Exhaustive = executions, result.Exhaustive && !metRace
			return result
		}
		s.findings.Steps, scouts = s.racySites(), metRace && round < mostRounds/2
	}
}

// stored is what a replay of a body keeps among the settings of its origin.
type stored struct {
	limits
	Only               string
	Leaks              engine.Leaks
	WaiveRaces, Timing bool
}

const storedSetting = "body"

// Replay runs a stored execution again, with the options that it was found with.
func (s *Subject) Replay(ctx context.Context, replay *reports.Replay, o *engine.Options) *reports.Result {
	var settings stored
	err := json.Unmarshal([]byte(replay.Origin.Settings[storedSetting]), &settings)
	if err != nil || settings.Turns < 1 || settings.Patience < 1 || replay.Model < 1 || replay.Model > world.Revision {
		o.Err = fmt.Errorf("the setting %q of the replay is damaged, or of a later release: search again to get a new replay", storedSetting)
	}
	o.Leaks, o.WaiveRaces, o.Timing, o.Origin = settings.Leaks, settings.WaiveRaces, settings.Timing, replay.Origin
	o.Patience = math.MaxInt64 // a debugger may hold the execution for any time
	one := s.newSearch(o)
	one.limits, one.findings.Revision, one.settled, one.convicted, one.replaying = settings.limits, replay.Model, true, true, true
	one.only, one.shown = settings.Only, map[string]bool{}
	for _, site := range replay.Racy {
		one.shown[site] = true
	}
	if o.WaiveRaces {
		one.findings.Steps, one.shown = one.shown, nil
	}
	return one.alone(ctx, func(s *search, ctx context.Context) *reports.Result {
		return engine.ReplayBody(ctx, replay, s.subject(), o)
	})
}

// alone does the work with the instrumented code and the process's output to itself.
func (s *search) alone(ctx context.Context, work func(*search, context.Context) *reports.Result) *reports.Result {
	return plain.Exclusively(ctx, s.options, func(ctx context.Context) *reports.Result {
		if err := s.output.silence(); err != nil {
			return &reports.Result{Version: reports.Version, Name: s.options.Name, Verdict: reports.Error, Message: err.Error()}
		}
		defer s.output.close()
		return s.finish(work(s, ctx))
	})
}

// finish adds to a result what is particular to a test.
func (s *search) finish(result *reports.Result) *reports.Result {
	o := s.options
	result.Checked = []string{Assertion, run.NoPanic, run.NoDeadlock, run.NoLivelock}
	if !o.WaiveRaces {
		result.Checked = append(result.Checked, world.RaceFree)
	}
	if !o.Leaks.AllWaived {
		result.Checked = append(result.Checked, world.NoLeak)
	}
	if result.Verdict == reports.Error && o.Err == nil && !s.replaying {
		result.Verdict = reports.Inconclusive // no input is at fault
	}
	if result.Property == enginesearch.Repeatable {
		result.Verdict, result.Message = reports.Inconclusive, "the test did not repeat itself under one schedule, as it must for a "+
			"violation to be shown or for all schedules to be tried. It depends on addresses, on state outside its own packages, "+
			"or on something else that is not modelled"
	}
	if found := result.Counterexample; found != nil {
		found.Output, result.Test.AlwaysFails = s.output.text(), result.Test.AlwaysFails && s.failedItself
		s.store(found.Replay)
	} else {
		result.Property = Assertion
	}
	if result.Test.Skipped {
		result.Checked = nil
	}
	result.Notes = append(result.Notes, s.notes(result)...)
	return result
}

func (s *search) store(replay *reports.Replay) {
	o := s.options
	settings, _ := json.Marshal(stored{s.limits, s.only, o.Leaks, o.WaiveRaces, o.Timing}) // it has only plain fields
	replay.Origin.Settings = maps.Clone(replay.Origin.Settings)
	if replay.Origin.Settings == nil {
		replay.Origin.Settings = map[string]string{}
	}
	replay.Origin.Settings[storedSetting], replay.StepLimit, replay.Model = string(settings), 0, s.findings.Revision
	replay.Racy = slices.Sorted(maps.Keys(s.shown))
	if o.WaiveRaces {
		replay.Racy = slices.Sorted(maps.Keys(s.findings.Steps))
	}
}

func (s *search) notes(result *reports.Result) (notes []string) {
	add := func(applies bool, note string) {
		if applies {
			notes = append(notes, note)
		}
	}
	passed := result.Verdict == reports.OK
	add(result.Verdict == reports.Violation && s.only != "", "It shows in "+s.only+" alone, so the other subtests are left out.")
	add(result.Verdict == reports.Violation && s.limits.Untraced > 0, "The execution is very long, so only the last of its steps were traced.")
	add(result.Property == world.NoLeak && !s.failedItself, "If a goroutine is left on purpose, name its function with --waive-leaks-in or harness.WaiveLeaks.")
	add(result.Verdict == reports.Violation && s.options.Timing, "Timers were allowed to fire however slow that made the goroutines.")
	add(s.options.WaiveRaces && len(s.findings.Races) > 0, "Data races were waived. Each such access was taken for atomic and in program order, which Go does not promise.")
	add(passed && s.runsOn, "Some goroutine was still running long after the test had ended. It is not blocked, and so is no leak.")
	add(passed && s.excused != "", "With a timer firing early, some executions violated "+s.excused+". That timer may "+
		"be a watchdog, so they were not counted: --timing shows such executions.")
	add(passed && world.Residents.Load() > 0, world.InitGoroutines)
	if passed && result.Test.Goroutines > 1 { // what is not seen can matter only to another goroutine
		unseen := plain.UnseenNote(s.findings.Reached)
		add(unseen != "", unseen)
	}
	if passed {
		notes = append(notes, slices.Sorted(maps.Keys(s.findings.Caveats))...)
	}
	return notes
}

// Enter reports whether t is a test that is being searched already. If so it has run the body in it, with the waivers.
func Enter(t *testing.T, body func(*testing.T), o *engine.Options) bool {
	shell, ok := any(t).(overlaid)
	if !ok {
		return false
	}
	outer, ok := shell.InterleaveStandIn().(*test)
	if !ok {
		return false
	}
	outer.adopt(o)
	outer.start(outer.current(), outer.name, body)
	return true
}

// adopt takes on the waivers of a call of harness.Explore, and begins again if they are new.
func (t *test) adopt(o *engine.Options) {
	own := t.options
	missing := slices.DeleteFunc(slices.Clone(o.Leaks.Waived), func(function string) bool { return slices.Contains(own.Leaks.Waived, function) })
	if len(missing) == 0 && (own.Leaks.AllWaived || !o.Leaks.AllWaived) && (own.WaiveRaces || !o.WaiveRaces) && (own.Timing || !o.Timing) {
		return
	}
	t.adapt(t.current(), func() {
		own.Leaks.Waived, own.Leaks.AllWaived = slices.Concat(own.Leaks.Waived, missing), own.Leaks.AllWaived || o.Leaks.AllWaived
		own.WaiveRaces, own.Timing = own.WaiveRaces || o.WaiveRaces, own.Timing || o.Timing
		if own.WaiveRaces {
			t.findings.Forbidden = world.OnMap
		}
	})
}

// RefuseCheck ends the search of a test that begins a check of its own.
func RefuseCheck() {
	if g := world.Current(); g != nil && g.World().Host != nil {
		g.Unsupported("runs a check of interleave's")
	}
}
