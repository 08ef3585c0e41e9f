package states

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/interleave/interleave/harness/internal/engine/automaton"
	"github.com/interleave/interleave/harness/internal/engine/search"
	"github.com/interleave/interleave/reports"
)

// The search is breadth-first, in batches. The workers expand a batch's chunks with what has been learnt so far.
// One of them then does the states for which more must be learnt. Last, the workers add the successors, a shard
// each, in the order of the chunks. So nothing depends on how many workers there are.
const chunkStates, batchChunks = 256, 32

// chunk is some states of one shard, and what comes of expanding them.
type chunk struct {
	shard, from, to int
	// successors holds, for each shard, records of a hash, a parent, a length and a key.
	successors [shards][]byte
	missed     []id
	// suspect is the first state from which a move goes wrong, if there is one.
	suspect    id
	hasSuspect bool
	tooLong    bool
}

const recordHead = 12

// exploration is the search of one graph.
type exploration struct {
	*Searcher
	model     *model
	expanders []*expander
	chunks    [batchChunks]chunk
	tooLong   bool
	// learning is set while most states have something to teach, so that it is a waste to try them without.
	learning bool
}

func (s *Searcher) explore(m *model) {
	s.graph = new(graph)
	defer func() { s.graph = nil }()
	x := &exploration{Searcher: s, model: m}
	for range min(s.Workers, batchChunks) {
		x.expanders = append(x.expanders, newExpander(m))
	}
	key := m.pack(nil, m.initial())
	shard, hash := hashOf(key)
	s.graph.shards[shard].add(key, hash, idOf(shard, 0))
	s.outcome.States++
	for x.level() {
	}
	x.count()
	if s.outcome.Suspect == nil && !x.misjudged() && len(m.Looping) > 0 && !s.Interrupt.Load() &&
		(s.outcome.Gap == "" || s.Fairness.Claimed()) {
		x.searchCycles()
	}
	if s.outcome.Suspect == nil && s.outcome.Gap == "" && !x.misjudged() {
		x.walk()
	}
}

// level expands the states of the next depth, and reports whether the search goes on.
func (x *exploration) level() bool {
	var ends [shards]int
	for i := range ends {
		s := &x.graph.shards[i]
		ends[i], s.levels = len(s.ends), append(s.levels, s.expanded)
	}
	for batches := 0; ; batches++ {
		chunks := x.nextBatch(ends)
		if len(chunks) == 0 {
			return batches > 0
		}
		if !x.batch(chunks) {
			return false
		}
	}
}

func (x *exploration) nextBatch(ends [shards]int) []chunk {
	count := 0
	for shard, end := range ends {
		for from := x.graph.shards[shard].expanded; from < end && count < batchChunks; from += chunkStates {
			c := &x.chunks[count]
			c.shard, c.from, c.to, c.missed, c.hasSuspect = shard, from, min(end, from+chunkStates), c.missed[:0], false
			for i := range c.successors {
				c.successors[i] = c.successors[i][:0]
			}
			count++
		}
	}
	return x.chunks[:count]
}

func (x *exploration) batch(chunks []chunk) bool {
	workers := len(x.expanders)
	if len(chunks) <= shards && chunks[0].to-chunks[0].from < chunkStates/4 {
		workers = 1
	}
	inParallel(workers, len(chunks), func(worker, i int) {
		c := &chunks[i]
		for index := c.from; index < c.to; index++ {
			if state := idOf(c.shard, index); x.learning || !x.expandInto(c, x.expanders[worker], state) {
				c.missed = append(c.missed, state)
			}
		}
	})
	if !x.learnMissed(chunks) {
		return false
	}
	before, _ := x.graph.size()
	inParallel(workers, shards, func(_, shard int) { x.store(chunks, shard) })
	after, _ := x.graph.size()
	x.outcome.States += after - before
	for i := range chunks {
		c := &chunks[i]
		x.graph.shards[c.shard].expanded, x.tooLong = c.to, x.tooLong || c.tooLong
		if c.hasSuspect {
			x.outcome.Suspect = x.wrongMove(c.suspect)
			return false
		}
	}
	x.outcome.Gap = x.gap()
	if x.outcome.Gap == "" && x.goal.GoOn != nil && !x.goal.GoOn(x.spent()) {
		x.outcome.Gap = calledOff
	}
	return x.outcome.Gap == "" && !x.misjudged()
}

func (x *exploration) learnMissed(chunks []chunk) bool {
	learner := x.expanders[0]
	learner.learn = true
	defer func() { learner.learn = false }()
	states, taught := 0, 0
	for i := range chunks {
		states += chunks[i].to - chunks[i].from
		for _, state := range chunks[i].missed {
			before := x.model.Bytes + x.model.Monitor.Bytes
			if !x.expandInto(&chunks[i], learner, state) {
				x.outcome.Gap = x.gap()
				return false
			}
			if x.misjudged() {
				return false
			}
			if x.model.Bytes+x.model.Monitor.Bytes > before {
				taught++
			}
		}
	}
	x.learning = 4*taught > states
	return true
}

// misjudged reports whether the graph rests on an assumption that has turned out to be wrong.
func (x *exploration) misjudged() bool {
	return x.model.reduced && len(x.model.Looping) > 0 || !x.Identified && x.model.Identified()
}

// gap says why the graph cannot be completed, or returns "".
func (x *exploration) gap() string {
	m := x.model
	switch {
	case m.Unrepeatable:
		return "a process did two different things after being told the same"
	case m.others < 0 && m.Unread != "":
		return "the local state of a process cannot be read: " + m.Unread
	case x.tooLong && m.UnreadInCall != "":
		return "a loop cannot be closed for sure: " + m.UnreadInCall
	case x.tooLong:
		return fmt.Sprintf("a call took more than %d steps and did not come back to an earlier state, "+
			"as a loop does that counts its rounds", automaton.LongestCall)
	default:
		return x.halt()
	}
}

// expandInto reports false if something has yet to be learnt.
func (x *exploration) expandInto(c *chunk, e *expander, state id) bool {
	e.chunk, e.parent = c, state
	e.expand(x.graph.key(state))
	return !e.missed
}

func (e *expander) record(next vector) {
	c := e.chunk
	switch {
	case next != nil:
		e.key = e.pack(e.key[:0], next)
		shard, hash := hashOf(e.key)
		record := binary.LittleEndian.AppendUint64(c.successors[shard], uint64(hash)|uint64(e.parent)<<32)
		c.successors[shard] = append(binary.LittleEndian.AppendUint32(record, uint32(len(e.key))), e.key...)
	case e.taken[len(e.taken)-1].move.TooLong:
		c.tooLong = true
	case !c.hasSuspect:
		c.suspect, c.hasSuspect = e.parent, true
	}
}

func (x *exploration) store(chunks []chunk, shard int) {
	s := &x.graph.shards[shard]
	for i := range chunks {
		for records := chunks[i].successors[shard]; len(records) > 0; {
			head, end := binary.LittleEndian.Uint64(records), recordHead+binary.LittleEndian.Uint32(records[8:])
			s.add(records[recordHead:end], uint32(head), id(head>>32))
			records = records[end:]
		}
	}
}

func inParallel(workers, jobs int, do func(worker, job int)) {
	var next atomic.Int32
	work := func(worker int) {
		for job := int(next.Add(1)) - 1; job < jobs; job = int(next.Add(1)) - 1 {
			do(worker, job)
		}
	}
	var helpers sync.WaitGroup
	for worker := 1; worker < min(workers, jobs); worker++ {
		helpers.Go(func() { work(worker) })
	}
	work(0)
	helpers.Wait()
}

// count adds what the expanders have seen to the tally.
func (x *exploration) count() {
	m := x.model
	processes := min(m.most, cmp.Or(x.goal.Operations, m.most))
	for _, e := range x.expanders {
		tally := search.Tally{Processes: processes, Crashes: min(x.Crashes, processes-1), Failures: int(e.failures)}
		for i, op := range x.Spec.Operations() {
			if e.called[i] {
				tally.Exercised = append(tally.Exercised, op.Name)
			}
			steps := -1
			for k := 1; k <= processes && len(x.Bounds) > 0 && !op.Waits; k++ {
				steps = max(steps, e.longest[i][k])
				bound, _ := x.BoundOn(op, m.N, k)
				if bound == math.MaxInt {
					bound = 0
				}
				if steps >= 0 && m.Counted(op) {
					tally.Complexity = append(tally.Complexity,
						reports.Complexity{Operation: op.Name, Participants: k, N: m.N, Steps: steps, Bound: bound})
				}
			}
		}
		x.outcome.Add(&tally)
	}
}
