package monitor

import "slices"

// collection is the history of a queue, a stack or a priority queue.
type collection struct {
	*History
	lives []life
	// pending holds the calls of the pending removals, in order. They may have taken leftovers: the
	// values that no finished removal returned.
	pending, leftovers []int32
	lastCalls          []int32 // of each leftover's own operations
}

// discipline is the rule for which value a collection gives out.
type discipline interface {
	// check judges the history once each value's removal is settled.
	check(c *collection) Result
	// obstacles returns the gaps in which an addition gets in the way of an operation on a value.
	obstacles(l *life, o op) (from, to int32)
	// bind offers each leftover the demands that it cannot avoid.
	bind(c *collection, s *schedule)
}

func (h *History) judge(d discipline) Result {
	lives, alone := h.lives()
	if alone.Outcome == Violated {
		return alone
	}
	c := &collection{History: h, lives: lives}
	for _, o := range h.ops {
		if o.kind == Remove && o.value == None {
			c.pending = append(c.pending, o.call)
		}
	}
	c.leftovers = sortedBy(counted(lives, func(l *life) bool { return l.removes == 0 }), c.start)
	c.lastCalls = make([]int32, len(lives))
	for _, v := range c.leftovers {
		c.lastCalls[v] = lives[v].to
	}
	if result := c.settle(d); result.Outcome != Holds {
		return result
	}
	return alone
}

func (c *collection) start(v int32) int32 { return c.lives[v].from }

// settle finds out whether pending removals can have taken the leftovers that are in the way. To
// hand them out in any order and find the history legal proves it; to find it illegal even if the
// first of them takes every leftover, or to count too few of them, refutes it.
func (c *collection) settle(d discipline) Result {
	c.handOut(c.leftovers)
	result := c.verify(d)
	if result.Outcome == Holds || len(c.pending) == 0 || !slices.ContainsFunc(result.Values, c.isLeftover) {
		return result
	}
	if _, fifo := d.(queue); fifo && !slices.ContainsFunc(c.leftovers, c.wasSeen) {
		// Unseen leftovers can leave a queue in the order in which their additions returned.
		result.Values = append(result.Values, c.leftovers[:min(len(c.pending), len(c.leftovers))]...)
		return result
	}
	for _, v := range c.leftovers {
		c.lives[v].to = max(c.lastCalls[v], c.pending[0])
	}
	result = c.verify(d)
	if result.Outcome == Violated {
		return result
	}
	demands := c.demands(d)
	result = c.shortage(d, demands)
	if result.Outcome == Violated {
		return result
	}
	if c.serveInTurn(d, demands) {
		return Result{}
	}
	return Result{Outcome: Unknown}
}

func (c *collection) isLeftover(v int32) bool { return c.lives[v].removes == 0 }

func (c *collection) wasSeen(v int32) bool { return c.lives[v].seen != never }

// handOut gives the pending removals to the leftovers in order. The rest are removed after the end,
// all at once, which constrains nothing.
func (c *collection) handOut(order []int32) {
	for i, v := range order {
		c.lives[v].to = c.now
		if i < len(c.pending) {
			c.lives[v].to = max(c.lastCalls[v], c.pending[i])
		}
	}
}

func (c *collection) verify(d discipline) Result {
	if result := c.checkEmpties(); result.Outcome == Violated {
		return result
	}
	return d.check(c)
}

// checkEmpties looks for an operation that found nothing, though some value covers each of its gaps.
func (c *collection) checkEmpties() Result {
	var covered canvas
	for i, o := range c.ops {
		if o.kind != Empty {
			continue
		}
		if covered == nil {
			covered = newCanvas(c.now)
			for _, v := range counted(c.lives, (*life).covers) {
				covered.paint(c.lives[v].from, c.lives[v].to, nil)
			}
		}
		if covered.blank(o.call) >= o.ret {
			byStart := sortedBy(counted(c.lives, (*life).covers), c.start)
			return Result{Violated, chain(c.lives, byStart, o.call, o.ret, None), []int32{int32(i)}}
		}
	}
	return Result{}
}
