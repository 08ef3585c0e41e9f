package survey

import (
	"cmp"
	"context"
	"maps"
	"os"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/evidence"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// Serve makes the process a worker of surveys of the recipes' types. It does not return.
func Serve(recipes []invent.Recipe) {
	sources := &invent.Sources{Files: map[string][][]byte{}}
	for _, file := range world.Files() {
		if code := file.Code(); !code.Standard {
			text, _ := os.ReadFile(code.Path) // without it there are no names of parameters, and no lines to quote
			sources.Files[code.Package] = append(sources.Files[code.Package], text)
			evidence.Preload(code.Path, text)
		}
	}
	crew.Serve(lineup.Pulse, func(w crew.Worker, t *task) *reply {
		if t.Reached != nil {
			return sumUp(t.Reached)
		}
		if what := world.ReachedOutside.Load(); what != nil && !w.Confined {
			return &reply{Failure: "it was not tried, since this system cannot confine a worker, and the code " + *what +
				" while it is initialised. Check it on Linux, or with a specification"}
		}
		kit, failure := lineup.Open(recipes[t.Recipe], sources, t.Methods, w.Announce)
		if kit == nil {
			return &reply{Failure: failure}
		}
		if t.Profile == nil {
			r := study(kit, t)
			r.Confined = w.Confined
			return r
		}
		t.Profile.Apply(kit)
		switch {
		case t.Replay != nil:
			return replay(kit, t)
		case t.Lead != nil:
			return convict(kit, t)
		default:
			return hunt(kit, t)
		}
	})
}

// sumUp says how much of the code is among the blocks.
func sumUp(blocks [][2]int) *reply {
	reached := map[world.Block]bool{}
	for _, block := range blocks {
		reached[world.Block{File: world.Files()[block[0]], Index: block[1]}] = true
	}
	r := &reply{Code: plain.CodeOf(reached)}
	if note := plain.UnseenNote(reached); note != "" {
		r.Caveats = []string{note}
	}
	if world.Residents.Load() > 0 {
		r.Caveats = append(r.Caveats, world.InitGoroutines)
	}
	return r
}

func study(kit *invent.Kit, t *task) *reply {
	r := &reply{Type: kit.Type}
	var chosen []string
	leftOut := slices.Clone(kit.LeftOut)
	for _, m := range kit.Methods {
		switch {
		case m.Surrounding:
			chosen = append(chosen, m.Name)
			continue
		case slices.Contains(t.Skip, m.Name), len(t.Methods) > 0 && !slices.Contains(t.Methods, m.Name):
			leftOut = append(leftOut, invent.Omission{Method: m.Name, Reason: unwanted})
		default:
			chosen = append(chosen, m.Name)
		}
		r.Named = append(r.Named, m.Name)
	}
	for _, omission := range kit.LeftOut {
		r.Named = append(r.Named, omission.Method)
	}
	slices.Sort(r.Named)
	r.Profile, r.Failure = lineup.Study(kit, chosen, t.Guessed)
	if r.Profile != nil {
		r.Profile.LeftOut = append(leftOut, r.Profile.LeftOut...)
	}
	return r
}

const unwanted = "it was not asked for"

func methodsOf(w *generators.Workload) (names []string) {
	for c := range w.Calls() {
		names = append(names, c.Op)
	}
	return union(names, nil)
}

func (t *task) options() *engine.Options {
	return &engine.Options{Name: "finding", Seed: t.Seed, Unjudged: true, Processes: t.Processes, Calls: t.Calls, Fill: t.Fill}
}

// convict shrinks a lead, and makes sure of what is left.
func convict(kit *invent.Kit, t *task) *reply {
	const fewOperations = 5
	l := t.Lead
	racy, result := l.Racy, &reports.Result{}
	if l.Kind == lineup.Race { // with the accesses as steps the trace shows them
		racy = union(l.Racy, l.Keys)
		result = shrink(kit, t, l.Workload, nil, racy)
	}
	if result.Verdict != reports.Violation {
		racy = l.Racy
		result = shrink(kit, t, l.Workload, &l.Record, racy)
	}
	if result.Verdict != reports.Violation {
		return &reply{Doubt: "a violation was seen, but could not be shown: " + cmp.Or(result.Message, "it did not show again")}
	}
	t.Replay = result.Counterexample.Replay
	// With fewer methods there are fewer small workloads, so that all of them may be ruled out.
	if w := engine.WorkloadOf(t.Replay); !t.Replay.Minimal && w.Operations() <= fewOperations && len(methodsOf(w)) < len(methodsOf(l.Workload)) {
		if again := shrink(kit, t, w, nil, racy); again.Verdict == reports.Violation {
			t.Replay = again.Counterexample.Replay
		}
	}
	t.Replay.Racy, t.Replay.Model = racy, world.Revision
	if again := replay(kit, t); again.Result.Verdict == reports.Violation {
		return again
	}
	return &reply{} // on a closer look, sequential runs do not agree
}

// shrink returns the smallest violation like the lead's that calls only the workload's methods. Without a record
// it first searches the workload.
func shrink(kit *invent.Kit, t *task, w *generators.Workload, record *strategy.Record, racy []string) *reports.Result {
	const leastSteps, stepsPerCall, mostSteps, executions = 150_000, 20_000, 4_000_000, 300
	r := newReferee(kit, t, methodsOf(w), false, racy)
	defer r.judge.Close()
	r.want(t.Lead.Kind, t.Lead.key())
	subject, o := r.subject(), t.options()
	subject.ShrinkSteps = min(leastSteps+stepsPerCall*w.Operations(), mostSteps)
	var result *reports.Result
	if record != nil {
		result = engine.Convict(context.Background(), w, *record, r.spec, subject, o)
	} else {
		o.Workloads, o.Executions = []*generators.Workload{w}, executions
		result = engine.Run(context.Background(), r.spec, subject, o)
	}
	// A smaller workload might fail through a switch at an access that was not a step.
	if result.Counterexample != nil && t.Lead.Kind != lineup.Race && r.addSteps(slices.Collect(maps.Keys(r.raced))) {
		result.Counterexample.Replay.Minimal = false
	}
	return result
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func replay(kit *invent.Kit, t *task) *reply {
	names := MethodsOf(t.Replay)
	for _, name := range names {
		if kit.Method(name) == nil {
			return &reply{Result: &reports.Result{Version: reports.Version, Verdict: reports.Error,
				Message: "the replay calls " + name + ", which " + kit.Type + " no longer has: search again"}}
		}
	}
	t.Known = nil
	r := newReferee(kit, t, names, false, t.Replay.Racy)
	defer r.judge.Close()
	r.judge.Thorough, r.findings.Revision = true, min(cmp.Or(t.Replay.Model, world.Revision), world.Revision)
	if t.Replay.Property == world.RaceFree {
		r.want(lineup.Race, "")
	} else {
		r.want(anyKind, "")
	}
	result := engine.Replay(context.Background(), t.Replay, r.spec, r.subject(), t.options())
	answer := &reply{Result: result, Type: kit.Type}
	if found := result.Counterexample; found != nil {
		found.Replay.Racy, found.Replay.Model = t.Replay.Racy, r.findings.Revision
		answer.Replay, answer.Pairs = found.Replay, r.latest.Pairs
		answer.Leads = []lead{{Kind: r.latest.Kind, Keys: r.latest.Keys}}
		describe(result, kit, r.latest.Kind)
	}
	return answer
}
