// Package memory is the shared memory behind package mem: objects by name, the rules on who may use
// which, and the check that processes share nothing else.
package memory

import (
	"fmt"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// Store is the memory of one machine. Its objects outlast an execution, and are reset when they are
// first declared in the next.
type Store struct {
	machine   *sched.Machine
	rules     Rules
	solo      *Solo // set if the store belongs to one, and has no threads
	root      node
	execution uint64
	n         int
	processes []*process
	// Identified is set when a process does something that depends on its number, or on n.
	Identified bool
	// Failures counts the base objects that have failed in this execution.
	Failures int
	// Objects holds, when tracing, the objects touched so far, with their initial values.
	Objects   []reports.Object
	changes   []reports.Object
	behaviour [1 << 12]struct{ seen, did uint64 }
}

// process is the state of a process within an execution.
type process struct {
	store   *Store
	machine *sched.Machine
	id      int
	// seen is a hash of all that the process has been told, and did of all that it has done.
	seen, did uint64
}

// NewStore returns an empty memory.
func NewStore(m *sched.Machine, rules Rules) *Store { return &Store{machine: m, rules: rules} }

// Begin starts an execution in a system of n processes.
func (s *Store) Begin(n int) {
	s.execution++
	s.n, s.Identified, s.Failures, s.Objects, s.changes = n, false, 0, nil, nil
}

// Process returns the view of the process with the given number, as it is before its first step.
func (s *Store) Process(id int) *Process {
	for len(s.processes) <= id {
		s.processes = append(s.processes, own(s.solo, &process{store: s, machine: s.machine, id: len(s.processes)}))
	}
	p := s.processes[id]
	p.seen, p.did = 0, 0
	return s.root.viewOf(p)
}

// Enter tells the store that the thread's process begins a call.
func (s *Store) Enter(t *sched.Thread, call uint64) {
	p := s.processes[t.Process]
	p.seen = mix.Hash(p.seen, call)
}

// Leave checks, at the end of a call, that the process has done what it did in earlier executions in
// which it was told the same. If not, it has learnt something by other means than base objects.
func (s *Store) Leave(t *sched.Thread, result history.Value) {
	p := s.processes[t.Process]
	p.did = mix.Hash(p.did, result.Hash())
	known := &s.behaviour[p.seen%uint64(len(s.behaviour))]
	if known.seen == p.seen && known.did != p.did {
		p.misuse(Isolation, "%s behaved differently in two runs in which %s made the same calls and got the same "+
			"answers from its base objects. It must be using a package variable, a captured variable, the clock, "+
			"map order or randomness: keep shared state in base objects, and flip coins with Process.Choose",
			t.Invocation().Name, t.Name())
	}
	known.seen, known.did = p.seen, p.did
}

// Isolation is the property that processes share nothing but base objects.
const Isolation = "isolation"

func (p *process) thread() *sched.Thread { return p.machine.Current() }

func (p *process) misuse(property, format string, args ...any) {
	p.fail(sched.Fault{Kind: sched.Misuse, Property: property, Reason: fmt.Sprintf(format, args...)}, "is")
}

func (p *process) breakRule(property, format string, args ...any) {
	p.fail(sched.Fault{Property: property, Reason: fmt.Sprintf(format, args...)}, "breaks the rule")
}

func (p *process) fail(fault sched.Fault, what string) {
	if solo := p.store.solo; solo != nil {
		solo.oracle.Fail()
	}
	fault.Sites = p.thread().Here(what)
	p.thread().Fail(fault)
}

// running returns the thread of the process, which must be the one that has the turn.
func (p *process) running() *sched.Thread {
	t := p.thread()
	if t.Process != p.id {
		p.outOfTurn(t)
	}
	return t
}

func (p *process) outOfTurn(t *sched.Thread) {
	if t.Process == sched.NoProcess {
		p.misuse("", "a constructor accesses a base object. It runs once for each process, so it may only "+
			"declare them: give the object its initial value in the declaration")
	}
	p.misuse(Isolation, "%s uses a base object that was declared by p%d, so they share a variable: keep "+
		"base objects in the struct that the constructor returns", t.Name(), p.id)
}
