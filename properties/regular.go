package properties

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

const (
	readName  = "Read"
	writeName = "Write"
)

// isRegister reports whether the specification has a Read, and a Write that leaves no trace of the
// write before it. A user's own is tried on a few values.
func isRegister(s *spec.Spec) (is bool) {
	if s.Origin() != nil {
		return s.Origin() == spec.Register || s.Origin() == spec.CASRegister
	}
	read, write := s.Operation(readName), s.Operation(writeName)
	if read == nil || write == nil || read.HasArg() || !read.HasResult() || !write.HasArg() || write.HasResult() ||
		read.General || write.General || read.Waits || write.Waits {
		return false
	}
	defer func() { is = is || recover() != nil }() // Decide reports a panic, and says more about it
	values := write.Domain.Choices[:min(4, len(write.Domain.Choices))]
	if write.Domain.Fresh {
		values = []history.Value{history.Int(1), history.Int(2)}
	}
	after := func(state spec.State, v history.Value) spec.State { return write.Step(nil, state, 0, v)[0].State }
	for _, v := range values {
		alone := after(s.Initial(), v)
		for _, earlier := range values {
			if !s.Equal(alone, after(after(s.Initial(), earlier), v)) {
				return false
			}
		}
		if !s.Equal(alone, read.Step(nil, alone, 0, history.Null())[0].State) {
			return false
		}
	}
	return true
}

// written is a write, or the initial value.
type written struct {
	value     history.Value // as a read returns it
	call, ret int64
}

// writeLog answers questions about the writes to one register in logarithmic time.
type writeLog struct {
	byCall   []written // ret is the latest so far
	byReturn []written // call is the latest so far
	byValue  []written // then by call; ret is the latest so far for the value
}

func (l *writeLog) fill(j *Judge, steps []step) {
	l.byCall = append(l.byCall[:0], written{j.valueRead(j.spec.Initial()), math.MinInt64, math.MinInt64})
	for i := range steps {
		switch s := &steps[i]; s.def.Name {
		case readName:
		case writeName:
			l.byCall = append(l.byCall, written{j.valueWritten(s), s.call, s.ret})
		default:
			refuse("a %s register has only reads and writes, and this history has %s: leave it out, or check "+
				"for %q", j.property, j.spec.Format(s.op), Linearizable)
		}
	}
	l.byReturn, l.byValue = append(l.byReturn[:0], l.byCall...), append(l.byValue[:0], l.byCall...)
	slices.SortFunc(l.byReturn, func(a, b written) int { return cmp.Compare(a.ret, b.ret) })
	slices.SortFunc(l.byValue, compareWritten)
	for i := 1; i < len(l.byCall); i++ {
		l.byCall[i].ret = max(l.byCall[i].ret, l.byCall[i-1].ret)
		l.byReturn[i].call = max(l.byReturn[i].call, l.byReturn[i-1].call)
		if l.byValue[i].value == l.byValue[i-1].value {
			l.byValue[i].ret = max(l.byValue[i].ret, l.byValue[i-1].ret)
		}
	}
}

func compareWritten(a, b written) int {
	return cmp.Or(a.value.Compare(b.value), cmp.Compare(a.call, b.call))
}

// overlaps reports whether some write overlaps the read.
func (l *writeLog) overlaps(read *step) bool {
	begun := sort.Search(len(l.byCall), func(i int) bool { return l.byCall[i].call > read.ret })
	return l.byCall[begun-1].ret >= read.call
}

// horizon returns the time before which a write must have returned to be out of date for the read.
func (l *writeLog) horizon(read *step) int64 {
	finished := sort.Search(len(l.byReturn), func(i int) bool { return l.byReturn[i].ret >= read.call })
	return l.byReturn[max(finished, 1)-1].call
}

// supplies reports whether some write of the value is neither after the read nor out of date for it.
func (l *writeLog) supplies(read *step, v history.Value) bool {
	end := sort.Search(len(l.byValue), func(i int) bool {
		return compareWritten(l.byValue[i], written{value: v, call: read.ret}) > 0
	})
	return end > 0 && l.byValue[end-1].value == v && l.byValue[end-1].ret >= l.horizon(read)
}

func (j *Judge) valueRead(state spec.State) history.Value {
	read := cmp.Or(j.spec.Origin(), j.spec).Operation(readName)
	j.machine.moves = read.Step(j.machine.moves[:0], state, 0, history.Null())
	return j.machine.moves[0].Result
}

func (j *Judge) valueWritten(write *step) history.Value {
	if j.spec.Origin() != nil {
		return write.op.Arg
	}
	j.machine.moves = write.def.Step(j.machine.moves[:0], j.spec.Initial(), write.op.Process, write.op.Arg)
	return j.valueRead(j.machine.moves[0].State)
}

// firstBadRead looks for a read that a regular or safe register cannot give.
func (j *Judge) firstBadRead(steps []step) (*step, Outcome) {
	j.methods |= byReads
	r := j.ruleFor(steps, j.property)
	for _, part := range split(steps, false) {
		strict := part
		if r == bothOrders {
			strict = tighten(part)
		}
		j.writes.fill(j, strict)
		for _, read := range strict {
			if read.def.Name != readName || read.anyResult ||
				j.property == Safe && j.writes.overlaps(&read) || j.writes.supplies(&read, read.op.Result) {
				continue
			}
			// The log knows neither of touching operations nor of results that match without being equal.
			suspect := &part[slices.IndexFunc(part, func(s step) bool { return s.index == read.index })]
			if !j.mayRead(part, suspect, r) {
				return suspect, Violated
			}
			if !j.budget.Spend() {
				return nil, Undecided
			}
		}
	}
	return nil, Holds
}

func (j *Judge) mayRead(steps []step, read *step, r rule) bool {
	if j.property == Safe && slices.ContainsFunc(steps, func(w step) bool {
		return w.def.Name == writeName && !r.precedes(&w, read) && !r.precedes(read, &w)
	}) {
		return true
	}
	return slices.ContainsFunc(j.regularValues(steps, read, r), func(v history.Value) bool {
		return read.def.Matches(read.op.Result, v)
	})
}

// regularValues returns the values that a regular register may give the read, the latest first.
func (j *Judge) regularValues(steps []step, read *step, r rule) (values []history.Value) {
	var finished []*step
	for i := len(steps) - 1; i >= 0; i-- {
		w := &steps[i]
		if w.def.Name != writeName || r.precedes(read, w) {
			continue
		}
		if !slices.ContainsFunc(finished, func(later *step) bool { return r.precedes(w, later) }) {
			values = append(values, j.valueWritten(w))
			if r.precedes(w, read) {
				finished = append(finished, w)
			}
		}
	}
	if len(finished) == 0 {
		values = append(values, j.valueRead(j.spec.Initial()))
	}
	return values
}
