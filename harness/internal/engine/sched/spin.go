package sched

import (
	"math/bits"
	"runtime"
	"slices"
)

// A thread that has made the same accesses with the same results three times running, while nobody
// changed what it looks at, is probably in a spin loop. It may be parked until somebody does. That is
// only a guess, since the loop may count its rounds, so nothing is ever concluded from it: the
// strategy may let the thread go on, and Insist runs it before a livelock is reported.

const (
	trailSize = 256 // twice the accesses in the longest loop that is recognised
	// spinLimit is the most accesses for which a thread that goes in circles is left to run.
	spinLimit = 2500
)

type access struct {
	object    *Object
	signature uint64
	step      int
}

// trail is a thread's latest accesses.
type trail struct {
	ring      [trailSize]access
	lastSeen  [trailSize]uint8 // where in the ring a signature was last put, perhaps
	length    int
	start     int // where the current operation's accesses begin
	turnStart int
	period    int
	repeated  int // how many accesses in a row were the same as one period before
	offerAt   int // the value of repeated at which to think of parking
	suspect   bool
	persists  bool         // the strategy let the thread go on
	confirmed bool         // it went on for as long as is allowed
	places    [][8]uintptr // where it has been seen to go on, in this operation
	hash      uint64
	parkedOn  []*Object
}

func (r *trail) reset() {
	r.start, r.turnStart, r.places = r.length, r.length, r.places[:0]
	r.period, r.repeated, r.suspect, r.persists, r.confirmed = 0, 0, false, false, false
}

func (r *trail) at(i int) *access { return &r.ring[uint(i)%trailSize] }

func (r *trail) add(object *Object, signature uint64, step int) {
	r.hash = bits.RotateLeft64(r.hash, 7)*31 + signature
	seen := &r.lastSeen[signature>>56]
	if r.period > 0 && r.at(r.length-r.period).signature == signature {
		r.repeated++
		r.suspect = r.repeated >= r.offerAt
	} else {
		r.period, r.repeated, r.suspect, r.persists, r.confirmed = 0, 0, false, false, false
		back := int(uint8(r.length) - *seen)
		if back > 0 && back <= min(r.length-r.start, trailSize/2) && r.ring[*seen].signature == signature {
			r.period, r.repeated, r.offerAt = back, 1, 2*back
		}
	}
	*seen = uint8(r.length)
	*r.at(r.length) = access{object, signature, step}
	r.length++
}

// Circling reports whether the thread's latest accesses repeat.
func (t *Thread) Circling() bool { return t.trail.period > 0 && t.trail.repeated >= 2*t.trail.period }

// Past returns a hash of all that the thread has done and seen in this execution.
func (t *Thread) Past() uint64 { return t.trail.hash }

// SpinConfirmed reports whether the thread has been left to go in circles for as long as is allowed.
func (t *Thread) SpinConfirmed() bool { return t.trail.confirmed }

// KeepSpinning lets a thread that is parked as [Spinning] go on, to see whether its loop ends. Any thread may call it.
func (t *Thread) KeepSpinning() {
	t.wake()
	t.trail.persists = true
}

func (t *Thread) mayPark() {
	m, r := t.m, &t.trail
	r.suspect = false
	if m.takeover.active || m.Progress != Blocking && t.op.index != NoOp && !t.op.MayWait {
		r.offerAt = r.repeated + spinLimit
		return // the loop itself is the violation, so let it run
	}
	for i := r.length - r.period; i < r.length; i++ {
		if a := r.at(i); a.object != nil && a.object.writer != t && a.object.written >= a.step {
			r.offerAt, r.persists = r.repeated+r.period, false
			return // the next round will see something new
		}
	}
	if r.persists || m.choose(t, ChooseSpin, 2) == 1 {
		if t.persist() {
			return
		}
		r.confirmed = true
	}
	r.offerAt, r.persists = r.repeated+r.period, false
	t.park(Spinning, r.length-r.period)
}

// persist reports whether a thread that was let go on is to go on still. It looks where in the code the
// thread is each time that the rounds have doubled, since one loop may give up and lead to another that
// makes the same accesses.
func (t *Thread) persist() bool {
	r := &t.trail
	var stack [8]uintptr
	runtime.Callers(4, stack[:])
	isNew := !slices.Contains(r.places, stack)
	if isNew {
		r.places = append(r.places, stack)
	}
	if isNew && r.persists {
		r.repeated, r.offerAt, r.persists = 0, 2*r.period, false
		return true
	}
	r.offerAt, r.persists = r.repeated+r.repeated/r.period*r.period, true
	return r.offerAt <= min(spinLimit, t.m.StepLimit/2)
}

// park disables the thread until somebody writes to an object in its trail, from the given index on.
func (t *Thread) park(state State, from int) {
	r := &t.trail
	t.setState(state)
	r.parkedOn = r.parkedOn[:0]
	for i := max(from, r.length-trailSize); i < r.length; i++ {
		if object := r.at(i).object; object != nil && !slices.Contains(r.parkedOn, object) {
			object.waiters = append(object.waiters, t)
			r.parkedOn = append(r.parkedOn, object)
		}
	}
}

func (t *Thread) wake() {
	if t.state == Waiting || t.state == Spinning {
		t.setState(Runnable)
	}
}
