package graded

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// ring is a stack under a lock. It is right unless it has a marker for "empty" or a size.
type ring struct {
	ticketLock
	top          mem.Register[int]
	slots        mem.RegisterArray[int]
	marker, size int
}

const noMarker, noSize = -77, 1 << 30

func newRing(marker, size int) *Submission {
	return Algorithm(func(p *mem.Process) ring {
		return ring{newTicketLock(p, noSize), mem.NewRegister(p, "top", 0), mem.NewRegisters(p, "slots", marker), marker, size}
	})
}

func (r ring) Push(v int) {
	r.Lock()
	defer r.Unlock()
	top := r.top.Read() + 1
	r.slots.At(top % r.size).Write(v)
	r.top.Write(top)
}

func (r ring) Pop() (int, bool) {
	r.Lock()
	defer r.Unlock()
	top := r.top.Read()
	v := r.slots.At(top % r.size).Read()
	if top == 0 || v == r.marker {
		return 0, false
	}
	r.top.Write(top - 1)
	return v, true
}

// ticketLock lets a process pass once its ticket has wrapped round.
type ticketLock struct {
	next    mem.FetchAndIncrement
	serving mem.Register[int]
	tickets int
}

func newTicketLock(p *mem.Process, tickets int) ticketLock {
	return ticketLock{mem.NewFetchAndIncrement(p, "next"), mem.NewRegister(p, "serving", 0), tickets}
}

func (l ticketLock) Lock() {
	for mine := l.next.FetchAndIncrement() % l.tickets; l.serving.Read() < mine; {
	}
}

func (l ticketLock) Unlock() { l.serving.Write((l.serving.Read() + 1) % l.tickets) }

// slotLock has a slot for only so many waiters.
type slotLock struct {
	next  mem.FetchAndIncrement
	wait  mem.RegisterArray[bool]
	slots int
	mine  int
}

func newSlotLock(slots int) *Submission {
	return Algorithm(func(p *mem.Process) *slotLock {
		return &slotLock{next: mem.NewFetchAndIncrement(p, "next"), wait: mem.NewRegisters(p, "open", false), slots: slots}
	})
}

func (l *slotLock) Lock() {
	l.mine = l.next.FetchAndIncrement() % l.slots
	for l.wait.At(l.mine).Read() == (l.mine == 0) {
	}
}

func (l *slotLock) Unlock() {
	following := (l.mine + 1) % l.slots
	l.wait.At(l.mine).Write(l.mine == 0)
	l.wait.At(following).Write(following != 0)
}

// permitLock is a readers-writers lock in which a writer takes all of four permits.
type permitLock struct{ taken mem.CAS[int] }

func (l permitLock) add(permits int) {
	for {
		taken := l.taken.Read()
		if taken+permits <= 4 && l.taken.CAS(taken, taken+permits) {
			return
		}
	}
}

func (l permitLock) RLock()   { l.add(1) }
func (l permitLock) RUnlock() { l.add(-1) }
func (l permitLock) Lock()    { l.add(4) }
func (l permitLock) Unlock()  { l.add(-4) }

// gates is a barrier that has a count for only so many rounds, and room for only so many processes.
type gates struct {
	arrived                mem.Array[mem.FetchAndIncrement]
	opened                 mem.Register[int]
	n, round, rounds, room int
}

func newGates(rounds, room int) *Submission {
	return Algorithm(func(p *mem.Process) *gates {
		count := func(p *mem.Process, _ int) mem.FetchAndIncrement { return mem.NewFetchAndIncrement(p, "count") }
		return &gates{arrived: mem.NewArray(p, "arrived", count), opened: mem.NewRegister(p, "opened", 0), n: p.N(), rounds: rounds, room: room}
	})
}

func (g *gates) Await() {
	g.round++
	if g.arrived.At(g.round%g.rounds).FetchAndIncrement() == min(g.n, g.room)-1 {
		g.opened.Write(g.round)
	}
	for g.opened.Read() < g.round {
	}
}

// buffer is a queue of ten under a lock, whose indices wrap where it is told.
type buffer struct {
	ticketLock
	head, tail mem.Register[int]
	slots      mem.RegisterArray[int]
	wrap       int
}

func newBuffer(wrap int) *Submission {
	return Algorithm(func(p *mem.Process) buffer {
		return buffer{newTicketLock(p, noSize), mem.NewRegister(p, "head", 0), mem.NewRegister(p, "tail", 0), mem.NewRegisters(p, "slots", 0), wrap}
	})
}

func (buffer) Cap() int { return 10 }

func (b buffer) TryEnqueue(v int) bool {
	b.Lock()
	defer b.Unlock()
	tail := b.tail.Read()
	if tail-b.head.Read() == b.Cap() {
		return false
	}
	b.slots.At(tail % b.wrap % b.Cap()).Write(v)
	b.tail.Write(tail + 1)
	return true
}

func (b buffer) Dequeue() (int, bool) {
	b.Lock()
	defer b.Unlock()
	head := b.head.Read()
	if head == b.tail.Read() {
		return 0, false
	}
	b.head.Write(head + 1)
	return b.slots.At(head % b.wrap % b.Cap()).Read(), true
}

// plodder is a right register, whose writes take a long way round from the given one on.
type plodder struct {
	value         mem.Register[int]
	padding       mem.RegisterArray[int]
	writes, first int
}

func newPlodder(first int) *Submission {
	return Algorithm(func(p *mem.Process) *plodder {
		return &plodder{value: mem.NewRegister(p, "value", 0), padding: mem.NewRegisters(p, "padding", 0), first: first}
	})
}

func (r *plodder) Read() int { return r.value.Read() }

func (r *plodder) Write(v int) {
	r.writes++
	for i := 0; r.writes >= r.first && i < 16_000; i++ {
		r.padding.At(i % 500).Read()
	}
	r.value.Write(v)
}

func jobFor(specName string, change func(*Job)) *Job {
	job := &Job{Object: Object{Spec: specName}, Claims: Claims{Property: "linearizable"}, Search: Search{Seed: 1, Executions: 1500}}
	if change != nil {
		change(job)
	}
	return job
}

func TestWithNoKeysSetTheSearchFindsWhatStudentsGetWrong(t *testing.T) {
	overflowing := Algorithm(func(p *mem.Process) ticketLock { return newTicketLock(p, 256) })
	fourReaders := Algorithm(func(p *mem.Process) permitLock { return permitLock{mem.NewCAS(p, "taken", 0)} })
	expect(t, []verdictCase{
		{"a right stack", newRing(noMarker, noSize), jobFor("stack", nil), []int{1000}, reports.OK},
		{"0 as empty", newRing(0, noSize), jobFor("stack", nil), nil, reports.Violation},
		{"-1 as empty", newRing(-1, noSize), jobFor("stack", nil), nil, reports.Violation},
		{"0 as empty, where items are positive", newRing(0, noSize), jobFor("stack", func(j *Job) { j.Positive = true }), nil, reports.OK},
		{"room for 1000", newRing(noMarker, 1000), jobFor("stack", nil), []int{1000}, reports.Violation},
		{"room for 1000, where that is all", newRing(noMarker, 1000), jobFor("stack", func(j *Job) { j.Fill = new(0) }), []int{1000}, reports.OK},
		{"a ticket in a byte", overflowing, jobFor("mutex", nil), nil, reports.Violation},
		{"slots for four", newSlotLock(4), jobFor("mutex", nil), nil, reports.Violation},
		{"slots for four, where that is all", newSlotLock(4), jobFor("mutex", func(j *Job) { j.Processes = 4 }), nil, reports.OK},
		{"room for four readers", fourReaders, jobFor("rwlock", nil), nil, reports.Violation},
	})
}

func TestSweepBarriersAndBuffersAreWornOut(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	asTask := func(j *Job) { j.Property = "barrier" }
	expect(t, []verdictCase{
		{"a right barrier", newGates(noSize, noSize), jobFor("barrier", asTask), []int{400}, reports.OK},
		{"gates for 400 rounds", newGates(400, noSize), jobFor("barrier", asTask), []int{400}, reports.Violation},
		{"a barrier for six", newGates(noSize, 6), jobFor("barrier", asTask), nil, reports.Violation},
		{"a right buffer", newBuffer(noSize), jobFor("bounded-queue", nil), []int{256}, reports.OK},
		{"indices in a byte", newBuffer(256), jobFor("bounded-queue", nil), []int{256}, reports.Violation},
	})
}

func TestSweepALongRunIsNoProofThatACallNeverReturns(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	waitFree := func(j *Job) { j.Progress, j.Executions = "wait-free", 100 }
	expect(t, []verdictCase{
		{"long calls", newPlodder(1), jobFor("register", waitFree), nil, reports.OK},
		{"a long second call", newPlodder(2), jobFor("register", waitFree), nil, reports.OK},
		{"a long second call, with no claim", newPlodder(2), jobFor("register", func(j *Job) { j.Executions = 100 }), nil, reports.OK},
		{"long calls, past the problem's limit", newPlodder(1), jobFor("register", func(j *Job) { j.StepLimit = 100 }), nil, reports.Violation},
	})
}

type verdictCase struct {
	name       string
	submission *Submission
	job        *Job
	sizes      []int
	want       reports.Verdict
}

func expect(t *testing.T, cases []verdictCase) {
	t.Helper()
	for _, c := range cases {
		answer := c.submission.Answer(Request{Job: c.job, Sizes: c.sizes}, nil)
		if answer.Result == nil || answer.Result.Verdict != c.want {
			t.Errorf("%s: want %s, got %+v %s", c.name, c.want, answer.Result, answer.Fault)
		} else if answer.Replay != nil {
			again := c.submission.Answer(Request{Job: answer.Job, Replay: answer.Replay}, nil)
			if again.Result.Verdict != reports.Violation {
				t.Errorf("%s: the replay gave %+v", c.name, again.Result)
			}
		}
	}
}

func TestAKeyThatWidensTheSearchOnlyAddsToIt(t *testing.T) {
	trials := func(keys ...func(*Job)) (all []string) {
		s := &suite{Job: *jobFor("stack", nil), submission: newRing(noMarker, noSize), shaped: spec.Stack, sizes: []int{100}}
		for _, set := range keys {
			set(&s.Job)
		}
		s.measure()
		for t := range s.trials() {
			if t.Processes == 0 {
				t.Processes = 3 // which is the default
			}
			text, _ := json.Marshal([]any{t.Job, t.workloads})
			all = append(all, string(text))
		}
		return all
	}
	keys := []func(*Job){func(j *Job) { j.Processes = 7 }, func(j *Job) { j.Calls = 20 }, func(j *Job) { j.Fill = new(50) }}
	for i := range keys {
		fewer, more := trials(keys[:i]...), trials(keys[:i+1]...)
		if len(more) <= len(fewer) || slices.ContainsFunc(fewer, func(trial string) bool { return !slices.Contains(more, trial) }) {
			t.Errorf("key %d takes a search away, or adds none", i)
		}
	}
}
