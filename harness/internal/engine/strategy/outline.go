package strategy

import (
	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Outline is a schedule of a body in a form that still makes sense when parts of it are left out.
type Outline struct {
	Legs []Leg
	// Answers holds the answers that were not 0, each thread's in order.
	Answers []Answer
	// Turns is the length of the whole.
	Turns int
}

// Leg is a run of turns that one thread takes without a break.
type Leg struct {
	// Thread names the thread by its descent, since its number depends on the schedule.
	Thread uint64
	// Until is how many turns the thread has taken in all at the end of the leg.
	Until int
	// Preempted is set if the thread could have gone on. Otherwise the leg lasts for as long as it can.
	Preempted bool
}

// Answer is the answer to a thread's question of one kind, with the given index among those.
type Answer struct {
	Question
	Value int
}

// Question identifies a question in a way that outlasts changes to the schedule.
type Question struct {
	Thread uint64
	Kind   sched.Choice
	Index  int
}

// Outlining writes down what another strategy answers.
type Outlining struct {
	// Source gives the answers. If it is nil, Plan is followed as far as it fits, and then each thread runs as long as it can.
	Source sched.Strategy
	Plan   Outline
	Taken  Outline

	threads  []lineage
	byName   map[uint64]*sched.Thread
	asked    map[Question]int
	answers  map[Question]int
	last     *sched.Thread
	inLeg    bool
	inStride int // turns that the last thread has taken in a row
}

type lineage struct {
	name            uint64
	turns, children int
}

func (o *Outlining) meetThreads(m *sched.Machine) {
	if o.byName == nil {
		o.byName, o.asked, o.answers = map[uint64]*sched.Thread{}, map[Question]int{}, map[Question]int{}
		for _, answer := range o.Plan.Answers {
			o.answers[answer.Question] = answer.Value
		}
	}
	for _, t := range m.Threads[len(o.threads):] {
		var name uint64
		if o.last != nil {
			parent := &o.threads[o.last.ID]
			parent.children++
			name = mix.Hash(parent.name, uint64(parent.children))
		}
		o.threads, o.byName[name] = append(o.threads, lineage{name: name}), t
	}
}

// Pick implements [sched.Strategy].
func (o *Outlining) Pick(m *sched.Machine, enabled []*sched.Thread) *sched.Thread {
	o.meetThreads(m)
	var t *sched.Thread
	if o.Source != nil {
		t = o.Source.Pick(m, enabled)
	} else {
		t = o.follow(enabled)
	}
	if t == nil {
		return nil
	}
	thread := &o.threads[t.ID]
	if t != o.last {
		if o.last != nil {
			o.Taken.Legs[len(o.Taken.Legs)-1].Preempted = o.last.State() == sched.Runnable
		}
		o.Taken.Legs, o.inStride = append(o.Taken.Legs, Leg{Thread: thread.name}), 0
	}
	thread.turns++
	o.Taken.Legs[len(o.Taken.Legs)-1].Until = thread.turns
	o.Taken.Turns, o.inStride, o.last = o.Taken.Turns+1, o.inStride+1, t
	return t
}

// canGoOn reports whether the last thread should keep its turn where nothing says how long it is to run.
func (o *Outlining) canGoOn() bool {
	const longestStride = 20_000 // or it might wait busily for ever
	return o.last != nil && o.last.State() == sched.Runnable && !o.last.Yielded && o.inStride%longestStride != 0
}

func (o *Outlining) follow(enabled []*sched.Thread) *sched.Thread {
	for ; len(o.Plan.Legs) > 0; o.Plan.Legs, o.inLeg = o.Plan.Legs[1:], false {
		leg := &o.Plan.Legs[0]
		t := o.byName[leg.Thread]
		if t == nil || t.State() != sched.Runnable {
			continue
		}
		if o.threads[t.ID].turns < leg.Until || !leg.Preempted && (!o.inLeg || o.canGoOn()) {
			o.inLeg = true
			return t
		}
	}
	if o.canGoOn() {
		return o.last
	}
	return after(o.last, enabled)
}

// Choose implements [sched.Strategy].
func (o *Outlining) Choose(t *sched.Thread, kind sched.Choice, n int) (answer int) {
	sort := Question{Thread: o.threads[t.ID].name, Kind: kind}
	question := Question{sort.Thread, kind, o.asked[sort]}
	o.asked[sort]++
	if o.Source != nil {
		answer = o.Source.Choose(t, kind, n)
	} else {
		answer = min(o.answers[question], n-1)
	}
	if answer != 0 {
		o.Taken.Answers = append(o.Taken.Answers, Answer{question, answer})
	}
	return answer
}
