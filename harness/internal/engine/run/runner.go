package run

import (
	"fmt"
	"reflect"
	"sync/atomic"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Runner executes workloads on a machine of its own. It is not safe for concurrent use.
type Runner struct {
	*Config
	Machine  *sched.Machine
	Instance Instance
	Judge    *properties.Judge
	// Pulse is odd during an execution, and changes with each. Other goroutines may read it.
	Pulse atomic.Uint64
	// Called counts the calls of each operation, and Longest holds the most steps that one took.
	// The caller resets them.
	Called, Longest []int
	// Marked is set once a call has ended its doorway.
	Marked bool

	closer   Closer
	pauser   Pauser
	receiver Receiver
	plan     plan
	main     func(*sched.Thread)
	actors   []actor // by process
	workers  []*sched.Thread
	working  int
	joined   sched.Object
	hasty    bool            // calls that stand still are not made to prove it
	passed   [1 << 14]uint64 // hashes of histories that were judged and found good
}

// actor is a process within an execution.
type actor struct {
	object  any
	typ     reflect.Type
	methods []bind.Func // by operation
	holds   spec.Holding
}

// New returns a runner. Call [Runner.Close] when done with it.
func New(c *Config) (*Runner, error) {
	judge, err := properties.NewJudge(c.Spec, c.Property)
	if err != nil {
		return nil, err
	}
	r := &Runner{Config: c, Machine: &sched.Machine{Settings: c.Settings}, Judge: judge}
	r.Instance = c.Subject.Open(r.Machine, c.Rules)
	r.pauser, _ = r.Instance.(Pauser)
	r.receiver, _ = r.Instance.(Receiver)
	if body, ok := r.Instance.(Body); ok {
		body.Beat(func() { r.Pulse.Add(2) })
	}
	if closer, ok := r.Instance.(Closer); ok && closer.Closes() {
		r.closer = closer
	}
	r.Called, r.Longest = make([]int, len(c.Spec.Operations())), make([]int, len(c.Spec.Operations()))
	r.main, r.joined.Identity = r.drive, 2
	return r, nil
}

// Close frees the runner's coroutines.
func (r *Runner) Close() { r.Machine.Close() }

// Workload returns the workload that is loaded.
func (r *Runner) Workload() *generators.Workload { return r.plan.workload }

func (r *Runner) execute(strategy sched.Strategy) Outcome {
	r.Pulse.Add(1)
	r.Machine.ExtraSteps = r.ExtraSteps
	if instance, ok := r.Instance.(Demanding); ok {
		r.Machine.Needs = instance.Needs()
	}
	r.Machine.Start(strategy, r.main)
	outcome := r.conclude(strategy)
	r.Machine.End()
	if instance, ok := r.Instance.(Concluder); ok {
		outcome = instance.Conclude(outcome)
	}
	r.Pulse.Add(1)
	return outcome
}

// drive is the main thread. It also makes the concurrent calls of the first process.
func (r *Runner) drive(t *sched.Thread) {
	p := &r.plan
	r.Machine.History.N = p.workload.N
	r.Instance.Begin(t, p.workload)
	for _, process := range p.participants {
		r.construct(t, process)
	}
	r.perform(t, p.before)
	r.workers, r.working = r.workers[:0], len(p.processes)
	for i := 1; i < len(p.processes); i++ {
		worker := t.Spawn(p.bodies[i], false)
		worker.Process, worker.Tag = p.processes[i][0].process, p.processes[i][0].tag
		r.Instance.Order(t, worker)
		r.workers = append(r.workers, worker)
	}
	if len(p.processes) > 0 {
		r.work(t, p.processes[0])
	}
	if len(p.after) > 0 {
		t.Tag = p.after[0].tag
		r.join(t)
		r.perform(t, p.after)
	}
	if r.closer != nil {
		r.join(t)
		r.closer.Close(t)
	}
}

func (r *Runner) construct(t *sched.Thread, process int) {
	a := &r.actors[process]
	a.object, a.holds = r.Instance.Object(t, process), spec.Holding{}
	if typ := reflect.TypeOf(a.object); typ != a.typ || typ == nil {
		funcs, err := r.Subject.Bind(r.Spec, typ)
		if err != nil {
			t.Fail(sched.Fault{Kind: sched.Misuse, Reason: err.Error()})
		}
		a.typ, a.methods = typ, a.methods[:0]
		for _, op := range r.Spec.Operations() {
			a.methods = append(a.methods, funcs[op.Name])
		}
	}
}

func (r *Runner) work(t *sched.Thread, calls []call) {
	r.perform(t, calls)
	r.working--
	if len(r.plan.after) > 0 || r.closer != nil {
		t.Write(&r.joined, 0)
	}
}

func (r *Runner) join(t *sched.Thread) {
	for t.Read(&r.joined, 0); r.working > 0; t.Read(&r.joined, 0) {
		t.Wait()
	}
	for _, worker := range r.workers {
		r.Instance.Order(worker, t)
	}
}

func (r *Runner) perform(t *sched.Thread, calls []call) {
	for i := range calls {
		c := &calls[i]
		a := &r.actors[c.process]
		if !a.holds.Allows(c.op) {
			continue
		}
		result := r.invoke(t, a, c)
		a.holds = a.holds.After(c.op, result)
		for j := range c.rest {
			result = r.invoke(t, a, &c.rest[j])
			if result.IsNull() || result == history.Bool(false) {
				r.Machine.Last.Returns |= endsAndBeginnings | answersAndCommits
				break // the transaction has aborted
			}
		}
	}
}

func (r *Runner) invoke(t *sched.Thread, a *actor, c *call) history.Value {
	t.Process, t.Tag = c.process, c.tag
	method := a.methods[c.index]
	if method == nil {
		t.Fail(sched.Fault{Kind: sched.Misuse, Reason: fmt.Sprintf(
			"process %d is a %v, which has no method %s: give every process the same methods, or use roles",
			c.process, a.typ, c.Name)})
	}
	if r.pauser != nil {
		r.pauser.BeforeCall(t)
	}
	t.Call(&c.Invocation)
	r.Instance.Enter(t, &c.Invocation)
	if r.receiver != nil {
		r.receiver.Invoke(t, a.object, c.Name)
	}
	result := method(a.object, c.Arg)
	r.Instance.Leave(t, result)
	steps := t.Return(result)
	r.Called[c.index]++
	r.Longest[c.index] = max(r.Longest[c.index], steps)
	return result
}

// Probe constructs the objects of n processes, and passes each to visit, on a thread of the machine.
func (r *Runner) Probe(n int, strategy sched.Strategy, visit func(object any)) Outcome {
	main := r.main
	defer func() { r.main = main }()
	r.main = func(t *sched.Thread) {
		r.Instance.Begin(t, &generators.Workload{N: n})
		for process := range n {
			visit(r.Instance.Object(t, process))
		}
	}
	return r.Execute(strategy)
}
