package automaton

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/harness/internal/engine/locals"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/spec/history"
)

// soloRun takes one process to a node, from the latest state that was saved or else from its constructor,
// and through one more turn. It is the memory's oracle.
type soloRun struct {
	system  *System
	from    *Node
	objects []int32
	choices []int
	// past holds the moves that lead to from. Of those, turn have been made, and asked answers of the next given.
	past        []*Move
	turn, asked int

	typ     reflect.Type
	methods map[string]bind.Func
	object  any
	calling bool // and not constructing
	stepped bool // in this call
	over    bool
	// blind says why the states in the last call cannot be read, or is "".
	blind string

	outcome
	answers  []answer
	revealed []int32
	writes   []Write
	key      []byte
}

// outcome is how the last turn of a run went.
type outcome struct {
	inCall, failed, diverged, endsDoorway bool
	failures                              int
	result                                history.Value
	obstacle                              string
}

// stop is the panic that unwinds a run.
type stop struct{}

// construct returns the state that the constructor leaves, or nil if that cannot be read.
func (r *soloRun) construct(p *process) (saved *locals.Snapshot) {
	s := r.system
	r.begin(p.nodes[0], nil, nil)
	r.guard(func() {
		s.solo.Wiping = true
		locals.Wipe()
		r.object = s.Build(s.solo.Begin(s.Processes[p.index]))
		_, obstacle := s.reader.Read(r.object)
		if obstacle == "" && len(r.answers) == 0 {
			saved = s.reader.Save(r.object)
		} else if !s.Spec.IsOneShot() {
			s.Unread = cmp.Or(s.Unread, obstacle)
		}
	})
	return saved
}

func (r *soloRun) begin(from *Node, objects []int32, choices []int) {
	r.from, r.objects, r.choices, r.past, r.turn, r.asked = from, objects, choices, r.past[:0], 0, 0
	r.calling, r.over, r.outcome = false, false, outcome{}
	r.answers, r.revealed, r.writes = r.answers[:0], r.revealed[:0], r.writes[:0]
}

// guard runs the algorithm's code.
func (r *soloRun) guard(run func()) {
	s := r.system
	s.Pulse.Add(1)
	defer s.Pulse.Add(1)
	defer func() {
		s.solo.Wiping = false
		if recover() != nil && !r.over {
			r.failed, r.diverged = true, r.turn < len(r.past)
		}
		r.over = true
	}()
	run()
}

func (r *soloRun) perform(from *Node, objects []int32, choices []int) {
	s := r.system
	r.begin(from, objects, choices)
	start := from
	for start.steps > 0 || start.before.saved == nil && start.via != nil {
		r.past, start = append(r.past, start.via), start.via.from
	}
	slices.Reverse(r.past)
	s.Steps += len(r.past) + runCost
	r.blind = s.blindness(from)
	r.guard(func() {
		process := s.Processes[from.process.index]
		if saved := start.before.saved; saved != nil {
			saved.Restore()
			s.solo.Resume(process)
			r.object = saved.Object
		} else {
			r.object = s.Build(s.solo.Begin(process))
		}
		r.bind()
		for r.calling = true; !r.over; {
			r.call()
		}
	})
}

// runCost is how many steps take about as long as it does to begin and end a run.
const runCost = 16

func (r *soloRun) bind() {
	if typ := reflect.TypeOf(r.object); typ != r.typ {
		methods, err := r.system.Bind(r.system.Spec, typ)
		if err != nil {
			r.Fail()
		}
		r.typ, r.methods = typ, methods
	}
}

func (r *soloRun) call() {
	s, call := r.system, r.from.Call
	if r.turn < len(r.past) {
		call = r.past[r.turn].from.Call
	}
	method := r.methods[call.Op.Name]
	s.solo.Wiping, r.stepped = r.blind == "", false
	locals.Wipe()
	r.result = s.stack.Call(method, r.object, call.Arg)
	if !r.over && r.endTurn(true) {
		r.readIdle()
		r.over = true
	}
}

// endTurn reports whether the turn was the last.
func (r *soloRun) endTurn(returns bool) bool {
	if r.turn == len(r.past) {
		for _, a := range r.answers {
			if a.options > 0 {
				continue
			}
			if state := r.system.solo.State(a.object); state != a.value {
				r.writes = append(r.writes, Write{a.object, state})
			}
		}
		return true
	}
	if move := r.past[r.turn]; r.asked != len(move.answers) || move.Returns != returns || returns && move.Result != r.result {
		r.diverge()
	}
	r.turn, r.asked, r.endsDoorway = r.turn+1, 0, false
	return false
}

func (r *soloRun) diverge() {
	r.diverged = true
	r.halt()
}

func (r *soloRun) halt() {
	r.over = true
	panic(stop{})
}

// Step implements [memory.Oracle].
func (r *soloRun) Step() {
	switch {
	case r.over: // a deferred call, or code that has recovered
		r.halt()
	case !r.calling:
		r.Fail()
	case r.stepped && r.endTurn(false):
		r.inCall = true
		r.readInCall()
		r.halt()
	}
	r.stepped = true
}

// Fail implements [memory.Oracle].
func (r *soloRun) Fail() {
	if !r.over {
		r.failed, r.diverged = true, r.turn < len(r.past)
	}
	r.halt()
}

// Fetch implements [memory.Oracle].
func (r *soloRun) Fetch(object int32) int32 {
	return r.ask(question{object: object}, stateOf(r.objects, object))
}

// Choose implements [memory.Oracle].
func (r *soloRun) Choose(kind sched.Choice, n int) int {
	last, value := r.turn == len(r.past), 0
	if last && len(r.choices) > 0 {
		value, r.choices = r.choices[0], r.choices[1:]
	}
	if last && kind == sched.ChooseFailure {
		r.failures += value
	}
	return int(r.ask(question{options: int32(min(n, 1<<30))}, int32(value)))
}

// ask returns the answer that was given before or, in the last turn, the new one.
func (r *soloRun) ask(q question, now int32) int32 {
	if r.turn == len(r.past) {
		r.answers = append(r.answers, answer{q, now})
		return now
	}
	before := r.past[r.turn].answers
	if r.asked == len(before) || before[r.asked].question != q {
		r.diverge()
	}
	r.asked++
	return before[r.asked-1].value
}

// Reveal implements [memory.Oracle].
func (r *soloRun) Reveal(object int32) {
	if r.turn == len(r.past) {
		r.revealed = append(r.revealed, object)
	}
}

// Calling implements [memory.Oracle].
func (r *soloRun) Calling() bool {
	if r.over {
		r.halt()
	}
	return r.calling
}

// EndDoorway implements [memory.Oracle].
func (r *soloRun) EndDoorway() { r.endsDoorway = r.endsDoorway || r.calling && !r.over }

// move returns the last turn, so far without its events and the node that it leads to.
func (r *soloRun) move() *Move {
	move := &Move{
		Steps: r.from.steps, Writes: slices.Clone(r.writes), Failures: r.failures,
		Returns: !r.inCall && !r.failed, from: r.from, answers: slices.Clone(r.answers),
	}
	if r.stepped {
		move.Steps++
	}
	if move.Returns {
		move.Result = r.result
	}
	for _, a := range r.answers {
		if a.options > 0 {
			move.Choices = append(move.Choices, int(a.value))
		} else {
			move.Touched = append(move.Touched, a.object)
		}
	}
	return move
}
