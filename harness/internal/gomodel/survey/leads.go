package survey

import (
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
)

// confirm keeps a violation as a lead if it stands up to many more sequential runs.
func (i *instance) confirm(found lead, outcome run.Outcome) {
	i.judge.Thorough = true
	defer func() { i.judge.Thorough = false }()
	if !i.Known.cover(found.Kind, found.key(), found.Pairs) && !i.full(found) && i.classify(outcome).Kind == found.Kind {
		i.keep(found)
	}
}

// full reports whether the task has enough leads of the kind whose blame is not plain.
func (r *referee) full(found lead) bool {
	const most = 3
	similar := slices.DeleteFunc(slices.Clone(r.Leads), func(l lead) bool {
		return l.plain() || l.Kind != found.Kind || l.key() != found.key()
	})
	return !found.plain() && (len(similar) >= most || slices.ContainsFunc(similar, func(l lead) bool { return slices.Equal(l.Pairs, found.Pairs) }))
}

func (i *instance) keep(found lead) {
	found.Workload, found.Record = i.workload, strategy.RecordOf(i.machine)
	found.Racy = slices.Sorted(maps.Keys(i.findings.Steps))
	found.Background = slices.ContainsFunc(i.machine.Threads, func(t *sched.Thread) bool { return t.Background })
	i.Leads = append(i.Leads, found)
	if found.plain() {
		i.Known = append(i.Known, clue{found.Kind, found.Pairs[0], found.key()})
	}
}

// noteRaces keeps the races of the latest execution as a lead, if they are of a new pair or at a new site.
func (i *instance) noteRaces() {
	found, fresh := lead{Kind: lineup.Race}, false
	for site, kind := range i.findings.Races {
		if kind&i.forbidden() != 0 {
			found.Keys = append(found.Keys, site)
			fresh = fresh || !i.raced[site] && !i.findings.Steps[site]
		}
	}
	if len(found.Keys) == 0 {
		return
	}
	slices.Sort(found.Keys)
	found.Pairs = concurrentPairs(&i.execution)
	if (fresh || found.plain() && !i.Known.cover(lineup.Race, "", found.Pairs)) && !i.judge.Misused(&i.execution, true) {
		i.keep(found)
	}
}

func (i *instance) noteObstacle(fault *sched.Fault) {
	name, ops := i.culprit(fault), i.machine.History.Ops
	if name == "" && len(ops) > 0 {
		name = ops[len(ops)-1].Name
	}
	if !slices.ContainsFunc(i.Obstacles, func(o invent.Omission) bool { return o.Method == name }) {
		i.Obstacles = append(i.Obstacles, invent.Omission{Method: name, Reason: lineup.Obstacle(fault.Reason)})
	}
}

func (i *instance) count(kind lineup.Kind) {
	counts := i.Compared
	if kind == lineup.Unjudged {
		counts = i.Uncompared
	}
	counts[""]++
	for op, concurrent := range i.execution.Concurrent {
		if concurrent {
			counts[i.execution.Ops[op].Name]++
		}
	}
}
