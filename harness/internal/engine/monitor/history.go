package monitor

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec/history"
)

// Follower takes a monitor through a history that has been recorded.
type Follower struct {
	// Op is the index in the history of the latest event's operation, and Returned says if that was its return.
	Op       int
	Returned bool

	config *Config
	memory memory
	events []timed
}

type timed struct {
	event
	time int64
	op   int
}

// Follow returns a follower before the first event. Whatever the config says, it lets calls return anything, and
// holds a state machine to no order but linearizability's. Doorways holds when each call left its own, or 0.
func Follow(c *Config, h *history.History, doorways []int64) *Follower {
	c = &Config{Spec: c.Spec, Property: properties.Linearizable, Unjudged: true, N: c.N, Processes: c.Processes}
	f := &Follower{config: c, memory: initial(newTables(c))}
	for i, op := range h.Ops {
		p, def := slices.Index(c.Processes, op.Process), c.Spec.Operation(op.Name)
		f.events = append(f.events, timed{event{calls, p, def, op.Arg}, op.Call, i})
		if i < len(doorways) && doorways[i] != 0 && Queues(def) {
			f.events = append(f.events, timed{event{kind: endsDoorway, process: p}, doorways[i], i})
		}
		if !op.Pending() {
			f.events = append(f.events, timed{event{returns, p, def, op.Result}, op.Return, i})
		}
	}
	slices.SortStableFunc(f.events, func(a, b timed) int { return cmp.Compare(a.time, b.time) })
	return f
}

// Next takes in the next event, and reports whether there was one before the given time. It stops at a call that
// returns before its turn. Like a monitor, it panics if the specification does.
func (f *Follower) Next(before int64) bool {
	if len(f.events) == 0 || f.events[0].time >= before {
		return false
	}
	e := f.events[0]
	f.Op, f.Returned = e.op, e.kind == returns
	next := f.memory.after(e.event)
	if next != nil {
		f.memory, f.events = next, f.events[1:]
	}
	return next != nil
}

// Excuses reports whether the specification may now have the pending calls of these processes all wait.
func (f *Follower) Excuses(waiting Set) bool { return f.memory.excuses(waiting) }

// Overtaking returns the first call that returned before its turn, and a call that it overtook; or -1 and -1.
func Overtaking(c *Config, h *history.History, doorways []int64) (overtaker, overtaken int, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case TooWide:
			err = fmt.Errorf("the pending calls have more than %d orders, too many to tell who came first", mostEnds)
		default:
			err = fmt.Errorf("spec %s panicked: %v", c.Spec.Name(), cause)
		}
	}()
	// Only where a call ends before one that was ahead of it can the order be at fault.
	first, second := -1, -1
	for i := 0; i < len(h.Ops) && first < 0; i++ {
		first, second = passed(c, h, doorways, i), i
	}
	if first < 0 {
		return -1, -1, nil
	}
	f := Follow(c, h, doorways)
	for f.Next(history.Never) {
	}
	if len(f.events) == 0 {
		return -1, -1, nil
	}
	if ahead := passed(c, h, doorways, f.Op); ahead >= 0 {
		return f.Op, ahead, nil
	}
	return second, first, nil
}

// passed returns a call that was ahead of the given one, and was still pending when that returned; or -1.
func passed(c *Config, h *history.History, doorways []int64, i int) int {
	later, def := &h.Ops[i], c.Spec.Operation(h.Ops[i].Name)
	for j := 0; j < i && Queues(def); j++ {
		earlier := &h.Ops[j]
		if earlier.Return > later.Return && doorways[j] != 0 && doorways[j] < later.Call {
			if rival := c.Spec.Operation(earlier.Name); Queues(rival) && Rivals(def, rival) {
				return j
			}
		}
	}
	return -1
}
