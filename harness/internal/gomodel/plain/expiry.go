package plain

import (
	"context"
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

const expiryNote = "Entries expire: run one call at a time, the object departs from the specification once time has " +
	"passed. Runs in which time passed were checked for races, panics and deadlocks, but their results were not judged."

// discoversExpiry reports whether a violation may be no more than an entry that has expired, and if so has later
// rounds pass such. It runs the violation's calls one at a time, with nothing else running: if they are right
// while no time passes, and wrong when some does, it is time that does it.
func (c *check) discoversExpiry(ctx context.Context, seen *round, violation *reports.Result) bool {
	const executions, pauses = 2000, 4
	if c.expires || !seen.delayed || !mayBeGiven(c.asked, isEntry) || !seen.judged {
		return false
	}
	wrongWithTime, wrongWithout := false, false
	// A table may well be emptied wholesale. Anything else expires only by age.
	mayExpire := mayBeGiven(c.asked, isKey)
	r := c.newRound(nil, 0)
	r.Time = world.Punctual
	r.Time.Pauses, r.Time.Settled = pauses, true
	r.conclude = func(i *instance, outcome run.Outcome) run.Outcome {
		if outcome.Kind == run.Violated && outcome.Judged {
			wrongWithTime, wrongWithout = wrongWithTime || i.world.Paused(), wrongWithout || !i.world.Paused()
			mayExpire = mayExpire || i.world.CouldTellAges()
		}
		return run.Outcome{Ending: outcome.Ending}
	}
	c.aside(ctx, r, executions, sequentialOrders(violation.Counterexample.Replay))
	c.expires = mayExpire && wrongWithTime && !wrongWithout
	return c.expires
}

// mayBeGiven reports whether some argument of the object fits. Any may, under a specification of the user's.
func mayBeGiven(s *spec.Spec, fits func(spec.Domain) bool) bool {
	var has func(spec.Domain) bool
	has = func(d spec.Domain) bool { return fits(d) || slices.ContainsFunc(d.Parts, has) }
	return spec.Lookup(s.Name()) == nil || slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return has(op.Domain) })
}

func isKey(d spec.Domain) bool { return d.Open }

// isEntry reports whether the argument is something that can expire. A counter or a lock is given none.
func isEntry(d spec.Domain) bool { return d.Fresh || d.Open }

// sequentialOrders returns workloads that have the calls of a replay one at a time, in several orders.
func sequentialOrders(replay *reports.Replay) (orders []*generators.Workload) {
	const count = 8
	random := mix.Rand(1)
	for range count {
		w := engine.WorkloadOf(replay)
		for len(w.Processes) > 0 {
			i := random.Intn(len(w.Processes))
			w.Before, w.Processes[i] = append(w.Before, w.Processes[i][0]), w.Processes[i][1:]
			if len(w.Processes[i]) == 0 {
				w.Processes = slices.Delete(w.Processes, i, i+1)
			}
		}
		w.Before, w.After = append(w.Before, w.After...), nil
		orders = append(orders, w)
	}
	return orders
}
