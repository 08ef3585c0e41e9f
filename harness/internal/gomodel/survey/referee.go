package survey

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// referee rules on the executions of one task. While it hunts it notes each new violation as a lead, and lets the
// search go on. Otherwise it reports the violations of one kind.
type referee struct {
	*task
	reply
	kit      *invent.Kit
	spec     *spec.Spec
	judge    *lineup.Judge
	findings *world.Findings

	// wanted is the kind of violation to report, or None while hunting.
	wanted    lineup.Kind
	wantedKey string
	// excused is what was known when the workload began. To learn more meanwhile would make it unrepeatable.
	excused clues
	// raced holds the sites that were seen to race.
	raced map[string]bool
	// rulings holds the kind of each history that has been judged.
	rulings map[uint64]lineup.Kind
	// latest is the latest violation, and execution the latest that was judged.
	latest    lead
	execution lineup.Execution
}

// anyKind is wanted in a replay.
const anyKind = lineup.Unjudged + 1

func newReferee(kit *invent.Kit, t *task, methods []string, keyed bool, racy []string) *referee {
	r := &referee{
		task: t, kit: kit, spec: kit.Spec(methods, keyed), judge: lineup.NewJudge(kit, t.Profile), findings: lineup.NewFindings(),
		raced: map[string]bool{}, rulings: map[uint64]lineup.Kind{},
	}
	r.Compared, r.Uncompared = map[string]int{}, map[string]int{}
	r.addSteps(racy)
	return r
}

// addSteps makes plain accesses steps, and reports whether any is new.
func (r *referee) addSteps(sites []string) (grown bool) {
	for _, site := range sites {
		if r.findings.Steps == nil {
			r.findings.Steps = map[string]bool{}
		}
		grown = grown || !r.findings.Steps[site]
		r.findings.Steps[site] = true
	}
	return grown
}

func (r *referee) want(kind lineup.Kind, key string) {
	r.wanted, r.wantedKey = kind, key
	if kind == lineup.Race {
		r.findings.Forbidden = r.forbidden()
	}
}

func (r *referee) forbidden() world.RaceKind {
	if r.WaiveRaces {
		return world.OnMap
	}
	return world.OnMap | world.OnVariable
}

func (r *referee) subject() run.Subject {
	subject := lineup.Subject(r.kit, r.findings)
	open := subject.Open
	subject.Open = func(m *sched.Machine, rules memory.Rules) run.Instance {
		return &instance{plainInstance: open(m, rules).(plainInstance), referee: r, machine: m}
	}
	return subject
}

type plainInstance interface {
	run.Instance
	run.Demanding
	run.Concluder
	run.Scout
}

// instance is a [run.Referee] on one machine.
type instance struct {
	plainInstance
	*referee
	machine  *sched.Machine
	workload *generators.Workload
	world    *world.World
	// lawful is set if the workload keeps to the type's rules.
	lawful bool
}

// Needs implements [run.Demanding]. A call that is merely long is as long in a sequential run, which excuses it.
func (i *instance) Needs() sched.Needs {
	needs := i.plainInstance.Needs()
	needs.ExtraSteps = 0
	return needs
}

func (i *instance) Begin(t *sched.Thread, w *generators.Workload) {
	clear(i.findings.Races)
	i.plainInstance.Begin(t, w)
	if w != i.workload {
		i.excused, i.lawful = i.Known, i.allowed(w)
	}
	i.workload, i.world = w, world.Current().World()
	i.kit.OnReceiver = func(receiver any, method string) { i.world.Invoke(i.machine.Current(), receiver, method) }
}

// crowded ends an execution in which calls have started very many goroutines, each of which makes all steps dearer.
const crowded = "Executions were cut short once 500 goroutines had been started in them."

func (i *instance) Leave(t *sched.Thread, result history.Value) {
	const mostThreads = 500
	i.plainInstance.Leave(t, result)
	if len(i.machine.Threads) > mostThreads {
		i.findings.Caveats[crowded] = true
		t.Fail(sched.Fault{Kind: sched.Unsupported, Reason: crowded})
	}
}

// Explain implements [run.Referee].
func (i *instance) Explain() properties.Explanation {
	return i.judge.Explain(i.spec, &i.execution, i.latest.Kind)
}

// Rule implements [run.Referee].
func (i *instance) Rule(outcome run.Outcome, final bool) run.Outcome {
	m, passed, before := i.machine, run.Outcome{Ending: outcome.Ending}, i.judge.Steps
	lineup.Beat()
	defer func() { m.Steps += lineup.Overhead(m) + i.judge.Steps - before }()
	switch {
	case outcome.Kind == run.Invalid:
		return outcome
	case outcome.Ending == sched.Faulted && m.Fault.Kind == sched.Unsupported:
		if m.Fault.Reason != crowded {
			i.noteObstacle(&m.Fault)
		}
		return passed
	case len(m.History.Ops) == 0 || !i.lawful:
		return passed
	}
	i.observe(outcome.Ending)
	if i.wanted == lineup.None {
		i.noteRaces()
	}
	for site := range i.findings.Races {
		i.raced[site] = true
	}
	if outcome.Ending == sched.Cut {
		return passed
	}
	found := i.classify(outcome)
	if i.wanted == lineup.None {
		i.count(found.Kind)
	}
	switch {
	case found.Kind == lineup.None || found.Kind == lineup.Unjudged:
		return passed
	case i.wanted != lineup.None && i.wanted != anyKind && (found.Kind != i.wanted || found.key() != i.wantedKey):
		return passed
	case !final:
		return run.Outcome{Kind: run.Violated, Ending: outcome.Ending}
	case found.Kind == lineup.Deadlock && outcome.Kind != run.Violated:
		return passed // it was still running
	case i.wanted == lineup.None:
		i.confirm(found, outcome)
		return passed
	case found.Kind == lineup.Damage || found.Kind == lineup.Glimpse:
		outcome = run.Outcome{Kind: run.Violated, Ending: outcome.Ending, Property: string(properties.Linearizable), Judged: true}
	}
	i.latest = found
	return outcome
}

func (i *instance) observe(ending sched.Ending) {
	m, e := i.machine, &i.execution
	e.Ops, e.Entropy, e.Concurrent = m.History.Ops, i.workload.Entropy, e.Concurrent[:0]
	e.Stuck, e.Delayed = ending == sched.Stuck || ending == sched.Overrun, i.world.Delayed()
	e.BackgroundTurns = 0
	for _, turn := range m.Schedule {
		e.BackgroundTurns += int(mix.Bool(m.Threads[turn.Thread].Background))
	}
	for op := range e.Ops {
		e.Concurrent = append(e.Concurrent, op >= len(i.workload.Before) &&
			!slices.ContainsFunc(i.workload.After, func(c generators.Call) bool { return c.ID == m.Tags[op] }))
	}
}

var numerals = regexp.MustCompile(`0x[0-9a-f]+|[0-9]+`)

// classify returns the violation that the latest execution is, if it is a new one.
func (i *instance) classify(outcome run.Outcome) lead {
	e, fault := &i.execution, &i.machine.Fault
	found := lead{Pairs: e.Overlaps()}
	if len(found.Pairs) == 0 {
		found.Pairs = []lineup.Pair{alone}
	}
	switch {
	case outcome.Property == world.RaceFree:
		found.Pairs, found.Keys = concurrentPairs(e), slices.Sorted(maps.Keys(i.findings.Races))
		if !i.judge.Misused(e, true) {
			found.Kind = lineup.Race
		}
	case i.wanted == lineup.Race:
	case outcome.Ending == sched.Faulted:
		found.Keys = []string{i.culprit(fault) + ": " + numerals.ReplaceAllString(fmt.Sprint(fault.Value), "N")}
		if !i.excused.cover(lineup.Panic, found.Keys[0], found.Pairs) && !i.judge.Misused(e, false) {
			found.Kind = lineup.Panic
		}
	case i.wanted != lineup.Panic:
		found.Kind = i.judgeHistory(found.Pairs)
	}
	return found
}

func (i *instance) judgeHistory(pairs []lineup.Pair) lineup.Kind {
	e := &i.execution
	known := func(kind lineup.Kind) bool { return i.excused.cover(kind, "", pairs) }
	if e.Stuck && known(lineup.Deadlock) || !e.Stuck && (known(lineup.Damage) || i.wanted == lineup.Deadlock) {
		return lineup.None
	}
	lenient := known(lineup.Glimpse) || i.wanted == lineup.Damage
	circumstances := mix.Bool(e.Stuck) | mix.Bool(e.Delayed)<<1 | mix.Bool(lenient)<<2 | mix.Bool(i.judge.Thorough)<<3
	key := mix.Hash(i.machine.HistoryHash, uint64(e.Entropy)<<4|circumstances)
	if len(e.Ops) > lineup.ManyCalls {
		key = mix.Hash(key, uint64(e.BackgroundTurns))
	}
	kind, judged := i.rulings[key]
	if !judged && e.Stuck {
		kind = i.judge.Standstill(e)
	}
	if !judged && kind == lineup.None {
		kind = i.judge.Results(e, lenient)
	}
	i.rulings[key] = kind
	if known(kind) {
		return lineup.None
	}
	return kind
}

// culprit names the call in which a fault happened or, for one in the background, is "".
func (*instance) culprit(fault *sched.Fault) string {
	if fault.Thread.Op() == sched.NoOp {
		return ""
	}
	return fault.Thread.Invocation().Name
}

// concurrentPairs returns the pairs of methods that different processes called in the concurrent part.
func concurrentPairs(e *lineup.Execution) (pairs []lineup.Pair) {
	first := max(0, slices.Index(e.Concurrent, true))
	for a := first; a < len(e.Ops); a++ {
		for b := a + 1; b < len(e.Ops) && e.Concurrent[a]; b++ {
			pair := lineup.PairOf(e.Ops[a].Name, e.Ops[b].Name)
			if e.Concurrent[b] && e.Ops[a].Process != e.Ops[b].Process && !slices.Contains(pairs, pair) {
				pairs = append(pairs, pair)
			}
		}
	}
	if len(pairs) == 0 {
		return []lineup.Pair{alone}
	}
	return pairs
}
