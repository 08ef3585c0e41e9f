package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// builder gathers the operations of a file. Until finish, an operation that came as events holds
// their values just as they were written.
type builder struct {
	File
	spec       *spec.Spec
	operations []*operation
	spellings  []spelling
	// unknown is the name of an operation that the specification lacks.
	unknown  string
	readings *Readings
	room     int
	// partial is set if the input is only the head of a file.
	partial bool

	ops []history.Op
	// keys has the keys of the operations, if any has one. raw is set if they came as events.
	keys []history.Value
	raw  bool
	// echoed has the operations whose ok, repeating the argument, was read as true.
	echoed []int
	// warnings has an operation for each result that is a word for a failure.
	warnings []history.Op
	keysMet  []*key
	// onCalls has the keys without a meaning that calls have, and which therefore hold no results.
	onCalls []string
	times   eventTimes
	// wordIsItem tells whether some operation has a word for nothing, such as "empty", as its argument.
	wordIsItem map[history.Value]bool

	processes []process
	numbered  []int32 // for each small number, the index in processes plus one
	named     map[history.Value]int32

	clock    int64
	lastLine int32
	ignored  ignored
	// idle is set if the file has events that are no operations.
	idle bool
}

type process struct {
	id   history.Value
	open int // the index of its operation that has not ended, or -1
}

// didNotHappen is the return time that marks a failed operation.
const didNotHappen = history.Never - 1

func newBuilder(s *spec.Spec, readings *Readings) *builder {
	b := &builder{spec: s, readings: readings, named: map[history.Value]int32{}, wordIsItem: map[history.Value]bool{}}
	b.times.clock = clock{readings: readings, decimal: "."}
	for _, def := range s.Operations() {
		b.operations = append(b.operations, newOperation(s.Origin(), def))
	}
	return b
}

// reserve makes room for the operations that the start of the file leads one to expect. A slice of
// a million that grows by itself costs more than reading them.
func (b *builder) reserve(head []byte, size int64) {
	const most = 4 << 20
	count := int64(bytes.Count(head, []byte("invoke")))
	if b.Format == CSV || b.Format == Intervals {
		count = int64(bytes.Count(head, []byte("\n")))
	}
	if size > int64(len(head)) {
		const margin = 50 // to grow by the last few would take a copy of all
		count = count * size / int64(len(head))
		count += count / margin
	}
	b.ops = make([]history.Op, 0, min(most, count+1, int64(cmp.Or(b.room, most))))
}

func (b *builder) note(format string, args ...any) {
	b.Notes = append(b.Notes, fmt.Sprintf(format, args...))
}

// smallNumbers is where process numbers stop being used as they are.
const smallNumbers = 1 << 16

func isSmall(id history.Value) bool {
	return id.Kind() == history.KindInt && id.Int() >= 0 && id.Int() < smallNumbers
}

// process returns the index of the process in b.processes.
func (b *builder) process(id history.Value) int {
	var index int32
	if n := id.Int(); isSmall(id) {
		if n >= len(b.numbered) {
			b.numbered = append(b.numbered, make([]int32, n+1-len(b.numbered))...)
		}
		index = b.numbered[n]
		if index == 0 {
			b.numbered[n] = int32(len(b.processes)) + 1
		}
	} else {
		index = b.named[id]
		if index == 0 {
			b.named[id] = int32(len(b.processes)) + 1
		}
	}
	if index == 0 {
		b.processes = append(b.processes, process{id: id, open: -1})
		return len(b.processes) - 1
	}
	return int(index) - 1
}

func textOf(v history.Value) string {
	if v.Kind() == history.KindString {
		return v.Text()
	}
	return v.String()
}

// checkSize refuses one more operation than so many, if that is too many.
func (b *builder) checkSize(operations int, line int32) {
	if operations == maxOperations {
		ambiguous(line, "the history has more than %d operations, which is the limit: split it", maxOperations)
	}
	if b.room > 0 && operations >= b.room {
		panic(failure{ErrNoRoom})
	}
}

func (b *builder) add(op history.Op) {
	b.checkSize(len(b.ops), op.Line)
	if n := len(b.ops); n == cap(b.ops) && b.room > 0 && n > b.room/4 { // the last copy, while there is room for two
		b.ops = append(make([]history.Op, 0, b.room), b.ops...)
	}
	b.ops = append(b.ops, op)
}

// begin adds an operation that the process calls now.
func (b *builder) begin(id history.Value, op history.Op) *history.Op {
	op.Process = b.process(id)
	p := &b.processes[op.Process]
	if p.open >= 0 {
		fail(op.Line, "process %s calls %s, but its %s of line %d has not ended: a process does one thing at a time, "+
			"so end that one (with \"info\" if its outcome is unknown), or use another process",
			quote(textOf(id)), op.Name, b.ops[p.open].Name, b.ops[p.open].Line)
	}
	b.clock++
	op.Call, op.Return, p.open = b.clock, history.Never, len(b.ops)
	b.add(op)
	return &b.ops[p.open]
}

// end returns the operation that the process has open, with its return set to now, or nil.
func (b *builder) end(id history.Value, line int32) *history.Op {
	p := &b.processes[b.process(id)]
	if p.open < 0 {
		return nil
	}
	b.clock++
	op := &b.ops[p.open]
	op.Return, op.EndLine, p.open = b.clock, line, -1
	return op
}

func (b *builder) failOp(op *history.Op) {
	if b.spec.IsTransactional() && op.Name == spec.Commit {
		op.Result = history.Bool(false) // it still ends its transaction
	} else {
		op.Return = didNotHappen
	}
}

func (b *builder) finish() *File {
	if len(b.ops) == 0 && !b.idle {
		fail(b.lastLine, "the file holds no operations: there is no history to check")
	}
	var retimed []history.Op
	if b.raw {
		b.bindEvents()
	} else if b.Format != Porcupine {
		b.bindTyped()
	}
	if b.raw && len(b.ops) > 0 {
		retimed = b.orderEvents()
	}
	b.History, b.Spec = &history.History{}, b.spec
	numbers := b.numberProcesses()
	b.History.Ops, b.Failed = b.assemble(b.ops, numbers)
	if retimed != nil {
		b.ByTimes.History = &history.History{Names: b.History.Names}
		b.ByTimes.History.Ops, _ = b.assemble(retimed, numbers)
	}
	noun := "key"
	if b.Format == CSV {
		noun = "column"
	}
	if note := b.ignored.note(noun); note != "" {
		b.Notes = append(b.Notes, note)
	}
	b.suspectStack()
	file := b.File
	return &file
}

// assemble gives the operations their processes' numbers, and sets those that failed aside.
func (b *builder) assemble(ops []history.Op, numbers []int) (kept, failed []history.Op) {
	count := 0
	for i := range ops {
		op := &ops[i]
		op.Process = numbers[op.Process]
		if op.Return == didNotHappen {
			op.Return = history.Never
			if failed == nil {
				failed = make([]history.Op, 0, countFailed(ops[i:])+1)
			}
			failed = append(failed, *op)
			continue
		}
		if count < i {
			ops[count] = *op
		}
		count++
	}
	if hasDrain(b.operations) {
		return b.expandDrains(ops[:count]), failed
	}
	return ops[:count], failed
}

func countFailed(ops []history.Op) (count int) {
	for i := range ops {
		if ops[i].Return == didNotHappen {
			count++
		}
	}
	return count
}

// numberProcesses keeps the file's numbers if they are all small, and otherwise sorts the names.
func (b *builder) numberProcesses() []int {
	numbers := make([]int, len(b.processes))
	if len(b.named) == 0 {
		for i, p := range b.processes {
			numbers[i] = p.id.Int()
		}
		return numbers
	}
	for i, p := range b.processes {
		b.named[p.id] = int32(i)
	}
	for number, id := range slices.SortedFunc(maps.Keys(b.named), compareNames) {
		name := textOf(id)
		if id.Kind() == history.KindInt {
			name = "p" + strconv.Itoa(id.Int())
		}
		numbers[b.named[id]], b.History.Names = number, append(b.History.Names, name)
	}
	return numbers
}

// compareNames puts p2 before p10.
func compareNames(a, b history.Value) int {
	stem := func(v history.Value) string { return strings.TrimRight(v.Text(), "0123456789") }
	return cmp.Or(strings.Compare(stem(a), stem(b)), cmp.Compare(len(a.Text()), len(b.Text())), a.Compare(b))
}
