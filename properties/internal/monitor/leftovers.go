package monitor

import (
	"cmp"
	"slices"
)

// demand says that an operation cannot take effect while certain leftovers are there: those that
// were added, or were seen, in a gap from from to to-1. Empty operations make demands too.
type demand struct {
	op, from, to int32
	// ready is the first time at which the operation can take effect.
	ready int32
}

func (c *collection) demands(d discipline) (demands []demand) {
	for i, o := range c.ops {
		if o.kind == Empty {
			demands = append(demands, demand{int32(i), 0, o.call, o.call})
		} else if o.value != None && o.kind != Add && c.lives[o.value].counts() {
			from, to := d.obstacles(&c.lives[o.value], o)
			demands = append(demands, demand{int32(i), from, to, o.call})
		}
	}
	return demands
}

// schedule says which demand each leftover has to meet, if demands are ranked by some time.
type schedule struct {
	demands []demand
	key     func(*demand) int32
	// unavoidable holds, for each leftover, demands of which it must meet at least one; binding has
	// the mildest of them, or None.
	unavoidable [][]int32
	binding     []int32
}

func (s *schedule) due(demand int32) int32 {
	if demand == None {
		return never
	}
	return s.key(&s.demands[demand])
}

// offer binds the leftover to one of the demands, if that is stricter than how it is bound.
func (s *schedule) offer(leftover int, demands []int32) {
	mildest := slices.MaxFunc(demands, func(a, b int32) int { return cmp.Compare(s.due(a), s.due(b)) })
	if s.due(mildest) < s.due(s.binding[leftover]) {
		s.unavoidable[leftover], s.binding[leftover] = demands, mildest
	}
}

// schedule binds the leftovers, and returns their indexes with the most urgent first.
func (c *collection) schedule(d discipline, demands []demand, key func(*demand) int32) (*schedule, []int32) {
	n := len(c.leftovers)
	s := &schedule{demands, key, make([][]int32, n), slices.Repeat([]int32{None}, n)}
	d.bind(c, s)
	return s, sortedBy(indexes(n), func(i int32) int32 { return s.due(s.binding[i]) })
}

func indexes(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// byPosition is for the disciplines in which a value's place follows from when it came.
type byPosition struct{}

// bind lets each leftover pick the moment of its addition, and that of its last sighting.
func (byPosition) bind(c *collection, s *schedule) {
	strictestFirst := sortedBy(indexes(len(s.demands)), s.due)
	strictest := func(to func(*demand) int32) []int32 {
		byGap, claimed := slices.Repeat([]int32{None}, int(c.now)+1), newCanvas(c.now)
		for _, i := range strictestFirst {
			claimed.paint(s.demands[i].from, to(&s.demands[i]), func(g int32) { byGap[g] = i })
		}
		return byGap
	}
	ifAdded := strictest(func(d *demand) int32 { return d.to })
	for i, v := range c.leftovers {
		s.offer(i, ifAdded[c.lives[v].added:c.lives[v].from])
	}
	if !slices.ContainsFunc(c.leftovers, c.wasSeen) {
		return
	}
	ifSeen, lastLook := strictest(readiness), map[int32]op{}
	for _, o := range c.ops {
		if o.kind == Look && c.isLeftover(o.value) {
			lastLook[o.value] = o
		}
	}
	for i, v := range c.leftovers {
		if look, seen := lastLook[v]; seen {
			// A look that has been delayed may make a demand of its own value, which is none.
			gaps := ifSeen[look.call:look.ret]
			if !slices.ContainsFunc(gaps, func(d int32) bool { return d != None && c.ops[s.demands[d].op].value == v }) {
				s.offer(i, gaps)
			}
		}
	}
}

func (c *collection) deadline(d *demand) int32 { return c.ops[d.op].ret }

func readiness(d *demand) int32 { return d.ready }

// shortage looks for a time by which more leftovers must be gone than removals have been called.
func (c *collection) shortage(d discipline, demands []demand) Result {
	s, order := c.schedule(d, demands, c.deadline)
	for served, i := range order {
		if s.binding[i] == None {
			break
		}
		if served < len(c.pending) && c.pending[served] < s.due(s.binding[i]) {
			continue
		}
		result := violation()
		for _, i := range order[:served+1] {
			result.Values = append(result.Values, c.leftovers[i])
			for _, d := range slices.Compact(slices.Clone(s.unavoidable[i])) {
				if o := demands[d].op; c.ops[o].value == None {
					result.Ops = append(result.Ops, o)
				} else {
					result.Values = append(result.Values, c.ops[o].value)
				}
			}
		}
		return result
	}
	return Result{}
}

// serveInTurn hands out the pending removals in the order in which operations can first ask for
// them, and reports whether that makes the history legal. An operation that has to wait for one takes
// effect later, so that more leftovers may get in its way: it tries again until none does.
func (c *collection) serveInTurn(d discipline, demands []demand) bool {
	const tries = 32
	values := make([]int32, len(c.leftovers))
	for try, delayed := 0, true; try < tries && delayed; try++ {
		s, order := c.schedule(d, demands, readiness)
		for place, i := range order {
			values[place] = c.leftovers[i]
		}
		c.handOut(values)
		if c.verify(d).Outcome == Holds {
			return true
		}
		delayed = false
		for i, binding := range s.binding {
			if binding == None {
				continue
			}
			w := &demands[binding]
			if until := min(c.lives[c.leftovers[i]].to, c.ops[w.op].ret-1); until > w.ready {
				if w.to == w.ready {
					w.to = until
				}
				w.ready, delayed = until, true
			}
		}
	}
	return false
}
