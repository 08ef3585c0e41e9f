package formats

import (
	"cmp"
	"math"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Retiming is a history of events in the order of their times, where that is not the order of their lines.
// Recorders that note the time and then write the line leave such files, and mostly it makes no difference.
type Retiming struct {
	History *history.History
	// Line has the first event whose time is before that of an earlier line.
	Line int
	// Stricter is set if the times put an operation before another that the lines do not, and Looser if the
	// lines do and the times do not.
	Stricter, Looser bool
}

// eventTimes holds the time of each event, by its tick.
type eventTimes struct {
	clock
	// untimed is the line of the first event without a time, and unreadable that of one whose time is none.
	untimed, unreadable int32
	name                string
}

// stamp notes the time of the event that has the given tick.
func (t *eventTimes) stamp(e *event, tick int64) {
	if e.time.IsNull() {
		t.untimed = cmp.Or(t.untimed, e.line)
		return
	}
	if t.unreadable != 0 {
		return
	}
	t.name = e.timeName
	t.fillUpTo(tick - 1)
	if e.time.Kind() == history.KindInt && cmp.Or(t.kind, aNumber) == aNumber {
		t.kind, t.moments = aNumber, append(t.moments, moment{whole: int64(e.time.Int())})
		return
	}
	kind := t.read(e.time.Text(), e.line)
	if kind == "" || kind != t.kind {
		t.unreadable = e.line
	}
}

// fillUpTo holds the places of events without times.
func (t *eventTimes) fillUpTo(tick int64) {
	for int64(len(t.moments)) < tick {
		t.moments = append(t.moments, moment{})
	}
}

// orderEvents compares the order of the lines with that of the times. It gives the operations their times
// if those are to be believed, and otherwise returns a copy that has them if they may matter.
func (b *builder) orderEvents() (retimed []history.Op) {
	t, order := &b.times, b.readings.Order
	switch incomplete := cmp.Or(t.unreadable, t.untimed); {
	case order == "times" && incomplete != 0:
		ambiguous(incomplete, "--order times needs a time for each event, and this one has none that can be read: name its key with --field NAME=time")
	case t.moments == nil && t.unreadable == 0:
		b.suspectJoinedLogs()
		return nil
	case order == "lines" || t.unreadable != 0:
		b.ignored.field(t.name, cmp.Or(t.unreadable, b.ops[0].Line))
		return nil
	case t.untimed != 0:
		b.refuseBackwards()
		return nil
	}
	times := b.timesOf(&t.clock)
	if order == "" && slices.IsSorted(times) {
		return nil
	}
	c := b.compareOrders(times)
	switch {
	case c.ownLine != 0:
		ambiguous(c.ownLine, "the time is before that of the same process's last event, so the times give no order: mend them, "+
			"or add --order lines if the lines are in the order in which things happened")
	case order == "times":
		b.ops = withTimes(b.ops, times)
		b.note("Events were put in the order of their times, as --order asks.")
	case c.reversed && b.oneProcessAtATime():
		b.ops = withTimes(b.ops, times)
		b.note("The file has one process after another, and the time runs backwards on line %d. Events were put in the order "+
			"of their times, which must come from one clock. To go by the lines, add --order lines.", c.Line)
	case c.Stricter || c.Looser:
		b.ByTimes = &c.Retiming
		return withTimes(slices.Clone(b.ops), distinct(times))
	}
	return nil
}

// refuseBackwards is for a file in which only some events have times, so that they can give no order.
func (b *builder) refuseBackwards() {
	b.times.fillUpTo(b.clock)
	timed := slices.DeleteFunc(slices.Clone(b.times.moments), func(m moment) bool { return m == moment{} })
	if b.times.kind == aTimeOfDay || b.times.twoWay != nil {
		b.ignored.field(b.times.name, b.ops[0].Line)
	} else if !slices.IsSortedFunc(timed, moment.compare) {
		ambiguous(b.times.untimed, "this event has no time, and the times of others contradict the order of the lines: give "+
			"each a time, or add --order lines")
	}
}

// comparison is how the order of the times differs from that of the lines.
type comparison struct {
	Retiming
	// reversed is set if one operation is wholly before another by the lines, and wholly after it by the times.
	reversed bool
	// ownLine is where the times of one process run backwards, or 0.
	ownLine int32
}

func (b *builder) compareOrders(times []int64) (c comparison) {
	owners := make([]*history.Op, len(times))
	for i := range b.ops {
		op := &b.ops[i]
		if op.Return != didNotHappen {
			owners[op.Call-1] = op
		}
		if op.Return < didNotHappen {
			owners[op.Return-1] = op
		}
	}
	// The latest times so far: of a call, of a return, and of the call of an operation that has returned.
	call, ret, finishedCall := int64(math.MinInt64), int64(math.MinInt64), int64(math.MinInt64)
	ofProcess := make([]int64, len(b.processes))
	for tick, op := range owners {
		if op == nil {
			continue
		}
		now, line := times[tick], op.Line
		if op.Call == int64(tick+1) {
			c.Looser, call = c.Looser || now < ret, max(call, now)
			c.reversed = c.reversed || !op.Pending() && times[op.Return-1] < finishedCall
		} else {
			c.Stricter, ret, line = c.Stricter || now < call, max(ret, now), op.EndLine
			finishedCall = max(finishedCall, times[op.Call-1])
		}
		if c.Line == 0 && (c.Looser || c.Stricter) {
			c.Line = int(line)
		}
		if now < ofProcess[op.Process] {
			c.ownLine = cmp.Or(c.ownLine, line)
		}
		ofProcess[op.Process] = now
	}
	return c
}

// oneProcessAtATime reports whether the lines are those of several logs, joined end to end: nothing in them
// overlaps, and no process comes back once another has begun.
func (b *builder) oneProcessAtATime() bool {
	begun := make([]bool, len(b.processes))
	for i := range b.ops {
		op := &b.ops[i]
		if op.Return < didNotHappen && op.Return != op.Call+1 || begun[op.Process] && b.ops[i-1].Process != op.Process {
			return false
		}
		begun[op.Process] = true
	}
	return true
}

func (b *builder) suspectJoinedLogs() {
	const fewEach = 3
	if len(b.processes) > 1 && len(b.ops) >= fewEach*len(b.processes) && b.oneProcessAtATime() {
		b.note("The file has one process after another, and no times, so they were taken to have run one after another. " +
			"If it is several logs joined end to end, give each event a \"time\".")
	}
}

// distinct breaks ties by the order of the lines.
func distinct(times []int64) []int64 {
	order := make([]int32, len(times))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(times[a], times[b]), cmp.Compare(a, b)) })
	ranks := make([]int64, len(times))
	for rank, i := range order {
		ranks[i] = int64(rank + 1)
	}
	return ranks
}

func withTimes(ops []history.Op, times []int64) []history.Op {
	for i := range ops {
		op := &ops[i]
		op.Call = times[op.Call-1]
		if op.Return < didNotHappen {
			op.Return = times[op.Return-1]
		}
	}
	sortOps(ops, func(*history.Op) int64 { return 0 })
	return ops
}
