package world

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// Select does one of the cases, and returns its index. If none is ready it waits, or else returns -1.
func (g *G) Select(cases []Case, waits bool) int {
	var first unsafe.Pointer
	if len(cases) > 0 {
		first = unsafe.Pointer(cases[0].Chan)
	}
	g.StepAt(first)
	g.pollTimers(cases, waits)
	chosen := g.pickReady(cases)
	switch {
	case chosen >= 0:
		g.perform(&cases[chosen])
	case waits:
		chosen = g.block(cases)
	}
	if g.Tracing() {
		g.noteCase(cases, chosen)
	}
	if chosen >= 0 && cases[chosen].Send && !cases[chosen].OK {
		panic(RuntimeError("send on closed channel"))
	}
	return chosen
}

// firstTimer returns the timer that is the first to make one of the cases ready, or nil.
func firstTimer(cases []Case) (first *Timer) {
	for _, c := range cases {
		if c.Chan == nil {
			continue
		}
		if t := c.Chan.timer; t != nil && t.armed && (first == nil || t.when < first.when) {
			first = t
		}
	}
	return first
}

// pollTimers lets a timer fire just before a select that would not wait for it.
func (g *G) pollTimers(cases []Case, waits bool) {
	t := firstTimer(cases)
	if t == nil {
		return
	}
	switch ready := slices.ContainsFunc(cases, func(c Case) bool { return c.ready() }); {
	case ready && g.world.isTimeout(t):
		if t.length <= g.world.Time.HoldUp {
			g.Caveat(TimeoutsLose)
		}
	case ready || !waits:
		g.Poll(t)
	}
}

func (g *G) pickReady(cases []Case) int {
	var room [8]int
	ready := room[:0]
	for i := range cases {
		if cases[i].ready() {
			ready = append(ready, i)
		}
		if ch := cases[i].Chan; ch != nil && (len(cases) > 1 || len(ready) == 0) {
			g.Saw(ch.spot, uint64(len(ready)))
		}
	}
	timesOut := func(i int) bool { return g.world.hasTimedOut(cases[i].Chan.timer) }
	if slices.ContainsFunc(ready, func(i int) bool { return !timesOut(i) }) {
		ready = slices.DeleteFunc(ready, timesOut)
	}
	if len(ready) == 0 {
		return -1
	}
	return ready[g.thread.Choose(sched.ChooseValue, len(ready))]
}

func (g *G) block(cases []Case) int {
	s := &selection{g: g, cases: slices.Clone(cases)}
	for i, c := range cases {
		if ch := c.Chan; ch != nil {
			ch.waiters = append(ch.waiters, waiter{s, i})
			g.world.machine.Write(&ch.spot.object)
		}
	}
	if g.Tracing() {
		g.Waits(describeWait(cases))
	}
	g.mayFireEarly(firstTimer(cases), cases)
	g.Park()
	copy(cases, s.cases)
	return s.chosen
}

func describeWait(cases []Case) (access, what string) {
	wishes := make([]string, len(cases))
	for i, c := range cases {
		wishes[i], access = "to receive from "+c.Name, "<-"+c.Name
		if c.Send {
			wishes[i], access = "to send to "+c.Name, c.Name+" <-"
		}
		if c.Chan == nil {
			wishes[i] += ", which is nil"
		}
	}
	switch len(cases) {
	case 0:
		return "select", "in an empty select"
	case 1:
		return access, wishes[0]
	default:
		return "select", strings.Join(wishes, " or ")
	}
}

func (g *G) noteCase(cases []Case, chosen int) {
	if chosen < 0 {
		g.Note("select takes the default")
		return
	}
	switch c := cases[chosen]; {
	case c.Send:
		g.Note(c.Name + " <- " + g.Show(c.Value))
	case c.OK:
		g.Note("<-" + c.Name + " = " + g.Show(c.Value))
	default:
		g.Note("<-" + c.Name + " finds it closed")
	}
}
