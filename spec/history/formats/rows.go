package formats

import (
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// table gathers operations that come whole, each with its times, in any order.
type table struct {
	*builder
	clock clock
	// anyProcesses is set if the file's processes mean nothing, so that they may overlap themselves.
	anyProcesses bool
}

func newTable(b *builder) table {
	return table{builder: b, clock: clock{readings: b.readings, pointIsDecimal: true, moments: make([]moment, 0, 2*cap(b.ops))}}
}

// row is an operation as text.
type row struct {
	line                                              int32
	process, name, key, object, arg, result, from, to string
	statuses                                          []status
}

func (t *table) addRow(r *row) {
	t.lastLine = r.line
	var id history.Value
	if !t.Anonymous {
		id = processNamed(r.process)
	}
	switch {
	case id.IsNull() && !t.Anonymous:
		fail(r.line, "the row has no process")
	case r.name == "":
		fail(r.line, "the row has no operation")
	case r.from == "" && t.saysFailed(r):
		t.ignored.line("an operation that failed and has no start", r.line)
		t.idle = true
		return
	case r.from == "":
		fail(r.line, "the row has no start")
	}
	def := t.operation([]byte(r.name), r.line)
	op := history.Op{Name: def.Name, Object: r.object, Line: r.line, Return: history.Never}
	if !t.Anonymous {
		op.Process = t.process(id)
	}
	t.typedArg(def, &op, r.key, r.arg)
	ended := !isNoTime(r.to)
	if ended {
		op.Return, op.EndLine = 0, r.line
		if len(r.statuses) == 0 || !t.applyStatuses(r.statuses, def, &op, r.result != "", false) {
			t.typedResult(def, &op, resultInArg(def, r.line, r.arg, r.result))
		}
	} else if t.saysFailed(r) {
		t.failOp(&op)
	}
	t.validate(def, &op)
	t.clock.add(r.from, r.line)
	if ended {
		t.clock.add(r.to, r.line)
	} else {
		t.clock.add(r.from, r.line)
	}
	t.add(op)
}

func (t *table) saysFailed(r *row) bool {
	def := t.operation([]byte(r.name), r.line)
	return slices.ContainsFunc(r.statuses, func(s status) bool { return t.readings.outcome(s, def, true) == hadNoEffect })
}

func isNoTime(text string) bool {
	if text == "" || text[0] >= '0' && text[0] <= '9' {
		return text == ""
	}
	switch fold(text) {
	case "", "null", "nil", "none", "na", "nan", "inf", "infinity", "never", "pending":
		return true
	default:
		return false
	}
}

// arrange gives the operations their times, and puts them in order.
func (t *table) arrange() {
	times := t.timesOf(&t.clock)
	for i := range t.ops {
		op := &t.ops[i]
		if times[2*i+1] < times[2*i] {
			fail(op.Line, "the operation ends before it starts: are the two times the wrong way round?")
		}
		op.Call = times[2*i]
		if op.Return == 0 {
			op.Return = times[2*i+1]
		}
	}
	// An operation of no length comes before the one that its process starts at the same time.
	sortOps(t.ops, func(op *history.Op) int64 { return op.Return })
	t.clock.moments = nil
	if t.anyProcesses && t.overlapsItself() != nil {
		t.Anonymous = true
	}
	if t.Anonymous {
		t.makeUpProcesses()
		return
	}
	op := t.overlapsItself()
	if op != nil {
		p := t.processes[op.Process]
		fail(op.Line, "process %s starts this operation before the one of line %d ends: a process does one thing "+
			"at a time, so mend the times or use another process", quote(textOf(p.id)), t.ops[p.open].Line)
	}
}

// overlapsItself returns an operation that begins while its process has another open, or nil.
func (t *table) overlapsItself() *history.Op {
	for i := range t.processes {
		t.processes[i].open = -1
	}
	for i := range t.ops {
		op := &t.ops[i]
		p := &t.processes[op.Process]
		if p.open >= 0 && t.ops[p.open].Return > op.Call {
			return op
		}
		if op.Return < didNotHappen {
			p.open = i
		}
	}
	return nil
}

// makeUpProcesses gives each operation a process that is idle.
func (t *table) makeUpProcesses() {
	const looks = 64 // so that a file in which all overlap takes linear time
	var busyUntil []int64
	next := 0
	for i := range t.ops {
		op := &t.ops[i]
		idle := len(busyUntil)
		for k := range min(looks, len(busyUntil)) {
			if p := (next + k) % len(busyUntil); busyUntil[p] < op.Call {
				idle = p
				break
			}
		}
		next = idle + 1
		if idle == len(busyUntil) {
			busyUntil = append(busyUntil, 0)
		}
		op.Process, busyUntil[idle] = t.process(history.Int(idle)), op.Return
	}
}
