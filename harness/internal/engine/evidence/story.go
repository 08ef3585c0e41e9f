package evidence

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// narrator finds the steps of plain Go that matter: those around a switch, and those of others that conflict with them.
type narrator struct {
	events []sched.Event
	// touches holds, for each event, what its turn did. Of several events in one turn, the first has it.
	touches [][]sched.Touch
	// unfinished holds the threads that could have gone on at the end.
	unfinished map[string]bool
	files      sources
}

func newNarrator(m *sched.Machine, files sources) *narrator {
	n := &narrator{events: m.Events, touches: make([][]sched.Touch, len(m.Events)), unfinished: map[string]bool{}, files: files}
	for _, thread := range m.Threads {
		n.unfinished[thread.Name()] = thread.State() == sched.Runnable
	}
	byTime := map[int64][]sched.Touch{}
	for _, touch := range m.Touches {
		byTime[touch.Time] = append(byTime[touch.Time], touch)
	}
	for i, event := range m.Events {
		n.touches[i] = byTime[event.Time]
		delete(byTime, event.Time)
	}
	return n
}

// story marks the conflicts among the events, and tells of the switches: of many, the last few.
func (n *narrator) story(history []reports.Operation) (story []reports.Switch) {
	const most = 6
	untold := 0
	for i := len(n.events) - 2; i >= 0; i-- {
		if !n.stopsAfter(i, history) {
			continue
		}
		if len(story) < most {
			story = append(story, n.tell(i))
		} else {
			untold++
		}
	}
	if untold > 0 {
		story = append(story, reports.Switch{Text: fmt.Sprintf("The last %d of %d such switches:", most, most+untold)})
	}
	slices.Reverse(story)
	if last := len(n.events) - 1; last >= 0 && len(story) == 0 {
		n.markCause(last)
	}
	return story
}

// next returns the index of the next event of the same thread, or else the number of events.
func (n *narrator) next(i int) int {
	j := i + 1
	for j < len(n.events) && n.events[j].Thread != n.events[i].Thread {
		j++
	}
	return j
}

// stopsAfter reports whether the event's thread was stopped after it, although it had more to do in the same call.
func (n *narrator) stopsAfter(i int, history []reports.Operation) bool {
	event := &n.events[i]
	if n.events[i+1].Thread == event.Thread || event.Kind != "" || len(event.Stack) == 0 || strings.HasPrefix(event.Access, "time.Sleep(") {
		return false
	}
	if next := n.next(i); next < len(n.events) {
		return n.events[next].Op == event.Op
	}
	return n.unfinished[event.Thread] && (event.Op == sched.NoOp || history[event.Op].Pending())
}

func (n *narrator) tell(i int) reports.Switch {
	before, next := &n.events[i], n.next(i)
	stack, where := n.files.calls(before.Stack), "after this line"
	lines := []reports.Source{n.files.resolve(before.Source)}
	if next < len(n.events) {
		if after := n.files.calls(n.events[next].Stack); sharedCalls(stack, after) > 0 {
			// The lines are those of the innermost function that is running on both sides of the switch.
			depth := sharedCalls(stack, after) - 1
			lines = []reports.Source{n.lineOf(before, stack[depth]), n.lineOf(&n.events[next], after[depth])}
			stack = stack[:depth+1]
		} else {
			lines = append(lines, n.files.resolve(n.events[next].Source))
		}
		where = "between these two lines"
		if lines[0] == lines[1] {
			lines, where = lines[:1], "in the middle of this line"
		}
	}
	function := stack[len(stack)-1].Function
	if strings.HasPrefix(function, "func in ") {
		function = "a " + function
	}
	text := fmt.Sprintf("%s stopped in %s %s, while %s.", before.Thread, function, where, n.meanwhile(i, next))
	return reports.Switch{Text: text, Lines: lines}
}

func sharedCalls(a, b []reports.Frame) (depth int) {
	for depth < min(len(a), len(b)) && a[depth].Function == b[depth].Function && (depth == 0 || a[depth-1].Line == b[depth-1].Line) {
		depth++
	}
	return depth
}

// lineOf returns the source of a frame of the event's stack, as that is shown.
func (n *narrator) lineOf(event *sched.Event, shown reports.Frame) reports.Source {
	for _, frame := range event.Stack {
		if source := n.files.resolve(reports.Source{File: frame.File, Line: frame.Line}); source.File == shown.File && source.Line == shown.Line {
			return source
		}
	}
	return reports.Source{}
}

// meanwhile says what others did between two events of one thread. Best is a change to what the thread had just
// read, then a conflict with its next step, and then any with its other steps nearby.
func (n *narrator) meanwhile(stop, resume int) string {
	const reach = 64
	var reads, writes, later []int
	own := func(i int) bool {
		return n.events[i].Thread == n.events[stop].Thread && n.events[i].Op == n.events[stop].Op
	}
	for i := stop; i >= max(0, stop-reach); i-- {
		if own(i) && n.changes(i, i) {
			writes = append(writes, i)
		} else if own(i) {
			reads = append(reads, i)
		}
	}
	for i := resume; i < min(len(n.events), resume+reach); i++ {
		if own(i) {
			later = append(later, i)
		}
	}
	for _, i := range slices.Concat(reads, later[:min(1, len(later))], writes, later) {
		for other := stop + 1; other < resume; other++ {
			if n.changes(other, i) || n.changes(i, other) {
				return n.meet(i, other)
			}
		}
	}
	if last := resume - 1; last > stop+1 && n.events[last].Thread != n.events[stop+1].Thread {
		return n.events[stop+1].Thread + " and others ran"
	}
	return n.events[stop+1].Thread + " ran"
}

// changes reports whether what one event is chiefly a change to is something that another touches.
func (n *narrator) changes(writer, other int) bool {
	first := slices.IndexFunc(n.touches[writer], func(t sched.Touch) bool { return t.Wrote })
	return first >= 0 && slices.ContainsFunc(n.touches[other], func(t sched.Touch) bool { return t.Object == n.touches[writer][first].Object })
}

// markCause marks the latest change by another thread to what the event's thread touched at its end.
func (n *narrator) markCause(last int) {
	const reach = 8
	for i := last; i >= max(0, last-reach) && n.events[i].Thread == n.events[last].Thread; i-- {
		for other := i - 1; other >= 0; other-- {
			if n.events[other].Thread != n.events[i].Thread && n.changes(other, i) {
				n.meet(i, other)
				return
			}
		}
	}
}

// meet marks two events, and returns what the second did.
func (n *narrator) meet(own, other int) string {
	n.events[own].Conflict, n.events[other].Conflict = true, true
	return n.events[other].Thread + " " + deed(&n.events[other])
}

func deed(event *sched.Event) string {
	if place, ok := strings.CutPrefix(event.Access, "write "); ok {
		return "wrote " + place
	}
	if len(event.Changes) == 0 {
		return "got to " + strings.TrimSuffix(event.Access, " waits")
	}
	change := event.Changes[0]
	change.Name, _, _ = strings.Cut(change.Name, " (") // the number that tells it from its namesakes
	switch {
	case change.Value == "held":
		return "locked " + change.Name
	case change.Value == "free":
		return "unlocked " + change.Name
	case strings.HasPrefix(change.Value, "#"):
		return "replaced " + change.Name
	default:
		return "set " + change.Name + " to " + change.Value
	}
}

const raceFree = "race-free"

// markSites marks the two accesses of a race.
func markSites(c *reports.Counterexample) {
	for _, site := range c.Sites {
		for i, step := range slices.Backward(c.Steps) {
			verb, _, _ := strings.Cut(step.Access, " ")
			if step.Thread == site.Thread && step.Source == site.Source && strings.HasPrefix(site.What, verb) {
				c.Steps[i].Conflict = true
				break
			}
		}
	}
}
