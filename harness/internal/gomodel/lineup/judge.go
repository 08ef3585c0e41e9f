package lineup

import (
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/spec/history"
)

// Kind is a kind of finding. The gravest comes first.
type Kind uint8

// The kinds.
const (
	None Kind = iota
	Panic
	Deadlock
	// Damage is a result that no order explains, even if nothing is asked of the reads that overlap other calls.
	Damage
	Race
	// Glimpse is a read that saw another call half done, and nothing worse.
	Glimpse
	// Unjudged is no finding: sequential runs do not agree with each other, or there are too many to try.
	Unjudged
)

// Execution is what a concurrent execution did.
type Execution struct {
	Ops     []history.Op
	Entropy uint32
	// Concurrent tells, for each operation, whether it is of the concurrent part of the workload.
	Concurrent []bool
	// Stuck is set if the pending operations cannot return, and Delayed if time has passed.
	Stuck, Delayed bool
	// BackgroundTurns counts those of the object's own goroutines.
	BackgroundTurns int
}

// Pair is the names of two methods, in order.
type Pair [2]string

// PairOf returns the pair of two names.
func PairOf(a, b string) Pair { return Pair{min(a, b), max(a, b)} }

// Overlaps returns the pairs of methods whose calls overlap.
func (e *Execution) Overlaps() (pairs []Pair) {
	for _, ops := range overlapping(e.Ops) {
		if pair := PairOf(e.Ops[ops[0]].Name, e.Ops[ops[1]].Name); !slices.Contains(pairs, pair) {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// Judge compares executions with sequential runs.
type Judge struct {
	*Sequencer
	// Thorough tries many more variations before it takes sequential runs to agree.
	Thorough bool

	profile    *Profile
	runs       map[uint64]*transcript
	remembered int
}

// NewJudge returns the judge of a type. Call its Close when done with it.
func NewJudge(kit *invent.Kit, profile *Profile) *Judge {
	return &Judge{Sequencer: NewSequencer(kit), profile: profile, runs: map[uint64]*transcript{}}
}

func (j *Judge) question(e *Execution) *question {
	q := &question{Execution: e, methods: make([]*invent.Method, len(e.Ops))}
	for i := range e.Ops {
		q.methods[i] = j.kit.Method(e.Ops[i].Name)
	}
	return q
}

// Misused reports whether the calls may panic when they are made one at a time too. If untimed, those of
// different processes may be made in any order.
func (j *Judge) Misused(e *Execution, untimed bool) bool {
	prone := slices.ContainsFunc(e.Ops, func(op history.Op) bool { return j.profile.Traits[op.Name].Panics })
	if untimed && !prone {
		return false // there would be very many orders to try
	}
	q := j.question(e)
	q.panics, q.untimed = true, untimed
	a := j.ask(q)
	if a == unknown {
		return prone
	}
	return a == yes || j.varies(q, func(v *variation) bool { v.lateBackground = false; return !v.restless }, q.fits)
}

// Standstill judges an execution that is stuck. It is no Deadlock if the same calls wait when made one at a time.
func (j *Judge) Standstill(e *Execution) Kind {
	q := j.question(e)
	switch a := j.ask(q); {
	case a == yes:
		return None
	case a == unknown || j.excusedByContention(e):
		return Unjudged
	}
	sofar := *e
	sofar.Stuck = false
	results := j.Results(&sofar, true)
	// A woken call that runs late may explain the results, and with them the wait. It is no excuse for the wait
	// alone: that is how wake-ups get lost.
	usable := func(v *variation) bool {
		v.lateWaiters = v.lateWaiters && results != None
		return !v.restless
	}
	switch {
	case j.varies(q, usable, q.fits):
		return Unjudged
	case results == Damage: // a call may well wait in vain once another has gone wrong
		return Damage
	default:
		return Deadlock
	}
}

func (e *Execution) sleeps() bool {
	return slices.ContainsFunc(e.Ops, func(op history.Op) bool { return op.Name == invent.Sleep })
}

// ManyCalls is the length of a history past which its [Execution.BackgroundTurns] matter.
const ManyCalls = 16

// lagging reports whether work in the background may be behind the calls, in more ways than variations could show.
func (j *Judge) lagging(e *Execution) bool {
	const manyTurns = 40
	return len(e.Ops) > ManyCalls && e.BackgroundTurns > manyTurns || slices.ContainsFunc(e.Ops, func(op history.Op) bool {
		traits := j.profile.Traits[op.Name]
		return !traits.Surrounding && traits.Lingers == lingering[unsteadiness[byLateness]]
	})
}

// cancelsSeveral reports whether a cancellation finds several calls waiting. They then leave their queue in any
// order and at any moment.
func (j *Judge) cancelsSeveral(e *Execution) bool {
	waiters := map[int]int{}
	for _, pair := range overlapping(e.Ops) {
		for side, op := range pair {
			if e.Ops[op].Name == invent.Cancel && j.kit.Method(e.Ops[pair[1-side]].Name).Waits {
				waiters[op]++
			}
		}
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(waiters)), func(n int) bool { return n > 1 })
}

// contended reports whether a call that contends overlaps another.
func (j *Judge) contended(e *Execution) bool {
	return slices.ContainsFunc(e.Overlaps(), func(pair Pair) bool {
		return j.profile.Traits[pair[0]].Contends || j.profile.Traits[pair[1]].Contends
	})
}

// excusedByContention reports whether calls may be waiting for the effect of one that gave up.
func (j *Judge) excusedByContention(e *Execution) bool {
	return j.contended(e) && !slices.ContainsFunc(e.Ops, func(op history.Op) bool {
		return op.Pending() && !j.kit.Method(op.Name).Waits
	})
}

func (q *question) fits(f *failure, t *transcript) bool {
	depth, _ := q.mismatch(f.order, t)
	return depth == 0 || t.unsure
}

// Results judges the results of an execution. If lenient, it does not look for a Glimpse.
func (j *Judge) Results(e *Execution, lenient bool) Kind {
	if len(overlapping(e.Ops)) == 0 && !e.sleeps() {
		return None // it is a sequential run itself
	}
	if j.contended(e) || j.lagging(e) {
		return Unjudged
	}
	strict, relaxed, glimpses := j.questionsOfResults(e)
	if lenient {
		strict, glimpses = relaxed, false
	}
	switch a := j.ask(strict); {
	case a == yes:
		return None
	case a == unknown || j.cancelsSeveral(e) || j.disagree(strict):
		return Unjudged
	case !glimpses:
		return Damage
	}
	if j.ask(relaxed) == no && !j.disagree(relaxed) {
		return Damage
	}
	return Glimpse
}

// questionsOfResults returns the question that compares all steady results, and the one that spares reads which
// overlap other calls, if there are any.
func (j *Judge) questionsOfResults(e *Execution) (strict, relaxed *question, differ bool) {
	strict, relaxed = j.question(e), j.question(e)
	spared := make([]bool, len(e.Ops))
	for _, pair := range overlapping(e.Ops) {
		for _, op := range pair {
			spared[op] = strict.methods[op].Reads
			differ = differ || spared[op]
		}
	}
	strict.compared = func(op int) bool { return j.profile.Traits[e.Ops[op].Name].Unsteady == "" }
	relaxed.compared = func(op int) bool { return !spared[op] && strict.compared(op) }
	return strict, relaxed, differ
}

// disagree reports whether an order that failed goes differently in some variation.
func (j *Judge) disagree(q *question) bool {
	afterSleep := q.sleeps()
	// What time wakes is not the work of any call, so a caller can expect it to keep out of the way.
	usable := func(v *variation) bool { return !v.restless || !afterSleep }
	return j.varies(q, usable, func(f *failure, t *transcript) bool {
		for position, op := range f.order {
			a, b := f.results[position], t.results[position]
			if (a.at == 0) != (b.at == 0) || q.compared(op) && a.value != b.value {
				return true
			}
		}
		return f.panic != t.panic
	})
}

// varies reports whether any variation of the orders that failed is excusing. Usable may adjust a variation, or refuse it.
func (j *Judge) varies(q *question, usable func(*variation) bool, excusing func(*failure, *transcript) bool) bool {
	const few, many, mostCalls = 24, 600, 30_000
	runs := few
	if j.Thorough {
		runs = min(many, max(few, mostCalls/len(q.Ops)))
	}
	// Each order gets the first variation of each cause before any gets a second.
	runs = max(runs, causes*min(len(q.tried), runs/2))
	for i := 0; i < runs && len(q.tried) > 0; i++ {
		f, v := &q.tried[i/causes%len(q.tried)], variationOf(i%causes, i/causes/len(q.tried))
		if usable(&v) && excusing(f, j.play(q.script(f.order), v)) {
			return true
		}
	}
	return false
}
