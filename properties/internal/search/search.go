// Package search looks for a legal order of operations, depth first. It knows nothing of
// specifications or histories: a [Model] says what each operation does.
package search

import (
	"cmp"
	"math"
	"slices"
)

// Never is the return time of an optional operation: one that the order may leave out.
const Never = math.MaxInt64

// None is the index of no operation.
const None = -1

// Model is a state machine whose operations are known by their indexes.
type Model[S any] interface {
	// Next appends the states in which the operation can leave the given one.
	Next(into []S, state S, op int32) []S
	Equal(a, b S) bool
	Hash(state S) uint64
}

// Op says when an operation may come in the order. It must follow all that return before its call.
type Op struct {
	Call, Return int64
	// After is an earlier operation that must come first whatever the times, or None.
	After int32
	// Kind, unless it is 0, is shared by operations that do the same in every state. Of those that
	// may come next, only the one that returns first is tried. It cannot be used with After.
	Kind int32
	// Inert marks an operation that changes no state in which it is legal. As soon as it is legal
	// it is taken, and nothing else is tried.
	Inert bool
	// SeemsInert has it taken in the same way wherever it leaves the state as it is. That may lose orders, so a
	// search that finds none then proves nothing.
	SeemsInert bool
}

// Problem is what to look for.
type Problem[S any] struct {
	Model   Model[S]
	Initial S
	// Ops are in the order of their calls.
	Ops []Op
	// Untimed leaves only After to constrain the order; the times just say what to try first. At
	// most one required operation may then be After any one operation.
	Untimed bool
	// Reusable lets each optional operation come any number of times. The states must be few.
	Reusable bool
	// Patience, unless it is 0, ends the search once it has visited so many states more than twice its depth.
	Patience int
	// Accept, if set, must hold of the last state.
	Accept func(S) bool
}

// Outcome is how a search ended.
type Outcome int

// The outcomes.
const (
	Found Outcome = iota
	Impossible
	GaveUp
)

// Budget bounds the work of any number of searches.
type Budget struct {
	// States is how many more states may be visited.
	States int64
	// Poll, if set, is called every few states with the number visited since the last call. Once it
	// has returned false the budget is spent.
	Poll    func(states int) bool
	stopped bool
}

const pollInterval = 16

// Spend takes one state from the budget, and reports whether there was one.
func (b *Budget) Spend() bool {
	b.States--
	if b.States%pollInterval == 0 && b.Poll != nil && !b.Poll(pollInterval) {
		b.States, b.stopped = -1, true
	}
	return b.States >= 0
}

// Grant adds states to the budget, unless Poll has stopped the work.
func (b *Budget) Grant(states int64) {
	if !b.stopped {
		b.States += states
	}
}

// Searcher holds the memory of a search, for the next one to use again.
type Searcher[S any] struct {
	Problem[S]
	// Blocked is, after a search that found nothing, the latest return that it failed to get past.
	Blocked int64

	frames    []frame[S]
	frontiers []int32 // of all frames, end to end
	untried   []S     // the other outcomes of nondeterministic moves, of all frames
	scratch   []S
	optional  []int32
	follower  []int32 // when Untimed, the required operation that is After each one
	done      []bool
	triedAt   []int64 // for each Kind, the turn in which it was last met
	turn      int64
	dead      deadEnds[S]
}

// frame is a point of the search: a state, and the operations that led to it.
type frame[S any] struct {
	state S
	// The frontier is the required operations that may come next, the earliest return first. It
	// tells which required operations are done.
	from, to int32
	admitted int32 // the first operation that has been in no frontier yet
	via      int32 // the operation that led here
	used     int32 // the optional operations taken so far, as a list in deadEnds
	cursor   int32 // the next move to try: a place in the frontier, then in optional
	move     int32 // the operation being tried
	untried  int32 // where the frame's part of Searcher.untried begins
}

const exhausted = math.MaxInt32

// Run looks for an order of all required operations and any of the optional ones. It visits no more
// states than the budget has, nor than the allowance.
func (s *Searcher[S]) Run(budget *Budget, allowance int64) Outcome {
	s.start()
	visited, deepest := 0, 0
	for entered := true; len(s.frames) > 0; {
		f := &s.frames[len(s.frames)-1]
		if entered {
			if f.from == f.to && (s.Accept == nil || s.Accept(f.state)) {
				return Found
			}
			if f.from < f.to {
				s.Blocked = max(s.Blocked, s.Ops[s.frontiers[f.from]].Return)
			}
			visited, deepest = visited+1, max(deepest, len(s.frames))
			if int64(visited) > allowance || s.Patience > 0 && visited > 2*deepest+s.Patience || !budget.Spend() {
				return GaveUp
			}
			if s.dead.covers(s, f) {
				s.pop()
				entered = false
				continue
			}
			s.takeInert(f)
		}
		entered = s.advance(f)
		if entered {
			s.push(f)
		} else {
			s.dead.add(s, f)
			s.pop()
		}
	}
	return Impossible
}

// Order returns the order that Run found.
func (s *Searcher[S]) Order() []int32 {
	order := make([]int32, len(s.frames)-1)
	for i := range order {
		order[i] = s.frames[i+1].via
	}
	return order
}

func (s *Searcher[S]) start() {
	s.frames, s.frontiers, s.untried = s.frames[:0], s.frontiers[:0], s.untried[:0]
	s.frames, s.frontiers = slices.Grow(s.frames, len(s.Ops)+1), slices.Grow(s.frontiers, 2*len(s.Ops))
	s.optional, s.follower = s.optional[:0], s.follower[:0]
	s.done = append(s.done[:0], make([]bool, len(s.Ops))...)
	s.dead.reset()
	s.Blocked = math.MinInt64
	for i := range s.Ops {
		op := &s.Ops[i]
		if op.Return == Never && !op.Inert {
			s.optional = append(s.optional, int32(i))
		}
		for int(op.Kind) >= len(s.triedAt) {
			s.triedAt = append(s.triedAt, 0)
		}
	}
	root := frame[S]{state: s.Initial, via: None, used: None}
	if s.Untimed {
		s.linkChains()
	} else {
		s.admit(&root)
	}
	root.to = int32(len(s.frontiers))
	s.frames = append(s.frames, root)
}

func (s *Searcher[S]) linkChains() {
	for i, op := range s.Ops {
		s.follower = append(s.follower, None)
		switch {
		case op.Return == Never:
		case op.After == None:
			s.insert(0, int32(i))
		default:
			s.follower[op.After] = int32(i)
		}
	}
}

// admit adds to the newest frontier the operations that nothing undone precedes.
func (s *Searcher[S]) admit(f *frame[S]) {
	const few = 32 // more are sorted together, not inserted one by one
	earliest, count := int64(Never), 0
	if int(f.from) < len(s.frontiers) {
		earliest = s.Ops[s.frontiers[f.from]].Return
	}
	for ; int(f.admitted) < len(s.Ops) && s.Ops[f.admitted].Call <= earliest; f.admitted++ {
		returns := s.Ops[f.admitted].Return
		if returns == Never {
			continue
		}
		earliest, count = min(earliest, returns), count+1
		if count <= few {
			s.insert(f.from, f.admitted)
		} else {
			s.frontiers = append(s.frontiers, f.admitted)
		}
	}
	if count > few {
		slices.SortFunc(s.frontiers[f.from:], func(a, b int32) int {
			return cmp.Or(cmp.Compare(s.Ops[a].Return, s.Ops[b].Return), cmp.Compare(a, b))
		})
	}
}

func (s *Searcher[S]) insert(from, op int32) {
	s.frontiers = append(s.frontiers, op)
	returns := s.Ops[op].Return
	for i := len(s.frontiers) - 1; i > int(from); i-- {
		other := s.frontiers[i-1]
		if t := s.Ops[other].Return; t < returns || t == returns && other < op {
			return
		}
		s.frontiers[i-1], s.frontiers[i] = op, other
	}
}

func (s *Searcher[S]) ready(op int32) bool {
	after := s.Ops[op].After
	return after == None || s.done[after]
}

// try puts the outcomes of the operation among the frame's untried ones.
func (s *Searcher[S]) try(f *frame[S], op int32) bool {
	f.move = op
	s.untried = s.Model.Next(s.untried, f.state, op)
	return len(s.untried) > int(f.untried)
}

func (s *Searcher[S]) takeInert(f *frame[S]) {
	for _, op := range s.frontiers[f.from:f.to] {
		if !s.Ops[op].Inert && !s.Ops[op].SeemsInert || !s.ready(op) || !s.try(f, op) {
			continue
		}
		if s.Ops[op].Inert || s.Model.Equal(s.untried[f.untried], f.state) {
			s.untried = s.untried[:f.untried+1]
			f.cursor = exhausted
			return
		}
		s.untried = s.untried[:f.untried]
	}
}

// advance leaves the frame's next successor on top of untried, or reports that there is none.
func (s *Searcher[S]) advance(f *frame[S]) bool {
	if len(s.untried) > int(f.untried) {
		return true
	}
	if f.cursor == exhausted {
		return false
	}
	s.turn++
	for i, op := range s.frontiers[f.from:f.to] {
		if s.firstOfKind(op) && int32(i) >= f.cursor && !s.Ops[op].Inert && s.ready(op) && s.try(f, op) {
			f.cursor = int32(i) + 1
			return true
		}
	}
	for i, op := range s.optional {
		if !s.Untimed && op >= f.admitted {
			break
		}
		place := f.to - f.from + int32(i)
		if !s.done[op] && s.firstOfKind(op) && place >= f.cursor && s.ready(op) && s.try(f, op) && !s.wasteful(f, op) {
			f.cursor = place + 1
			return true
		}
	}
	return false
}

func (s *Searcher[S]) firstOfKind(op int32) bool {
	kind := s.Ops[op].Kind
	first := kind == 0 || s.triedAt[kind] != s.turn
	s.triedAt[kind] = s.turn
	return first
}

// wasteful reports, and takes back, an optional move whose one outcome can be had with fewer
// optional operations: it changes nothing, or it wipes out the optional move before it.
func (s *Searcher[S]) wasteful(f *frame[S], op int32) bool {
	if len(s.untried) != int(f.untried)+1 {
		return false
	}
	next := s.untried[f.untried]
	waste := s.Model.Equal(next, f.state)
	for i := len(s.frames) - 1; s.Reusable && !waste && i > 0 && s.Ops[s.frames[i].via].Return == Never; i-- {
		waste = s.Model.Equal(next, s.frames[i-1].state)
	}
	if !waste && !s.Reusable && f.via != None && s.Ops[f.via].Return == Never && s.Ops[op].After != f.via {
		s.scratch = s.Model.Next(s.scratch[:0], s.frames[len(s.frames)-2].state, op)
		waste = len(s.scratch) == 1 && s.Model.Equal(next, s.scratch[0])
	}
	if waste {
		s.untried = s.untried[:f.untried]
	}
	return waste
}

func (s *Searcher[S]) push(f *frame[S]) {
	last := len(s.untried) - 1
	s.frames = append(s.frames, frame[S]{}) // f may now be a stale copy, but is only read
	child := &s.frames[len(s.frames)-1]
	child.state, child.untried = s.untried[last], int32(last)
	child.from, child.admitted, child.via, child.used = f.to, f.admitted, f.move, f.used
	s.untried = s.untried[:last]
	s.done[f.move] = !s.Reusable || s.Ops[f.move].Return != Never
	for _, op := range s.frontiers[f.from:f.to] {
		if op != f.move {
			s.frontiers = append(s.frontiers, op)
		}
	}
	switch {
	case !s.done[f.move]:
	case s.Ops[f.move].Return == Never:
		child.used = s.dead.use(f.used, f.move)
	case !s.Untimed:
		s.admit(child)
	case s.follower[f.move] != None:
		s.insert(child.from, s.follower[f.move])
	}
	child.to = int32(len(s.frontiers))
}

func (s *Searcher[S]) pop() {
	f := &s.frames[len(s.frames)-1]
	if f.via != None {
		s.done[f.via] = false
	}
	s.frontiers = s.frontiers[:f.from]
	s.frames = s.frames[:len(s.frames)-1]
}
