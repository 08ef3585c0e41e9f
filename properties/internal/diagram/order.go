package diagram

import "slices"

// order picks one content of the last configuration, and undoes moves that can have led to it.
func (s *sweep) order(c *configuration) (order []int32) {
	if !s.Ordered {
		return nil
	}
	back := s.first(c.back)
	slices.Reverse(back)
	// The content is room[from:to], the oldest item first. Each move undone adds at most one at an end.
	room := slices.Concat(make([]int32, len(s.Ops)), s.first(c.front), back, make([]int32, len(s.Ops)))
	from, to := len(s.Ops), len(s.Ops)+c.size
	for len(c.arrivals) > 0 {
		for i, by := range c.arrivals {
			start, end, possible := s.undo(by, room, from, to)
			if possible && (i == len(c.arrivals)-1 || s.holds(by.from, room[start:end])) {
				c, from, to, order = by.from, start, end, append(order, by.op)
				break
			}
		}
	}
	slices.Reverse(order)
	return order
}

// undo returns where in the room the content before the move is, if the move can have led to this one.
func (s *sweep) undo(by arrival, room []int32, from, to int) (start, end int, possible bool) {
	switch {
	case by.action == Keep:
		return from, to, true
	case by.action == Add:
		return from, to - 1, room[to-1] == by.value
	case by.action == Look && s.FIFO:
		return from, to, room[from] == by.value
	case by.action == Look:
		return from, to, room[to-1] == by.value
	case s.FIFO:
		room[from-1] = by.value
		return from - 1, to, true
	default:
		room[to] = by.value
		return from, to + 1, true
	}
}

func (s *sweep) holds(c *configuration, content []int32) bool {
	front, back := c.front, c.back
	for ; front > empty; content = content[1:] {
		front = s.after(front, content[0])
	}
	for i := len(content) - 1; i >= 0 && front == empty && back != nothing; i-- {
		back = s.after(back, content[i])
	}
	return front == empty && back == empty
}
