package decide

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/properties/internal/semantics"
	"github.com/interleave/interleave/spec/history"
)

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

func (l *writeLog) fill(d *Decider, steps []plan.Step) {
	l.byCall = append(l.byCall[:0], written{d.ValueRead(d.Spec.Initial()), math.MinInt64, math.MinInt64})
	for i := range steps {
		switch s := &steps[i]; s.Def.Name {
		case semantics.ReadName:
		case semantics.WriteName:
			l.byCall = append(l.byCall, written{d.ValueWritten(s), s.Call, s.Return})
		default:
			plan.Refuse("a %s register has only reads and writes, and this history has %s: leave it out, or check "+
				"for %q", d.Property, d.Spec.Format(s.Op), plan.Linearizable)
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
func (l *writeLog) overlaps(read *plan.Step) bool {
	begun := sort.Search(len(l.byCall), func(i int) bool { return l.byCall[i].call > read.Return })
	return l.byCall[begun-1].ret >= read.Call
}

// horizon returns the time before which a write must have returned to be out of date for the read.
func (l *writeLog) horizon(read *plan.Step) int64 {
	finished := sort.Search(len(l.byReturn), func(i int) bool { return l.byReturn[i].ret >= read.Call })
	return l.byReturn[max(finished, 1)-1].call
}

// supplies reports whether some write of the value is neither after the read nor out of date for it.
func (l *writeLog) supplies(read *plan.Step, v history.Value) bool {
	end := sort.Search(len(l.byValue), func(i int) bool {
		return compareWritten(l.byValue[i], written{value: v, call: read.Return}) > 0
	})
	return end > 0 && l.byValue[end-1].value == v && l.byValue[end-1].ret >= l.horizon(read)
}

// FirstBadRead looks for a read that a regular or safe register cannot give.
func (d *Decider) FirstBadRead(steps []plan.Step) (*plan.Step, Outcome) {
	d.Methods |= byReads
	r := d.RuleFor(steps, d.Property)
	for _, part := range plan.Split(steps, false) {
		strict := part
		if r == plan.BothOrders {
			strict = plan.BreakTies(part)
		}
		d.writes.fill(d, strict)
		for _, read := range strict {
			if read.Def.Name != semantics.ReadName || read.AnyResult ||
				d.Property == plan.Safe && d.writes.overlaps(&read) || d.writes.supplies(&read, read.Op.Result) {
				continue
			}
			// The log knows neither of touching operations nor of results that match without being equal.
			suspect := &part[slices.IndexFunc(part, func(s plan.Step) bool { return s.Index == read.Index })]
			if !d.mayRead(part, suspect, r) {
				return suspect, Violated
			}
			if !d.Budget.Spend() {
				return nil, Undecided
			}
		}
	}
	return nil, Holds
}

func (d *Decider) mayRead(steps []plan.Step, read *plan.Step, r plan.Rule) bool {
	if d.Property == plan.Safe && slices.ContainsFunc(steps, func(w plan.Step) bool {
		return w.Def.Name == semantics.WriteName && !r.Precedes(&w, read) && !r.Precedes(read, &w)
	}) {
		return true
	}
	return slices.ContainsFunc(d.RegularValues(steps, read, r), func(v history.Value) bool {
		return read.Def.Matches(read.Op.Result, v)
	})
}

// RegularValues returns the values that a regular register may give the read, the latest first.
func (d *Decider) RegularValues(steps []plan.Step, read *plan.Step, r plan.Rule) (values []history.Value) {
	var finished []*plan.Step
	for i := len(steps) - 1; i >= 0; i-- {
		w := &steps[i]
		if w.Def.Name != semantics.WriteName || r.Precedes(read, w) {
			continue
		}
		if !slices.ContainsFunc(finished, func(later *plan.Step) bool { return r.Precedes(w, later) }) {
			values = append(values, d.ValueWritten(w))
			if r.Precedes(w, read) {
				finished = append(finished, w)
			}
		}
	}
	if len(finished) == 0 {
		values = append(values, d.ValueRead(d.Spec.Initial()))
	}
	return values
}
