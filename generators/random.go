package generators

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Workloads returns a rapid generator of the workloads that s allows, within the shape. Each favours
// its own few operations and arguments, since bugs hide from an even mix.
func Workloads(s *spec.Spec, shape Shape) *rapid.Generator[*Workload] {
	return rapid.Custom(func(t *rapid.T) *Workload {
		d := drawer{t: t, spec: s, shape: shape}
		return d.workload()
	})
}

// drawer draws one workload.
type drawer struct {
	t     *rapid.T
	spec  *spec.Spec
	shape Shape

	weights map[*spec.Operation]int
	// focus is how many of a domain's first choices are used, or 0 for all.
	focus int
	// keys, if set, replaces the choices of open domains.
	keys []int
}

var anyByte = rapid.Uint8()

// below returns a number from 0 to n-1. rapid leans to small numbers, and so towards one end of any
// list; two of its bytes, scrambled, are close to even, and still shrink to 0.
func (d *drawer) below(n int) int {
	if n <= 1 {
		return 0
	}
	x := uint32(anyByte.Draw(d.t, "")) | uint32(anyByte.Draw(d.t, ""))<<8
	x *= 0x9e3779b1
	x ^= x >> 15
	return int(uint64(x*0x85ebca6b) * uint64(n) >> 32)
}

func (d *drawer) oneIn(n int) bool { return d.below(n) == n-1 }

func (d *drawer) workload() *Workload {
	w := &Workload{Entropy: rapid.Uint32().Draw(d.t, "entropy")}
	d.weights = map[*spec.Operation]int{}
	for _, op := range d.spec.Operations() {
		d.weights[op] = [...]int{2, 2, 2, 1, 5, 0}[d.below(6)]
	}
	d.focus = d.below(4)
	processes := d.participants(w)
	if d.spec.IsTask() {
		return d.task(w, processes)
	}
	const churnOdds, fillOdds = 8, 4
	isLock := slices.ContainsFunc(d.spec.Operations(), func(op *spec.Operation) bool { return op.Acquires })
	edge := d.edge()
	if edge > 0 && !isLock && d.oneIn(2) {
		w.Before = d.overflow(processes[0], edge)
		return d.finish(w, processes)
	}
	if edge == 0 && !isLock && d.oneIn(churnOdds) {
		w.Before = d.churn(processes)
		return d.finish(w, processes)
	}
	var unload []Call
	if edge > 0 {
		w.Before, unload = d.approach(processes[0], edge)
	} else if d.shape.Fill > 0 && d.oneIn(fillOdds) {
		w.Before = d.fill(processes[0])
	}
	most := 1 + d.below(d.shape.Calls)
	for _, p := range processes {
		w.Processes = append(w.Processes, d.calls(p, max(1, most-d.below(2))))
	}
	if !isLock { // a call that ran alone could find the lock held for good
		w.Before = append(w.Before, d.sequential(processes, d.below(2)*(1+d.below(4)))...)
		w.After = d.sequential(processes, d.below(2)*(1+d.below(4)))
		if d.shape.Fill > 0 && !d.spec.IsTransactional() && !d.oneIn(4) {
			w.After = append(d.inspect(processes[0], w), w.After[:min(len(w.After), 1)]...)
		}
		w.After = slices.Concat(w.After, unload, d.tail(processes[0], w))
	}
	return d.finish(w, processes)
}

// task draws a call for each process or, if the task is not one-shot, some rounds of them.
func (d *drawer) task(w *Workload, processes []int) *Workload {
	const absentOdds = 8
	rounds := 1
	if !d.spec.IsOneShot() {
		rounds += d.below(d.shape.Calls + 1)
	}
	// Calls that wait for each other get nowhere unless all take part.
	if d.spec.Operations()[0].Waits && len(d.spec.Roles()) == 0 && w.N <= d.shape.Processes && !d.oneIn(absentOdds) {
		processes = make([]int, w.N)
		for p := range processes {
			processes[p] = p
		}
	}
	for _, p := range processes {
		own := rounds
		if rounds > 1 && d.oneIn(absentOdds) {
			own--
		}
		w.Processes = append(w.Processes, d.calls(p, own))
	}
	w.Renumber(d.spec)
	return w
}

// finish settles the values that were left open.
func (d *drawer) finish(w *Workload, processes []int) *Workload {
	const repeatOdds = 4
	w.Before = withoutWaits(d.spec, w.Before)
	if w.Operations() == 0 {
		w.Processes = [][]Call{d.calls(processes[0], 1)}
	}
	w.Renumber(d.spec)
	if d.oneIn(repeatOdds) {
		w.MapArguments(d.spec, func(domain spec.Domain, v history.Value) history.Value {
			if domain.Repeats {
				return history.Int(1 + d.below(2))
			}
			return v
		})
	}
	d.useEdgeValues(w)
	return w
}

// participants sets the size of the system and returns who takes part.
func (d *drawer) participants(w *Workload) []int {
	shape := d.shape
	want := shape.Processes
	const aloneOdds = 16
	if want > 1 {
		want = 2 + d.below(want-1)
	}
	if d.oneIn(aloneOdds) {
		want = 1
	}
	switch {
	case shape.System > 0:
		w.N = shape.System
	case shape.Large > 0 && d.oneIn(4):
		w.N = shape.Large
	case !shape.Interchangeable && d.oneIn(4):
		w.N = shape.Processes
	default:
		w.N = want
	}
	var able []int
	for p := 0; p < w.N || len(able) == 0 && p < max(shape.System, shape.Processes); p++ {
		if len(callable(d.spec, p)) > 0 {
			able, w.N = append(able, p), max(w.N, p+1)
		}
	}
	if shape.Interchangeable && len(d.spec.Roles()) == 0 {
		return able[:min(want, len(able))]
	}
	var chosen []int
	for len(chosen) < want && len(able) > 0 {
		i := d.below(len(able))
		chosen = append(chosen, able[i])
		able = slices.Delete(able, i, i+1)
	}
	slices.Sort(chosen)
	return chosen
}

func (d *drawer) sequential(processes []int, n int) []Call {
	var calls []Call
	for range n {
		process := processes[0]
		if !d.shape.Interchangeable || len(d.spec.Roles()) > 0 {
			process = processes[d.below(len(processes))]
		}
		calls = append(calls, d.calls(process, 1)...)
	}
	return calls
}

// calls draws n calls for one process, and a release after most of those that acquire.
func (d *drawer) calls(process, n int) []Call {
	ops := callable(d.spec, process)
	var calls []Call
	for range n {
		if d.spec.IsTransactional() {
			transaction := Call{Process: process, Op: spec.Begin}
			for range 1 + d.below(longestTransaction) {
				transaction.Body = append(transaction.Body, d.call(process, d.operation(ops)))
			}
			calls = append(calls, transaction)
			continue
		}
		op := d.operation(ops)
		calls = append(calls, d.call(process, op))
		if release := d.spec.ReleaseOf(op); slices.Contains(ops, release) {
			for range d.releases(op) {
				calls = append(calls, d.call(process, release))
			}
		}
	}
	return calls
}

// releases draws how many releases follow an acquire.
func (d *drawer) releases(acquire *spec.Operation) int {
	const keepOdds = 8
	switch {
	case acquire.Fills: // permits pile up, and go back several at a time
		return [...]int{1, 0, 1, 0, 2}[d.below(5)]
	case d.spec.HasModes() && !acquire.Shared: // only a shared mode is kept, to show that it lets others in
		return 1
	case d.oneIn(keepOdds):
		return 0
	default:
		return 1
	}
}

func (d *drawer) operation(ops []*spec.Operation) *spec.Operation {
	var urn []*spec.Operation
	for _, op := range ops {
		if !op.Releases {
			urn = append(urn, slices.Repeat([]*spec.Operation{op}, d.weights[op])...)
		}
	}
	if len(urn) == 0 {
		urn = slices.DeleteFunc(slices.Clone(ops), func(op *spec.Operation) bool { return op.Releases })
	}
	if len(urn) == 0 {
		urn = ops
	}
	return urn[d.below(len(urn))]
}

func (d *drawer) call(process int, op *spec.Operation) Call {
	return Call{Process: process, Op: op.Name, Arg: d.argument(op.Domain)}
}

func (d *drawer) argument(domain spec.Domain) history.Value {
	switch n := len(domain.Choices); {
	case domain.Fresh:
		return domain.Simplest()
	case domain.Parts != nil:
		items := make([]history.Value, len(domain.Parts))
		for i, part := range domain.Parts {
			items[i] = d.argument(part)
		}
		return history.List(items...)
	case domain.Generator != nil && d.focus != 1: // the other workloads keep to few values, so that calls meet
		return domain.Generator.Draw(d.t, "")
	case domain.Open && d.keys != nil:
		return history.Int(d.keys[d.below(len(d.keys))])
	case domain.Open && d.focus > 0:
		return domain.Choices[d.below(min(n, d.focus))]
	default:
		return domain.Choices[d.below(n)]
	}
}

// withoutWaits drops the calls that would wait for ever if they ran one at a time.
func withoutWaits(s *spec.Spec, calls []Call) []Call {
	if !slices.ContainsFunc(s.Operations(), func(op *spec.Operation) bool { return op.Waits }) {
		return calls
	}
	state := s.Initial()
	return slices.DeleteFunc(calls, func(c Call) bool {
		next := s.Operation(c.Op).Step(nil, state, c.Process, c.Arg)
		if len(next) > 0 {
			state = next[0].State
		}
		return len(next) == 0
	})
}
