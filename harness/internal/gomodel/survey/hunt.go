package survey

import (
	"cmp"
	"maps"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/properties"
)

// stepsPerExecution turns a budget of executions into one of steps, those of sequential runs included.
const stepsPerExecution = 250

func budgetOf(executions int) search.Budget {
	return search.Budget{Executions: executions, Steps: executions * stepsPerExecution}
}

// hunter searches for leads.
type hunter struct {
	*referee
	pool *search.Pool
}

func hunt(kit *invent.Kit, t *task) *reply {
	methods := t.Profile.Methods
	if t.Group != nil {
		methods = t.Group
	}
	h := hunter{referee: newReferee(kit, t, methods, t.Group != nil, t.Racy)}
	defer h.judge.Close()
	config := &run.Config{Spec: h.spec, Subject: h.subject(), Property: properties.Linearizable, Unjudged: true}
	config.StepLimit = config.Subject.StepLimit
	var err error
	if h.pool, err = search.NewPool(config, 1); err != nil {
		return &reply{Failure: err.Error()}
	}
	defer h.pool.Close()
	switch {
	case t.Group != nil:
		h.sample(engine.ShapeOf(h.spec, config.Subject, t.options()))
	case t.Turning != nil:
		h.searchTurns(engine.ShapeOf(h.spec, config.Subject, t.options()).Fill)
	case t.Pairs != nil:
		h.searchPairs()
	default:
		h.searchGiven()
	}
	h.reply.Racy, h.Caveats = slices.Sorted(maps.Keys(h.raced)), slices.Sorted(maps.Keys(h.findings.Caveats))
	for block := range h.findings.Reached {
		h.reply.Reached = append(h.reply.Reached, [2]int{slices.Index(world.Files(), block.File), block.Index})
	}
	return &h.reply
}

// absorb takes in a piece of search, and reports whether it has shown races at accesses that were no steps.
func (h *hunter) absorb(result search.Result) (grown bool) {
	result.Example = nil
	h.Tally.Add(&result.Tally)
	if result.Finding != nil {
		h.Doubt = cmp.Or(h.Doubt, result.Finding.Reason)
	}
	return h.addSteps(slices.Collect(maps.Keys(h.raced)))
}

// searchWorkload tries all schedules if they are few, and otherwise some at random as well.
func (h *hunter) searchWorkload(w *generators.Workload, seed uint64, executions int) {
	const mostRounds, stepsPerCall = 3, 4 // the first calls may be long, and there are few of them
	budget, worker := budgetOf(executions), h.pool.First()
	budget.Steps *= stepsPerCall
	run.Label(w)
	for round, again := 0, true; again && round < mostRounds && !h.satisfied(); round++ {
		result := worker.Exhaust(w, search.Scope{Preemptions: strategy.NoBound, Ordered: true}, budget, nil)
		again = h.absorb(result)
		if !again && result.Gap != "" {
			result = worker.Sample(w, seed, budget)
			result.Workloads = 0
			again = h.absorb(result)
		}
	}
}

func (h *hunter) satisfied() bool {
	return h.FirstRace && slices.ContainsFunc(h.Leads, func(l lead) bool { return l.Kind == lineup.Race })
}

// searchPairs gives each pair its first workload before any gets a second, and stops when the budget is spent.
func (h *hunter) searchPairs() {
	const executionsEach, surelyRounds = 24, 3
	for round := range h.Rounds {
		for _, pair := range h.task.Pairs {
			if round >= surelyRounds && budgetOf(h.Executions).Minus(&h.Tally).Spent() {
				return
			}
			seed := mix.Hash(mix.Hash(h.Seed, mix.String(pair[0]+" "+pair[1])), uint64(round))
			if w := pairWorkload(h.kit, h.task.Profile, pair, round, mix.Rand(seed)); w != nil && h.allowed(w) {
				h.searchWorkload(w, seed, executionsEach)
			}
		}
	}
}

func (h *hunter) searchGiven() {
	for i, w := range h.Workloads {
		if err := w.Validate(h.spec); err != nil {
			h.Failure = err.Error()
			return
		}
		h.searchWorkload(w, mix.Hash(h.Seed, uint64(i)), max(1, h.Executions/len(h.Workloads)))
	}
}

// sample searches in parts, between which accesses that have raced become steps.
func (h *hunter) sample(shape generators.Shape) {
	const parts = 4
	for part := range parts {
		left := budgetOf(h.Executions * (part + 1) / parts).Minus(&h.Tally)
		if !left.Spent() {
			h.absorb(h.pool.Sample(search.Sampling{Shape: shape, Seed: mix.Hash(h.Seed, uint64(part)), Budget: left}))
		}
	}
}
