package run

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// plan is a workload with all worked out that its executions have in common.
type plan struct {
	workload      *generators.Workload
	participants  []int
	before, after []call
	processes     [][]call
	bodies        []func(*sched.Thread) // of the processes' threads
}

type call struct {
	sched.Invocation
	op      *spec.Operation
	index   int // of op in the specification
	process int
	tag     int32
	// rest holds what follows the beginning of a transaction, its commit included.
	rest []call
}

// Label gives each call of the workload an ID of its own.
func Label(w *generators.Workload) {
	var last int32
	for c := range w.Calls() {
		last++
		c.ID = last
	}
}

// Load makes w the workload of the executions that follow. Where ordered is false, the caller must
// also search w with any of its processes left out; tasks then need no real-time order.
func (r *Runner) Load(w *generators.Workload, ordered bool) {
	r.Machine.NewWorkload()
	p := plan{workload: w, participants: w.Participants()}
	keyed := r.Property == properties.Linearizable
	for c := range w.Calls() {
		_, hasKey := r.Spec.Operation(c.Op).Key(c.Arg)
		keyed = keyed && hasKey
	}
	ordered = r.Property != properties.Sequential && (ordered || !r.Spec.IsOneShot())
	var compile func([]generators.Call) []call
	compile = func(calls []generators.Call) []call {
		compiled := make([]call, len(calls))
		for i, c := range calls {
			compiled[i] = r.compile(&p, c, keyed, ordered)
			if r.Spec.IsTransactional() && c.Op == spec.Begin {
				rest := append(slices.Clone(c.Body), generators.Call{Op: spec.Commit})
				for j := range rest {
					rest[j].Process, rest[j].ID = c.Process, c.ID
				}
				compiled[i].rest = compile(rest)
			}
		}
		return compiled
	}
	p.before, p.after = compile(w.Before), compile(w.After)
	for _, list := range w.Processes {
		calls := compile(list)
		p.processes = append(p.processes, calls)
		p.bodies = append(p.bodies, func(t *sched.Thread) { r.work(t, calls) })
	}
	r.plan = p
	if missing := w.N - len(r.actors); missing > 0 {
		r.actors = append(r.actors, make([]actor, missing)...)
	}
}

func (r *Runner) compile(p *plan, c generators.Call, keyed, ordered bool) call {
	op := r.Spec.Operation(c.Op)
	compiled := call{op: op, index: slices.Index(r.Spec.Operations(), op), process: c.Process, tag: c.ID}
	compiled.Name, compiled.Arg, compiled.MayWait = op.Name, c.Arg, op.Waits
	compiled.Hash = mix.Hash(uint64(compiled.index), c.Arg.Hash())
	compiled.Bound, _ = r.BoundOn(op, p.workload.N, len(p.participants))
	switch {
	case keyed: // linearizability is local, so calls on different keys need no order
		key, _ := op.Key(c.Arg)
		compiled.CallKeys = 1 << (keyBit(key) % 32)
	case ordered:
		compiled.CallKeys = 1
	}
	compiled.ReturnKeys = compiled.CallKeys
	if r.Property == properties.Opaque {
		orderForOpacity(&compiled)
	}
	return compiled
}

// Opacity depends on two orders only: that of one transaction's end and another's beginning, and that
// of an answer and a request to commit.
const endsAndBeginnings, answersAndCommits = 1, 2

func orderForOpacity(c *call) {
	c.CallKeys, c.ReturnKeys = 0, 0
	switch c.Name {
	case spec.Begin:
		c.CallKeys, c.Prelude = endsAndBeginnings, true
	case spec.Commit:
		c.CallKeys, c.ReturnKeys = answersAndCommits, endsAndBeginnings|answersAndCommits
	default:
		if c.op.ReadOnly {
			c.ReturnKeys = answersAndCommits
		}
	}
}

func keyBit(key history.Value) uint64 {
	if key.Kind() == history.KindInt {
		return uint64(key.Int())
	}
	return key.Hash()
}
