package formats

import (
	"math"
	"slices"
	"sort"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// drain is the call that removes items until it finds none, and returns them. It is not atomic, so a
// history has the removals in its place.
var drain = spec.New("drain", 0, spec.Query("Drain", func(int) []history.Value { return nil })).Operation("Drain")

// removal returns the operation that a drain repeats, or nil.
func (b *builder) removal() *spec.Operation {
	switch b.spec.Origin() {
	case spec.Queue, spec.BoundedQueue:
		return b.spec.Operation("Dequeue")
	case spec.Stack:
		return b.spec.Operation("Pop")
	case spec.PriorityQueue:
		return b.spec.Operation("RemoveMin")
	default:
		return nil
	}
}

// expandDrains replaces each drain by its removals. If it overlaps nothing they get times of their own,
// which lets a monitor judge them.
func (b *builder) expandDrains(ops []history.Op) (expanded []history.Op) {
	// What was added, and is not known to have come out, is what a drain that never ended may have taken.
	left := map[string]int{}
	for i := range ops {
		switch op, def := &ops[i], b.operationOf(&ops[i]); {
		case def.Fills:
			left[op.Object]++
		case op.Name == drain.Name && !op.Pending():
			left[op.Object] -= op.Result.Len()
		case !def.ReadOnly && !op.Pending() && !op.Result.IsNull():
			left[op.Object]--
		}
	}
	initial := b.spec.Origin().Operation("Len").Step(nil, b.spec.Initial(), 0, history.Null())[0].Result.Int()
	var room []roomInTime
	busyUntil := int64(math.MinInt64)
	for i, op := range ops {
		alone := busyUntil < op.Call && (i == len(ops)-1 || op.Return < ops[i+1].Call)
		if !op.Pending() {
			busyUntil = max(busyUntil, op.Return)
		}
		if op.Name != drain.Name {
			expanded = append(expanded, op)
			continue
		}
		results := append(op.Result.Items(), history.Null())
		if op.Pending() {
			results = make([]history.Value, max(0, initial+left[op.Object]))
		} else if alone {
			room = append(room, roomInTime{op.Call, len(expanded), len(results), 0})
		}
		op.Name = b.removal().Name
		for _, op.Result = range results {
			b.checkSize(len(expanded), op.Line)
			expanded, op.Continues = append(expanded, op), !op.Pending()
		}
	}
	spreadOut(expanded, room)
	return expanded
}

// roomInTime is for the operations that one call has become.
type roomInTime struct {
	call         int64
	first, count int
	// delay is how much later all that follows them is.
	delay int64
}

func spreadOut(ops []history.Op, room []roomInTime) {
	var delay int64
	for i := range room {
		delay += 2 * int64(room[i].count)
		room[i].delay = delay
	}
	delayed := func(time int64) int64 {
		if before := sort.Search(len(room), func(i int) bool { return room[i].call >= time }); before > 0 && time != history.Never {
			return time + room[before-1].delay
		}
		return time
	}
	for i := range ops {
		ops[i].Call, ops[i].Return = delayed(ops[i].Call), delayed(ops[i].Return)
	}
	for _, r := range room {
		for k := range r.count {
			op := &ops[r.first+k]
			op.Call += 2 * int64(k)
			op.Return, op.Continues = op.Call+1, false
		}
	}
}

func hasDrain(operations []*operation) bool {
	return slices.ContainsFunc(operations, func(op *operation) bool { return op.Operation == drain })
}
