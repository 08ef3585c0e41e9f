package lineup

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/spec/history"
)

// question asks whether some order of a history's calls goes as the history did. An order in which a call panics
// is as good: the caller has then broken a precondition, and the object owes it nothing.
type question struct {
	*Execution
	methods []*invent.Method // by operation
	// compared reports whether an operation's result counts. If it is nil, none does.
	compared func(op int) bool
	// panics accepts only an order that panics.
	panics bool
	// untimed lets calls of different processes come in any order, since nothing but time ordered them.
	untimed bool

	// What follows is the search's.

	order  []int
	placed []bool
	left   int
	// tried holds the orders that failed, those that went furthest first.
	tried []failure
}

// failure is an order that does not explain the history.
type failure struct {
	order []int
	*transcript
	// depth is how many of its calls decide that, and culprit the position of the one that goes differently.
	depth, culprit int
}

type answer uint8

const (
	no answer = iota
	yes
	unknown
)

func (q *question) precedes(a, b int) bool {
	x, y := &q.Ops[a], &q.Ops[b]
	return x.Return < y.Call && (!q.untimed || x.Process == y.Process || !q.Concurrent[a] || !q.Concurrent[b])
}

// ask tries the orders that real time allows, the likeliest first.
func (j *Judge) ask(q *question) answer {
	const mostOrders, mostCalls = 400, 20_000
	q.order, q.placed, q.tried = q.order[:0], make([]bool, len(q.Ops)), nil
	q.left = min(mostOrders, 1+mostCalls/max(1, len(q.Ops)))
	a, _ := j.extend(q, 0)
	slices.SortStableFunc(q.tried, func(a, b failure) int { return b.depth - a.depth })
	return a
}

// extend tries the orders that begin as q.order does. If none will do, depth is how much of the beginning is to blame.
func (j *Judge) extend(q *question, first int) (a answer, depth int) {
	for first < len(q.Ops) && q.placed[first] {
		first++
	}
	if first == len(q.Ops) {
		return j.try(q)
	}
	length := len(q.order)
	for _, op := range q.candidates(first) {
		q.order, q.placed[op] = append(q.order, op), true
		a, depth = j.extend(q, first)
		q.order, q.placed[op] = q.order[:length], false
		if a != no || depth <= length {
			return a, depth
		}
	}
	return no, length
}

// candidates returns the operations that may come next, those that returned first first.
func (q *question) candidates(first int) (ops []int) {
	waiting := []int{first}
	ops = append(ops, first)
	for op := first + 1; op < len(q.Ops); op++ {
		if q.placed[op] {
			continue
		}
		free := !slices.ContainsFunc(waiting, func(earlier int) bool { return q.precedes(earlier, op) })
		if !free && (!q.untimed || !q.Concurrent[first]) {
			break // operations are in the order of their calls, so the later ones are no freer
		}
		waiting = append(waiting, op)
		if free {
			ops = append(ops, op)
		}
	}
	slices.SortStableFunc(ops, func(a, b int) int { return cmp.Compare(q.Ops[a].Return, q.Ops[b].Return) })
	return ops
}

func (j *Judge) try(q *question) (answer, int) {
	q.left--
	if q.left < 0 {
		return unknown, 0
	}
	t := j.recall(q.script(q.order))
	depth, culprit := q.mismatch(q.order, t)
	switch {
	case depth == 0:
		return yes, 0
	case t.obstacle != "" || t.unsure && depth >= t.reached:
		return unknown, 0
	}
	q.tried = append(q.tried, failure{slices.Clone(q.order), t, depth, culprit})
	return no, depth
}

func (q *question) script(order []int) *script {
	s := &script{calls: make([]Call, len(order)), entropy: q.Entropy, patient: q.Delayed}
	for i, op := range order {
		s.calls[i] = Call{q.methods[op], q.Ops[op].Arg}
	}
	s.awaits = func(earlier, later int) bool {
		if later == len(order) {
			return !q.Ops[order[earlier]].Pending()
		}
		return q.precedes(order[earlier], order[later])
	}
	return s
}

// mismatch returns how many calls of the order it takes to go differently from the history, or 0 if it does not.
func (q *question) mismatch(order []int, t *transcript) (depth, culprit int) {
	depth = math.MaxInt
	for position, op := range order {
		r, pending, at := t.results[position], q.Ops[op].Pending(), math.MaxInt
		switch {
		case r.at == 0 && !pending && position < t.reached:
			at = t.reached
		case r.at == 0:
		case pending && q.Stuck, !pending && q.compared != nil && q.compared(op) && r.value != q.Ops[op].Result:
			at = r.at
		}
		if at < depth {
			depth, culprit = at, position
		}
	}
	switch {
	case t.panic != "" && t.reached <= depth:
		return 0, 0
	case depth < math.MaxInt:
		return depth, culprit
	case q.panics:
		return len(order), 0
	default:
		return 0, 0
	}
}

// recall returns the plainest run of the script, which it makes only once.
func (j *Judge) recall(s *script) *transcript {
	const mostResults = 200_000
	key := uint64(s.entropy)
	for _, c := range s.calls {
		key = mix.Hash(mix.Hash(key, mix.String(c.Method.Name)), c.Arg.Hash())
	}
	if t := j.runs[key]; t != nil {
		return t
	}
	awaited := mix.Hash(key, mix.Bool(s.patient)) // where calls wait, it matters when each is first awaited
	for earlier := range s.calls {
		later := earlier + 1
		for later <= len(s.calls) && !s.awaits(earlier, later) {
			later++
		}
		awaited = mix.Hash(awaited, uint64(later))
	}
	if t := j.runs[awaited]; t != nil {
		return t
	}
	j.remembered += len(s.calls)
	if j.remembered > mostResults {
		clear(j.runs)
		j.remembered = 0
	}
	t := j.play(s, variation{})
	if t.straight {
		j.runs[key] = t
	} else {
		j.runs[awaited] = t
	}
	return t
}

// overlapping returns the pairs of operations that overlap.
func overlapping(ops []history.Op) (pairs [][2]int) {
	for a := range ops {
		for b := a + 1; b < len(ops) && ops[b].Call <= ops[a].Return; b++ {
			pairs = append(pairs, [2]int{a, b})
		}
	}
	return pairs
}
