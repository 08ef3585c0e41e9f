package reports

import (
	"fmt"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// A story builds a counterexample event by event.
type story struct {
	Counterexample
	spec    *spec.Spec
	file    string
	now     int64
	running map[int]int
}

func newStory(s *spec.Spec, file string, processes int) *story {
	b := &story{spec: s, file: file, running: map[int]int{}}
	for p := range processes {
		b.Timeline.Lanes = append(b.Timeline.Lanes, fmt.Sprintf("p%d", p))
	}
	b.Processes = processes
	return b
}

func (b *story) op(p int) *Operation { return &b.Timeline.Ops[b.running[p]] }

func (b *story) call(p int, name string, args ...int) *Operation {
	b.now++
	op := history.Op{Process: p, Name: name, Call: b.now, Return: history.Never}
	if len(args) > 0 {
		op.Arg = history.Int(args[0])
	}
	if len(args) > 1 {
		op.Arg = history.Encode(args)
	}
	b.running[p] = len(b.Timeline.Ops)
	b.Timeline.Ops = append(b.Timeline.Ops, Operation{Op: op, Text: b.spec.Format(&op)})
	b.Operations++
	return b.op(p)
}

func (b *story) ret(p int, result history.Value) *Operation {
	b.now++
	op := b.op(p)
	op.Return, op.Result = b.now, result
	op.Text = b.spec.Format(&op.Op)
	return op
}

// step adds a step; changes are written as "name=value".
func (b *story) step(p int, access string, line int, code string, changes ...string) *Step {
	b.now++
	s := Step{Number: 1, Time: b.now, Thread: b.Timeline.Lanes[p], Op: b.running[p], Access: access}
	if line > 0 {
		s.Source = Source{b.file, line, code}
	}
	if n := len(b.Steps); n > 0 {
		s.Number = b.Steps[n-1].Number + 1
	}
	for _, change := range changes {
		name, value, _ := strings.Cut(change, "=")
		s.Changes = append(s.Changes, Object{name, value})
	}
	b.Steps = append(b.Steps, s)
	return &b.Steps[len(b.Steps)-1]
}

func (b *story) result(name, property, reason string) *Result {
	b.Reason = reason
	return &Result{
		Name: name, Verdict: Violation, Property: property, Spec: b.spec.Name(), Executions: 57, Seed: 1, Seconds: 0.25,
		Coverage: &Coverage{Mode: Sampled, Workloads: 3, Processes: 3, Operations: 6}, Counterexample: &b.Counterexample,
	}
}

var null = history.Null()

func queueSample() *Result {
	b := newStory(spec.Queue, "reserve.go", 2)
	b.Objects = []Object{{"tail", "0"}, {"head", "0"}, {"items[0]", "empty"}, {"items[1]", "empty"}}
	b.call(0, "Enqueue", 1)
	b.step(0, "tail.Read() = 0", 21, "slot := q.tail.Read()")
	b.step(0, "tail.CAS(0, 1) = true", 22, "if q.tail.CAS(slot, slot+1) {", "tail=1")
	b.call(1, "Enqueue", 2)
	b.step(1, "tail.Read() = 1", 21, "slot := q.tail.Read()")
	b.step(1, "tail.CAS(1, 2) = true", 22, "if q.tail.CAS(slot, slot+1) {", "tail=2")
	b.step(1, "items[1].Write(2)", 23, "q.items[slot].Write(v)", "items[1]=2")
	b.ret(1, null)
	b.call(1, "Dequeue")
	b.step(1, "head.Read() = 0", 31, "slot := q.head.Read()")
	b.step(1, "items[0].Read() = empty", 32, "v := q.items[slot].Read()")
	b.ret(1, null).Culprit = true
	b.Minimal, b.Allowed = true, []string{"1", "2"}
	b.Replay = &Replay{
		Version: 1, Name: "queue/reserve-then-store", Spec: "queue", Property: "linearizable", Origin: Origin{Kind: "catalogue"},
		Minimal: true, N: 2, StepLimit: 1000, Schedule: [][2]int{{0, 2}, {1, 5}},
		Processes: [][]ReplayCall{
			{{Op: "Enqueue", Arg: history.Int(1)}},
			{{Process: 1, Op: "Enqueue", Arg: history.Int(2)}, {Process: 1, Op: "Dequeue"}},
		},
	}
	for _, s := range b.Steps {
		b.Replay.Steps = append(b.Replay.Steps, s.Thread+" "+s.Access)
	}
	b.ReplayCommand = "interleave replay out/queue-reserve-then-store.replay.json"
	r := b.result("queue/reserve-then-store", "linearizable",
		"Dequeue() returned empty, but Enqueue(2) had finished before it began and nothing removed 2.")
	r.Expected = Violation
	return r
}

func registerSample() *Result {
	b := newStory(spec.Register, "timestamp.go", 3)
	b.Objects = []Object{{"cell", "(0, 0)"}}
	b.call(0, "Write", 1)
	b.step(0, "cell.Write((1, 1))", 18, "r.cell.Write(stamped{r.clock, v})", "cell=(0, 0) or (1, 1)").Kind = WriteBegins
	for p, value := range []int{1, 0} {
		b.call(p+1, "Read")
		b.step(p+1, fmt.Sprintf("cell.Read() = (%d, %[1]d)", value), 23, "seen := r.cell.Read()").Kind = ReadOverlaps
		b.ret(p+1, history.Int(value)).Culprit = value == 0
	}
	b.step(0, "cell.Write((1, 1))", 18, "r.cell.Write(stamped{r.clock, v})", "cell=(1, 1)").Kind = WriteEnds
	b.ret(0, null)
	b.Minimal, b.Allowed = true, []string{"1"}
	return b.result("register/two-readers", "linearizable", "Read() returned 0, but an earlier Read() had already returned 1.")
}

func transactionSample() *Result {
	b := newStory(spec.Transactions, "stm.go", 2)
	whole := func(p int, result history.Value, name string, args ...int) {
		b.call(p, name, args...).Transaction = p + 1
		b.ret(p, result)
	}
	for p := range 2 {
		whole(p, null, "Begin")
		whole(p, history.Int(0), "Read", p)
	}
	for p := range 2 {
		whole(p, history.Bool(true), "Write", 1-p, p+1)
		whole(p, history.Bool(true), "Commit")
	}
	b.op(1).Culprit, b.Operations = true, 2
	return b.result("stm/write-skew", "opaque", "T1 and T2 both commit, yet each read a value that the other overwrote.")
}

func deadlockSample() *Result {
	b := newStory(spec.Queue, "queue.go", 2)
	b.call(0, "Enqueue", 1)
	b.step(0, "tail.Lock()", 14, "q.tail.Lock()")
	b.call(1, "Dequeue")
	b.step(1, "head.Lock()", 25, "q.head.Lock()")
	b.step(1, "tail.Lock()", 26, "q.tail.Lock()").Kind = Wait
	b.step(0, "head.Lock()", 15, "q.head.Lock()").Kind = Wait
	for p := range 2 {
		b.op(p).Fate, b.op(p).Culprit = Blocked, true
	}
	b.Sites = []Site{
		{"p0", "waits for head, held by p1", Source{"queue.go", 15, "q.head.Lock()"}},
		{"p1", "waits for tail, held by p0", Source{"queue.go", 26, "q.tail.Lock()"}},
	}
	return b.result("./twolocks", "no-deadlock", "Every process waits for another.")
}

// faultSample has a crash, a failure, a loop that ends, one that does not, and a helper goroutine.
func faultSample() *Result {
	b := newStory(spec.Register, "spin.go", 2)
	b.Objects = []Object{{"busy", "false"}, {"copy[0]", "0"}}
	b.call(0, "Write", 1).Fate = Crashed
	b.step(0, "busy.CAS(false, true) = false", 10, "for !r.busy.CAS(false, true) {")
	b.step(0, "busy.CAS(false, true) = true", 10, "for !r.busy.CAS(false, true) {", "busy=true").Number = 4
	b.step(0, "copy[0] fails", 0, "", "copy[0]=failed").Kind = Failure
	b.step(0, "crashes", 0, "").Kind = Crash
	b.call(1, "Read").Fate = Looping
	helper := b.step(1, "log.Write(1)", 40, "r.log.Write(1)", "log=1")
	helper.Thread, helper.Op = "g1", -1
	b.step(1, "busy.Read() = true", 20, "for r.busy.Read() {")
	b.step(1, "copy[0].Read() = failed", 21, "v = r.copy[0].Read()")
	b.op(1).Culprit = true
	b.Loops = []Loop{{First: 0, Last: 0, Rounds: 3}, {First: 5, Last: 6, Rounds: 500, Endless: true}}
	b.N = 3
	r := b.result("register/spins", "wait-free", "Read() never returns once p0 has crashed.")
	r.Complexity = []Complexity{{"Read", 1, 3, 2, 4}, {"Read", 2, 3, 11, 6}}
	return r
}

func librarySample() *Result {
	b := newStory(spec.Map, "map.go", 2)
	for k := range 300 {
		b.call(0, "Store", k, k).Setup = true
		b.ret(0, null)
	}
	b.call(0, "Store", 300, 300)
	for i := range 200 {
		b.step(0, fmt.Sprintf("buckets[%d].Load()", i), 100+i%3, "b := table.buckets[i].Load()", fmt.Sprintf("copied=%d", i))
	}
	b.call(1, "Delete", 7)
	b.step(1, "buckets[7].Store(nil)", 60, "table.buckets[i].Store(nil)")
	b.ret(1, null)
	b.step(0, "table.Store(&table#2)", 110, "m.table.Store(grown)", "table=&table#2")
	b.ret(0, null)
	b.call(0, "Load", 7)
	b.ret(0, history.Int(7)).Culprit = true
	b.Allowed = []string{"none"}
	r := b.result("./resize", "linearizable", "Load(7) returned 7, but Delete(7) had finished before it began.")
	r.Notes = []string{"unsafe pointer arithmetic at map.go:44 was not modelled"}
	return r
}

// recordedSample is a history of n operations by five processes, with a stale read near its end.
func recordedSample(n int) *Result {
	t := Timeline{Lanes: []string{"client 0", "client 1", "client 2", "client 3", "client 4"}, Ops: make([]Operation, n)}
	for i := range t.Ops {
		op := history.Op{Process: i % 5, Name: "Write", Arg: history.Int(i), Call: int64(2 * i), Return: int64(2*i + 3)}
		op.Line, op.EndLine = int32(op.Call+1), int32(op.Return+1)
		t.Ops[i] = Operation{Op: op, Text: fmt.Sprintf("Write(%d)", i)}
	}
	stale := &t.Ops[n-4]
	stale.Name, stale.Arg, stale.Result, stale.Text, stale.Culprit = "Read", null, history.Int(1), "Read() = 1", true
	return &Result{
		Name: "logs/run 7.jsonl", Verdict: Violation, Property: "linearizable", Spec: "register",
		Coverage: &Coverage{Mode: Recorded, Processes: 5, Operations: n, Method: "porcupine"},
		Classes:  map[string]Verdict{"linearizable": Violation, "sequential": OK, "quiescent": Inconclusive},
		Counterexample: &Counterexample{
			Processes: 5, Operations: n, Timeline: t, Reason: "Read() returned 1, which had long been overwritten.",
			Diff: "  int(\n- \t7,\n+ \t1,\n  )\n",
		},
	}
}

func passSample() *Result {
	b := newStory(spec.Queue, "", 2)
	b.call(0, "Enqueue", 1)
	b.call(1, "Enqueue", 2).Point = 3
	b.now += 2
	b.ret(0, null).Point = 4
	b.ret(1, null)
	b.call(1, "Dequeue").Point = b.now
	b.ret(1, history.Int(2))
	return &Result{
		Name: "queue/herlihy-wing", Verdict: OK, Expected: OK, Property: "linearizable", Spec: "queue",
		Checked: []string{"linearizable", "no-panic"}, Executions: 20000, Seed: 1, Seconds: 1.5, Witness: &b.Timeline,
		Coverage: &Coverage{
			Mode: Sampled, Workloads: 100, Processes: 4, Operations: 8, Crashes: 1, Values: "distinct integers",
			Exercised: []string{"Enqueue", "Dequeue"}, NotExercised: []string{"Peek", "Len"},
		},
		Complexity: []Complexity{
			{"Enqueue", 1, 4, 2, 0}, {"Enqueue", 2, 4, 2, 0}, {"Enqueue", 3, 4, 2, 0},
			{"Dequeue", 3, 4, 11, 13}, {"Dequeue", 1, 4, 3, 3}, {"Dequeue", 2, 4, 6, 7},
		},
	}
}

func exhaustedSample() *Result {
	return &Result{
		Name: "splitter/registers", Verdict: OK, Expected: Violation, Property: "one-stops", Executions: 1680, Exhaustive: true,
		Coverage: &Coverage{Mode: Exhausted, Workloads: 3, Processes: 3, Operations: 3},
	}
}

func inconclusiveSample() *Result {
	return &Result{
		Name: "./slow", Verdict: Inconclusive, Property: "linearizable", Message: "the time limit of 1m0s ran out",
		Executions: 1234, Seed: 9, Coverage: &Coverage{Mode: Sampled, Workloads: 7, Processes: 3, Operations: 6},
	}
}

func errorSample() *Result {
	return &Result{Name: "./broken", Verdict: Error, Message: "the package does not build:\n\tqueue.go:3:1: syntax error"}
}

// hostile is text that would act in a page, in XML, in TeX, in Markdown, in a shell or on a terminal.
const hostile = "</script><img src=x onerror=alert(1)>&amp;]]>\x1b[2J\u009b\r\n\x00\xff\u202e\\end{x}$_%#^^~|```'\"@all 世界⊥é"

// hostileSample has that text in every string of a result.
func hostileSample() *Result {
	r := queueSample()
	r.Name, r.Property, r.Spec, r.Message, r.Expected = hostile, hostile, hostile, hostile, hostile
	r.Checked, r.Notes, r.Classes = []string{hostile}, []string{hostile}, map[string]Verdict{hostile: hostile}
	r.Complexity = []Complexity{{hostile, 1, 1, 1, 1}}
	r.Coverage.Values, r.Coverage.Method, r.Coverage.NotExercised = hostile, hostile, []string{hostile}
	c, source := r.Counterexample, Source{hostile, 1, hostile}
	c.Reason, c.Diff, c.Allowed, c.ReplayCommand = hostile, hostile, []string{hostile}, hostile
	c.Sites, c.Objects, c.Timeline.Lanes[0] = []Site{{hostile, hostile, source}}, []Object{{hostile, hostile}}, hostile
	for i := range c.Timeline.Ops {
		c.Timeline.Ops[i].Text, c.Timeline.Ops[i].Fate = hostile, hostile
	}
	for i := range c.Steps {
		s := &c.Steps[i]
		s.Thread, s.Access, s.Kind, s.Source, s.Changes = hostile, hostile, hostile, source, []Object{{hostile, hostile + "!"}}
	}
	return r
}

// samples returns a result of each kind, under the name of its golden files.
func samples() map[string]*Result {
	return map[string]*Result{
		"queue": queueSample(), "register": registerSample(), "transaction": transactionSample(),
		"deadlock": deadlockSample(), "faults": faultSample(), "library": librarySample(), "recorded": recordedSample(60),
		"pass": passSample(), "exhausted": exhaustedSample(), "inconclusive": inconclusiveSample(), "error": errorSample(),
		"hostile": hostileSample(),
	}
}
