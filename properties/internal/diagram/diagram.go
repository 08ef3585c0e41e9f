// Package diagram decides the histories of queues and stacks, whatever their values and with Len.
//
// A search that picks an order for overlapping additions learns of a wrong pick only when the items come
// out, and must undo every pick in between. This one picks nothing. It goes through the history once, and
// keeps, for each set of operations that can have been done, all contents that the object can have then.
package diagram

import (
	"math"
	"slices"

	"github.com/interleave/interleave/properties/internal/search"
)

// Action is what a move does with the items.
type Action uint8

// The actions.
const (
	Keep Action = iota
	Add
	Remove
	Look
)

// AnyValue is the value of a removal whose result is not known.
const AnyValue = -1

// Move is something that an operation may do while the object has from Fewest to Most items.
type Move struct {
	Action       Action
	Value        int32
	Fewest, Most int
}

// Op is an operation, with all that it may do. It is inert only if all its moves keep the items.
type Op struct {
	search.Op
	Moves []Move
}

// Problem is a history of a queue or a stack.
type Problem struct {
	// Ops are in the order of their calls.
	Ops  []Op
	FIFO bool
	// Initial is the items at the start, in the order in which they came.
	Initial []int32
	// UnknownUpTo, if it is not 0, lets the object start with any items, up to so many, of any of Values values.
	UnknownUpTo int
	Values      int32
	// Width is how many configurations to keep of those with equally many required operations done.
	Width int
	// Ordered asks for Result.Order, at the price of remembering every move.
	Ordered bool
}

// Result is what a run found.
type Result struct {
	Outcome search.Outcome
	// Blocked is the latest return that no order got past.
	Blocked int64
	Order   []int32
}

// point is what the contents of a configuration have in common. A content is a sequence of front, followed
// by the reverse of one of the configuration's back. A stack's front is empty.
type point struct {
	cut   *cut
	usage *usage
	size  int
	front set
}

type configuration struct {
	point
	back     set
	arrivals []arrival
}

// arrival is a move by which a configuration was reached.
type arrival struct {
	from   *configuration
	op     int32
	action Action
	value  int32
}

// layer is the configurations in which equally many required operations are done.
type layer struct {
	byPoint map[point]*configuration
	// byUsage has them by the number of optional operations that are done, less base.
	byUsage [][]*configuration
	base    int
}

type sweep struct {
	Problem
	*sets
	*lattice
	now, next *layer
}

// Run looks for an order of all required operations and any of the optional ones.
func Run(p Problem, budget *search.Budget) Result {
	s := &sweep{Problem: p, sets: newSets(), lattice: newLattice(p.Ops), next: newLayer(0)}
	s.start()
	result := Result{Outcome: search.Impossible, Blocked: math.MinInt64}
	for len(s.next.byPoint) > 0 {
		s.advance()
		expanded, most := 0, s.Width
		// Optional moves add to the layer as it is gone through.
		for level := 0; level < len(s.now.byUsage); level++ {
			for _, c := range s.now.byUsage[level] {
				expanded++
				switch {
				case len(c.cut.frontier) == 0:
					return Result{Outcome: search.Found, Order: s.order(c)}
				case expanded > most:
					result.Outcome = search.GaveUp // unless an order is found among the rest
				case !budget.Spend():
					return Result{Outcome: search.GaveUp, Blocked: result.Blocked}
				default:
					result.Blocked = max(result.Blocked, c.cut.earliest)
					s.expand(c)
				}
			}
			if level == 0 { // those that have used more optional operations than need be are seldom the way on
				most = min(most, expanded+s.Width/4)
			}
		}
	}
	return result
}

func newLayer(base int) *layer { return &layer{byPoint: map[point]*configuration{}, base: base} }

func (s *sweep) start() {
	at, back := point{cut: s.admit(nil, 0), usage: s.usage(make([]int32, len(s.optional)), 0), front: empty}, empty
	for _, v := range s.Initial {
		at.size, back = at.size+1, s.prefixed(v, back)
	}
	s.reach(s.next, at, back)
	for range s.UnknownUpTo {
		longer := nothing
		for v := s.Values - 1; v >= 0; v-- {
			longer = s.node(branch{v, back, longer})
		}
		at.size, back = at.size+1, longer
		s.reach(s.next, at, back)
	}
}

func (s *sweep) reach(l *layer, at point, back set, by ...arrival) {
	c := l.byPoint[at]
	if c == nil {
		c = &configuration{point: at}
		level := at.usage.total - l.base
		for level >= len(l.byUsage) {
			l.byUsage = append(l.byUsage, nil)
		}
		l.byPoint[at], l.byUsage[level] = c, append(l.byUsage[level], c)
	}
	c.back = s.union(c.back, back)
	if s.Ordered {
		c.arrivals = append(c.arrivals, by...)
	}
}

// advance goes on to the next layer. Once some front of a queue has run out, all backs become fronts
// together: configurations with fronts of different lengths would never merge.
func (s *sweep) advance() {
	s.now = s.next
	for len(s.now.byUsage[0]) == 0 {
		s.now.byUsage, s.now.base = s.now.byUsage[1:], s.now.base+1
	}
	s.next = newLayer(s.now.base)
	clear(s.cuts)
	all := slices.Concat(s.now.byUsage...)
	if !s.FIFO || !slices.ContainsFunc(all, func(c *configuration) bool { return c.front == empty && c.size > 0 }) {
		return
	}
	fronts, reverses := map[point]set{}, map[set]set{}
	for _, c := range all {
		if reverses[c.back] == nothing {
			reverses[c.back] = s.reversed(c.back)
		}
		at := point{cut: c.cut, usage: c.usage, size: c.size}
		fronts[at] = s.union(fronts[at], s.joined(c.front, reverses[c.back]))
	}
	s.now = newLayer(s.now.base)
	for _, c := range all {
		at := point{cut: c.cut, usage: c.usage, size: c.size}
		at.front = fronts[at]
		s.reach(s.now, at, empty, c.arrivals...)
	}
}

func (s *sweep) expand(c *configuration) {
	for place, op := range c.cut.frontier {
		if s.Ops[op].Inert && s.ready(c.cut, op) && slices.ContainsFunc(s.Ops[op].Moves, c.allows) {
			s.apply(c, op, s.next, s.without(c.cut, place), c.usage)
			return
		}
	}
	for place, op := range c.cut.frontier {
		if !s.Ops[op].Inert && s.ready(c.cut, op) && s.worthTrying(c.cut, op) {
			s.apply(c, op, s.next, s.without(c.cut, place), c.usage)
		}
	}
	for kind, ops := range s.optional {
		if used := int(c.usage.counts[kind]); used < len(ops) && ops[used] < c.cut.admitted && s.ready(c.cut, ops[used]) {
			s.apply(c, ops[used], s.now, c.cut, s.with(c.usage, kind))
		}
	}
}

func (c *configuration) allows(m Move) bool { return m.Fewest <= c.size && c.size <= m.Most }

// apply adds to the layer all that the operation can make of the configuration.
func (s *sweep) apply(c *configuration, op int32, l *layer, done *cut, used *usage) {
	for _, m := range s.Ops[op].Moves {
		at, by := point{done, used, c.size, c.front}, arrival{c, op, m.Action, m.Value}
		switch {
		case !c.allows(m):
		case m.Action == Keep:
			s.reach(l, at, c.back, by)
		case m.Action == Add:
			at.size++
			s.reach(l, at, s.prefixed(m.Value, c.back), by)
		default:
			s.take(l, at, by)
		}
	}
}

// take removes, or looks at, the item that is next to leave.
func (s *sweep) take(l *layer, at point, by arrival) {
	wanted, back := by.value, by.from.back
	leaving := &back
	if s.FIFO {
		leaving = &at.front
		if at.front == empty {
			at.front, back = s.reversed(back), empty
		}
	}
	if by.action == Remove {
		at.size--
	}
	for b := *leaving; b > empty; b = s.branches[b].others {
		by.value, *leaving = s.branches[b].value, s.branches[b].tail
		if wanted != AnyValue && wanted != by.value {
			continue
		}
		if by.action == Look {
			*leaving = s.prefixed(by.value, *leaving)
		}
		s.reach(l, at, back, by)
	}
}
