package monitor

import "slices"

// PriorityQueue judges the history of a queue that gives out its least value first, in time
// O(n log n). Values must be numbered in their order.
func (h *History) PriorityQueue() Result { return h.judge(priorityQueue{}) }

type priorityQueue struct{}

// check goes up through the values. Each removal needs a moment that no lesser value covers.
func (priorityQueue) check(c *collection) Result {
	covered := newCanvas(c.now)
	values := counted(c.lives, nil)
	for i, v := range values {
		l := &c.lives[v]
		if l.removes > 0 && covered.blank(l.to) >= l.gone {
			lesser := slices.DeleteFunc(values[:i], func(v int32) bool { return !c.lives[v].covers() })
			return violation(append(chain(c.lives, sortedBy(lesser, c.start), l.to, l.gone, None), v)...)
		}
		covered.paint(l.from, l.to, nil)
	}
	return Result{}
}

// obstacles: a lesser value is in the way whenever it came.
func (priorityQueue) obstacles(_ *life, o op) (from, to int32) { return 0, o.call }

// bind goes down through the values, and gives each leftover the strictest demand that a greater
// value makes after its addition.
func (priorityQueue) bind(c *collection, s *schedule) {
	// A Fenwick tree over time, from the end backwards.
	strictest := slices.Repeat([]int32{None}, int(c.now)+2)
	stricter := func(a, b int32) int32 {
		if s.due(b) < s.due(a) {
			return b
		}
		return a
	}
	valueOf := func(d int32) int32 { return c.ops[s.demands[d].op].value & never } // None is the greatest
	waiting := sortedBy(indexes(len(s.demands)), valueOf)
	for _, i := range slices.Backward(sortedBy(indexes(len(c.leftovers)), func(i int32) int32 { return c.leftovers[i] })) {
		v := c.leftovers[i]
		for ; len(waiting) > 0 && valueOf(waiting[len(waiting)-1]) > v; waiting = waiting[:len(waiting)-1] {
			d := waiting[len(waiting)-1]
			for at := c.now - s.demands[d].to + 1; int(at) < len(strictest); at += at & -at {
				strictest[at] = stricter(strictest[at], d)
			}
		}
		best := int32(None)
		for at := c.now - c.lives[v].from + 1; at > 0; at -= at & -at {
			best = stricter(best, strictest[at])
		}
		s.offer(int(i), []int32{best})
	}
}
