package monitor

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// orders is the memory of linearizability: where each legal order of the calls so far has ended.
type orders struct {
	*tables
	pending []pending // by process
	ends    []end     // sorted
}

type pending struct {
	op  *spec.Operation // nil between calls
	arg int32
	// ahead holds the rivals that had left their doorways when the call began.
	ahead       Set
	pastDoorway bool
	// alone is set, for a specification with a rule on it, while no other call has overlapped this one.
	alone bool
}

// end is a state of the specification, and the pending calls that have taken effect on the way to it.
type end struct {
	state int32
	// results holds for each process 0, or one more than the number of what its call is to return.
	results []int32
	// jumped is set if a call took effect before one that was ahead of it.
	jumped bool
}

func compareEnds(a, b end) int {
	return cmp.Or(cmp.Compare(a.state, b.state), slices.Compare(a.results, b.results), bit(a.jumped)-bit(b.jumped))
}

// mostEnds keeps the work for one event finite. Past it the monitor panics with [TooWide].
const mostEnds = 1 << 14

// TooWide is the panic of a monitor that would have to follow too many orders.
type TooWide struct{}

func newOrders(t *tables) *orders {
	n := len(t.Processes)
	return &orders{t, make([]pending, n), []end{{state: t.state(t.Spec.Initial()), results: make([]int32, n)}}}
}

// Queues reports whether calls of the operation wait for their turn, and so can have a doorway.
func Queues(op *spec.Operation) bool { return op.Waits && !op.Releases }

// Rivals reports whether calls of the two operations wait for the same thing.
func Rivals(a, b *spec.Operation) bool { return a == b || a.Acquires && b.Acquires }

func (o *orders) after(e event) memory {
	next := &orders{o.tables, slices.Clone(o.pending), o.ends}
	switch e.kind {
	case calls:
		next.call(e)
	case endsDoorway:
		next.pending[e.process].pastDoorway = true
	default:
		if !o.Unjudged && o.failsNeedlessly(e) {
			return nil
		}
		next.finish(e)
	}
	if len(next.ends) == 0 && !o.Unjudged || next.unfair() {
		return nil
	}
	return next
}

func (o *orders) unfair() bool {
	return len(o.ends) > 0 && !slices.ContainsFunc(o.ends, func(e end) bool { return !e.jumped })
}

func (o *orders) call(e event) {
	own := pending{op: e.op, arg: o.value(e.value), alone: o.Spec.Origin() == spec.RWLock && !e.op.Waits}
	for p := range o.pending {
		if other := &o.pending[p]; other.op != nil {
			own.alone, other.alone = false, false
			if other.pastDoorway && Queues(e.op) && Rivals(e.op, other.op) {
				own.ahead |= 1 << p
			}
		}
	}
	o.pending[e.process] = own
	o.close(e.process)
}

// close adds the ends that come of letting the process's new call take effect, and then any others.
func (o *orders) close(process int) {
	ends := slices.Clone(o.ends)
	var round []end
	for _, e := range o.ends {
		round = o.extend(round, e, process)
	}
	for seen := map[string]bool{}; len(round) > 0; {
		var next []end
		for _, e := range round {
			if key := e.appendKey(make([]byte, 0, 32)); !seen[string(key)] {
				ends, seen[string(key)] = append(ends, e), true
				for p := range o.pending {
					next = o.extend(next, e, p)
				}
			}
		}
		if len(ends) > mostEnds {
			panic(TooWide{})
		}
		round = next
	}
	o.settle(ends)
}

// extend appends the ends that come of letting the process's call take effect, if it has one that has not.
func (o *orders) extend(ends []end, from end, p int) []end {
	if o.pending[p].op == nil || from.results[p] != 0 {
		return ends
	}
	for _, outcome := range o.step(from, p) {
		next := end{outcome.state, slices.Clone(from.results), from.jumped || from.lacks(o.pending[p].ahead)}
		next.results[p] = 1 + outcome.result
		ends = append(ends, next)
	}
	return ends
}

func (o *orders) step(from end, p int) []outcome {
	return o.apply(application{o.pending[p].op, from.state, int32(p), o.pending[p].arg})
}

// lacks reports whether the call of one of the processes has yet to take effect.
func (e end) lacks(processes Set) bool {
	for p, result := range e.results {
		if processes.Has(p) && result == 0 {
			return true
		}
	}
	return false
}

// settle keeps one of each end, and that which jumped no queue if there is a choice.
func (o *orders) settle(ends []end) {
	slices.SortFunc(ends, compareEnds)
	o.ends = slices.CompactFunc(ends, func(a, b end) bool { return a.state == b.state && slices.Equal(a.results, b.results) })
}

func (o *orders) finish(e event) {
	var ends []end
	for _, old := range o.ends {
		if result := old.results[e.process]; result != 0 && e.op.Matches(e.value, o.values[result-1]) {
			old.results = slices.Clone(old.results)
			old.results[e.process] = 0
			ends = append(ends, old)
		}
	}
	o.pending[e.process] = pending{}
	for p := range o.pending {
		o.pending[p].ahead &^= 1 << e.process
	}
	o.settle(ends)
}

// failsNeedlessly reports whether a try that had the lock to itself fails where it could succeed.
func (o *orders) failsNeedlessly(e event) bool {
	return o.pending[e.process].alone && e.value == history.Bool(false) && slices.ContainsFunc(o.ends, func(at end) bool {
		return at.results[e.process] != 0 && o.values[at.results[e.process]-1].Bool()
	})
}

func (o *orders) excuses(waiting Set) bool {
	// At a lock with several modes, calls may queue behind one that is right to wait.
	queued := o.Spec.HasModes()
	for p, call := range o.pending {
		if waiting.Has(p) {
			queued = queued && call.op.Acquires && call.op.Waits
			if !call.op.Waits && !call.op.General {
				return false
			}
		}
	}
	return slices.ContainsFunc(o.ends, func(e end) bool {
		some, all := false, true
		for p := range o.pending {
			if !waiting.Has(p) {
				continue
			}
			if e.results[p] != 0 {
				return false
			}
			blocked := len(o.step(e, p)) == 0
			some, all = some || blocked, all && blocked
		}
		return all || queued && some
	})
}

func (e end) appendKey(key []byte) []byte {
	return appendNumbers(appendNumbers(key, e.state<<1|int32(bit(e.jumped))), e.results...)
}

func (o *orders) appendKey(key []byte) []byte {
	for _, call := range o.pending {
		key = appendNumbers(key, 1+slices.Index(o.Spec.Operations(), call.op), int(call.arg),
			int(call.ahead), bit(call.pastDoorway)<<1|bit(call.alone))
	}
	for _, e := range o.ends {
		key = e.appendKey(key)
	}
	return key
}
