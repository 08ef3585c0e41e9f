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

func (priorityQueue) demands(*collection) []demand { return nil }
