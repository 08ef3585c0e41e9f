package states

import (
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/monitor"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/spec"
)

// searchCycles looks for a way in which calls never return that breaks a property.
func (x *exploration) searchCycles() {
	c := newCycles(x)
	endless := x.goal.Operations == 0
	for _, search := range []struct {
		wanted bool
		of     func(process int)
	}{
		{(endless || x.goal.Deadlocks) && x.Fairness.Deadlock() != "", once(c.searchDeadlock)},
		{!x.AllowStandstill && x.outcome.Gap == "", once(c.searchStandstill)},
		{x.Progress != sched.Blocking, c.searchEndlessCall},
		{endless && x.Fairness.StarvationFree, c.searchStarvation},
		{x.Fairness.InOrder && (x.Marked || x.model.Marked), c.searchWaitInDoorway},
	} {
		if search.wanted && x.outcome.Suspect == nil {
			for p := range x.model.n {
				search.of(p)
			}
		}
	}
	if endless && x.outcome.Suspect == nil && x.Fairness.Deadlock() == "" && x.Progress < sched.LockFree {
		c.searchLoop(subgraph{c.mayBeStuck, noEvent}, "", c.fairness)
		x.outcome.Dances, x.outcome.Suspect = x.outcome.Dances || x.outcome.Suspect != nil, nil
	}
}

func once(search func()) func(process int) {
	return func(process int) {
		if process == 0 {
			search()
		}
	}
}

// need is what some edge of a cycle must be.
type need = func(edge) bool

// searchLoop makes a suspect of the nearest cycle in the subgraph that has all that needs asks for at its start.
func (c *cycles) searchLoop(sub subgraph, property string, needs func(start vector) []need) {
	entries := nearest{numbers: map[id]uint32{}}
	c.components(sub, func(k *component) {
		if !k.hasEdge(func(edge) bool { return true }) {
			return
		}
		// What is needed from one state of a component can be had if what is needed from another can.
		all := needs(slices.Clone(c.vector(k.states[0])))
		if !slices.ContainsFunc(all, func(n need) bool { return !k.hasEdge(n) }) {
			entries.add(k)
		}
	})
	if len(entries.numbers) == 0 {
		return
	}
	start, path := c.firstOf(entries)
	k := &component{cycles: c, subgraph: sub, number: entries.numbers[start]}
	loop := k.tour(start, needs(slices.Clone(c.vector(start))))
	if found := c.lasso(property, path, loop); c.outcome.Suspect == nil || found.isPlainer(c.outcome.Suspect) {
		c.outcome.Suspect = found
	}
}

func noEvent(e edge) bool { return !e.calls && !e.returns }

func by(p int) need { return func(e edge) bool { return int(e.process) == p } }

func (c *cycles) excuses(v vector, waiting monitor.Set) bool {
	return c.model.Monitor.Excuses(monitor.State(v[monitorAt]), waiting)
}

// mayBeStuck reports whether there are pending calls, all of which can loop, and which are not right to wait.
func (c *cycles) mayBeStuck(v vector) bool {
	for p := range c.model.n {
		if call := c.model.node(v, p).Call; call != nil && !slices.Contains(c.model.Looping, call.Op) {
			return false
		}
	}
	pending := c.model.pending(v)
	return pending != 0 && !c.excuses(v, pending)
}

// searchStandstill looks for a state from which no call returns, in any schedule, unless more are made.
func (c *cycles) searchStandstill() {
	entries := nearest{numbers: map[id]uint32{}}
	c.components(subgraph{c.mayBeStuck, noEvent}, func(k *component) {
		for _, state := range k.states {
			for _, e := range c.edgesOf(state) {
				if !e.calls && (e.returns || c.low[e.to] != k.number) {
					return
				}
			}
		}
		entries.add(k)
	})
	if len(entries.numbers) > 0 {
		_, path := c.firstOf(entries)
		c.outcome.Suspect = c.lasso("", path, nil)
	}
}

// searchEndlessCall looks for a loop in which no call returns, and one of p's that claims progress takes steps.
// Under a claim of obstruction-freedom it must be the only one that does.
func (c *cycles) searchEndlessCall(p int) {
	if !slices.ContainsFunc(c.model.Looping, func(op *spec.Operation) bool { return !op.Waits }) {
		return
	}
	c.searchLoop(subgraph{
		has: func(v vector) bool {
			call := c.model.node(v, p).Call
			return call != nil && !call.Op.Waits && slices.Contains(c.model.Looping, call.Op)
		},
		keeps: func(e edge) bool { return noEvent(e) && (c.Progress != sched.ObstructionFree || int(e.process) == p) },
	}, "", func(vector) []need { return []need{by(p)} })
}

// holds reports whether a process has something that it has yet to begin giving back.
func holds(node *automaton.Node) bool {
	return node.Holding.Count() > 0 && (node.Call == nil || !node.Call.Op.Releases)
}

// fairness returns what makes a loop fair: each process that is in a call takes steps, and each that holds the
// object lets go of it.
func (c *cycles) fairness(start vector) (needs []need) {
	for p := range c.model.n {
		node := c.model.node(start, p)
		if node.Call != nil {
			needs = append(needs, by(p))
		}
		if holds(node) {
			needs = append(needs, func(e edge) bool { return !holds(c.model.node(c.vector(e.to), p)) })
		}
	}
	return needs
}

// searchDeadlock looks for a fair loop in which no call returns, though some call that may wait has no reason to.
func (c *cycles) searchDeadlock() {
	waits := func(v vector) bool {
		for p := range c.model.n {
			if call := c.model.node(v, p).Call; call != nil && call.Op.Waits {
				return true
			}
		}
		return false
	}
	c.searchLoop(subgraph{func(v vector) bool { return waits(v) && c.mayBeStuck(v) }, noEvent},
		c.Fairness.Deadlock(), c.fairness)
}

// searchStarvation looks for a fair loop in which p's call waits throughout, although a rival's returns, or it has
// no reason to wait at some moment.
func (c *cycles) searchStarvation(p int) {
	c.searchLoop(subgraph{
		has: func(v vector) bool {
			call := c.model.node(v, p).Call
			return call != nil && call.Op.Waits && slices.Contains(c.model.Looping, call.Op)
		},
		keeps: func(e edge) bool { return !e.returns || int(e.process) != p },
	}, run.StarvationFree, func(start vector) []need {
		op := c.model.node(start, p).Call.Op
		return append(c.fairness(start), func(e edge) bool {
			return e.returns && (monitor.Rivals(op, c.Spec.Operations()[e.op]) || !c.excuses(c.vector(e.to), 1<<p))
		})
	})
}

// searchWaitInDoorway looks for a loop in which p takes steps, and stays in its doorway.
func (c *cycles) searchWaitInDoorway(p int) {
	inDoorway := func(v vector) bool { return c.model.node(v, p).InDoorway }
	c.searchLoop(subgraph{
		has:   inDoorway,
		keeps: func(e edge) bool { return int(e.process) != p || !e.returns && inDoorway(c.vector(e.to)) },
	}, run.FirstComeFirstServed, func(vector) []need { return []need{by(p)} })
}
