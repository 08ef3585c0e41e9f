// Package monitor decides linearizability without search, for objects whose legal histories have a
// simple shape: queues, stacks, priority queues and registers that hold each value once, and
// objects with two states.
//
// The collection monitors rest on one idea, from Lee and Mathur, "Efficient Decrease-and-Conquer
// Linearizability Monitoring", and Abdulla et al., "Efficient Linearizability Monitoring": a value
// is certainly in the object from the first return of its operations to the last of their calls.
// That stretch is the value's cover.
package monitor

import "math"

// Kind is what an operation does with its value.
type Kind uint8

// The kinds of operation.
const (
	Add    Kind = iota // or write
	Remove             // while it is pending, its value is not known
	Look               // sees the value and leaves it
	Empty              // sees no value
)

const (
	// None is no value, or no operation.
	None = -1
	// never is the return time of a pending operation.
	never = math.MaxInt32
)

// op is an operation. No two events have the same time, so moments are the gaps between events:
// gap g follows event g, and the operation spans the gaps from call to ret-1.
type op struct {
	call, ret int32
	value     int32
	kind      Kind
}

// History is the operations on one object. Values are numbered from 0, without gaps.
type History struct {
	ops    []op
	values int32
	now    int32
	open   heap
}

// NewHistory returns an empty history with room for n operations.
func NewHistory(n int) *History { return &History{ops: make([]op, 0, n)} }

// Append adds an operation, which must not be called before the last one. A pending operation
// returns at math.MaxInt64. Equal times overlap.
func (h *History) Append(kind Kind, value int32, call, ret int64) {
	h.closeBefore(call)
	if ret != math.MaxInt64 {
		h.open.push(entry{ret, int32(len(h.ops))})
	}
	h.ops = append(h.ops, op{call: h.now, ret: never, value: value, kind: kind})
	h.values = max(h.values, value+1)
	h.now++
}

func (h *History) closeBefore(time int64) {
	for len(h.open) > 0 && h.open[0].key < time {
		h.ops[h.open.pop().id].ret = h.now
		h.now++
	}
}

// end closes the history, and returns a time after all its events.
func (h *History) end() int32 {
	h.closeBefore(math.MaxInt64)
	return h.now
}

// Outcome is a monitor's answer.
type Outcome int

// The outcomes. A monitor may leave a history Unknown if values repeat, or if it cannot tell which
// values pending removals took.
const (
	Holds Outcome = iota
	Violated
	Unknown
)

// Result is an outcome with its evidence.
type Result struct {
	Outcome Outcome
	// Values and Ops show a violation: it remains in the history of just the operations on these
	// values, the operations with these indexes, and the pending removals.
	Values []int32
	Ops    []int32
}

func violation(values ...int32) Result { return Result{Outcome: Violated, Values: values} }

// life is what the history tells of one value.
type life struct {
	added         int32 // the call of its addition
	from, to      int32 // its cover is the gaps from from to to-1, if there are any
	seen          int32 // the first return of a look or a removal
	gone          int32 // the return of its removal
	adds, removes int32
}

// counts reports whether the value is to be judged. One that is added twice cannot be, and one
// that was neither seen nor certainly added need not be. Leaving out all operations on a value
// keeps a legal history legal.
func (l *life) counts() bool { return l.adds == 1 && l.from != never }

// lives sums up each value, and finds what is wrong with any one of them alone. The outcome is
// Unknown if some value is added twice.
func (h *History) lives() ([]life, Result) {
	h.end()
	lives := make([]life, h.values)
	for v := range lives {
		lives[v] = life{added: never, from: never, seen: never, gone: never}
	}
	for _, o := range h.ops {
		if o.value == None {
			continue
		}
		l := &lives[o.value]
		l.from, l.to = min(l.from, o.ret), o.call
		if o.kind == Add {
			l.added = min(l.added, o.call)
			l.adds++
			continue
		}
		l.seen = min(l.seen, o.ret)
		if o.kind == Remove {
			l.gone = o.ret
			l.removes++
		}
	}
	var result Result
	for v, l := range lives {
		switch {
		case l.seen < l.added, l.removes > l.adds, l.adds == 1 && l.gone < l.to:
			return nil, violation(int32(v))
		case l.adds > 1:
			result.Outcome = Unknown
		}
	}
	return lives, result
}

// counted returns the values that count and pass the filter, if there is one.
func counted(lives []life, keep func(*life) bool) []int32 {
	values := make([]int32, 0, len(lives))
	for v := range lives {
		if l := &lives[v]; l.counts() && (keep == nil || keep(l)) {
			values = append(values, int32(v))
		}
	}
	return values
}

func (l *life) covers() bool { return l.from < l.to }

// chain returns the fewest of the values, which are in the order of their covers' starts, that
// cover the gaps from from to to-1 without the help of except.
func chain(lives []life, byStart []int32, from, to, except int32) (links []int32) {
	for next := 0; from < to; {
		best, reach := int32(None), from
		for ; next < len(byStart) && lives[byStart[next]].from <= from; next++ {
			if v := byStart[next]; v != except && lives[v].to > reach {
				best, reach = v, lives[v].to
			}
		}
		if best == None {
			break
		}
		links, from = append(links, best), reach
	}
	return links
}
