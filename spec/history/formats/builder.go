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

// eventType is Jepsen's word for what an event is.
type eventType uint8

const (
	noType eventType = iota
	invoke
	completed
	failed
	unknown
)

func eventTypeOf(word string) eventType {
	switch word {
	case "invoke", "call", "invocation":
		return invoke
	case "ok", "return", "response":
		return completed
	case "fail":
		return failed
	case "info":
		return unknown
	default:
		return noType
	}
}

// event is a call or its end.
type event struct {
	line    int32
	process history.Value
	kind    eventType
	name    []byte
	value   history.Value
	key     history.Value
	object  string
}

// builder gathers the operations of a file. Until finish, an operation that came as events holds
// their values just as they were written.
type builder struct {
	File
	spec       *spec.Spec
	operations []*operation
	spellings  []spelling

	ops []history.Op
	// keys has the keys of the operations, if any has one. raw is set if they came as events.
	keys []history.Value
	raw  bool
	// wordIsItem tells whether some operation has a word for nothing, such as "empty", as its argument.
	wordIsItem map[history.Value]bool

	processes []process
	numbered  []int32 // for each small number, the index in processes plus one
	named     map[history.Value]int32

	clock    int64
	lastLine int32
	ignored  int // events of no client
}

type process struct {
	id   history.Value
	open int // the index of its operation that has not ended, or -1
}

// didNotHappen is the return time that marks a failed operation.
const didNotHappen = history.Never - 1

func newBuilder(s *spec.Spec) *builder {
	b := &builder{spec: s, named: map[history.Value]int32{}, wordIsItem: map[history.Value]bool{}}
	for _, def := range s.Operations() {
		b.operations = append(b.operations, newOperation(def))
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
	b.ops = make([]history.Op, 0, min(most, count*max(size, int64(len(head)))/int64(len(head))+1))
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

func (b *builder) add(op history.Op) {
	if len(b.ops) == maxOperations {
		fail(op.Line, "the history has more than %d operations, which is the limit: split it", maxOperations)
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

var nemesis = history.String("nemesis")

func (b *builder) event(e *event) {
	b.raw, b.lastLine = true, e.line
	if e.process == nemesis {
		b.ignored++
		return
	}
	if e.kind == invoke {
		b.begin(e.process, history.Op{Name: b.operation(e.name, e.line).Name, Object: e.object, Arg: e.value, Line: e.line})
		if !e.key.IsNull() {
			b.keys = append(append(b.keys, make([]history.Value, len(b.ops)-1-len(b.keys))...), e.key)
		}
		return
	}
	op := b.end(e.process, e.line)
	switch {
	case op == nil && e.kind == unknown:
		b.ignored++ // Jepsen also uses info for remarks
		return
	case op == nil:
		fail(e.line, "process %s returns from %s, but has no call open: its invoke must come first",
			quote(textOf(e.process)), quote(e.name))
	case len(e.name) > 0 && b.operation(e.name, e.line).Name != op.Name:
		fail(e.line, "process %s returns from %s, but what it called on line %d was %s",
			quote(textOf(e.process)), quote(e.name), op.Line, op.Name)
	}
	switch e.kind {
	case failed:
		b.failOp(op)
	case unknown:
		op.Return = history.Never
	default:
		op.Result = e.value
	}
}

func (b *builder) failOp(op *history.Op) {
	if b.spec.IsTransactional() && op.Name == spec.Commit {
		op.Result = history.Bool(false) // it still ends its transaction
	} else {
		op.Return = didNotHappen
	}
}

func (b *builder) finish() *File {
	if len(b.ops) == 0 && b.ignored == 0 {
		fail(b.lastLine, "the file holds no operations: there is no history to check")
	}
	if b.raw {
		b.bindEvents()
	}
	b.History = &history.History{}
	numbers := b.numberProcesses()
	kept := 0
	for i := range b.ops {
		op := &b.ops[i]
		op.Process = numbers[op.Process]
		if op.Return == didNotHappen {
			op.Return = history.Never
			b.Failed = append(b.Failed, *op)
			continue
		}
		if kept < i {
			b.ops[kept] = *op
		}
		kept++
	}
	b.History.Ops = b.ops[:kept]
	file := b.File
	return &file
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
