package search_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// This file has a tiny language of concurrent programs, and two ways to run one: on base objects under
// the scheduler, and by an explicit-state search that shares no code with it.

type opcode int

const (
	load       opcode = iota // acc = acc*3 + cell
	store                    // cell = value
	cas                      // if cell == old { cell = value }; acc = acc*3 + success
	swapBoth                 // the same on both cells at once
	loadSkip                 // as load, and skip the next instruction if the cell holds old
	spin                     // wait until the cell does not hold old
	spinAWhile               // the same, but give up after patience rounds
	weakLoad                 // of the regular register
	weakStore                // by process 0; two steps
	opcodes
)

const patience = 5

type instruction struct {
	code             opcode
	cell, old, value int
}

// program holds the instructions of each operation of each process.
type program struct {
	processes [][][]instruction
	crashes   int
}

func randomProgram(seed uint64) program {
	random := rand.New(rand.NewPCG(seed, 0))
	p := program{processes: make([][][]instruction, 2+random.IntN(2)), crashes: random.IntN(3) / 2 * (1 + random.IntN(2))}
	budget := 7
	for i := range p.processes {
		for range 1 + random.IntN(2) {
			var op []instruction
			for n := 1 + random.IntN(3); n > 0 && (budget > 0 || len(op) == 0); n-- {
				in := instruction{opcode(random.IntN(int(opcodes))), random.IntN(2), random.IntN(2), random.IntN(3)}
				if in.code == weakStore && i > 0 {
					in.code = weakLoad
				}
				op, budget = append(op, in), budget-1
			}
			p.processes[i] = append(p.processes[i], op)
			if budget < len(p.processes)-i {
				break
			}
		}
	}
	return p
}

// interpreter is a program as an algorithm on base objects.
type interpreter struct {
	ops   [][]instruction
	cells [2]mem.CAS[int]
	weak  mem.Register[int]
}

func (p program) subject() run.Subject {
	return run.Algorithm(func(inner *memory.Process) *interpreter {
		process := (*mem.Process)(inner)
		return &interpreter{
			p.processes[process.ID()],
			[2]mem.CAS[int]{mem.NewCAS(process, "a", 0), mem.NewCAS(process, "b", 0)},
			mem.NewRegularRegister(process, "weak", 0),
		}
	})
}

func (p program) workload() *generators.Workload {
	w := &generators.Workload{N: len(p.processes), Processes: make([][]generators.Call, len(p.processes))}
	for i, ops := range p.processes {
		for j := range ops {
			w.Processes[i] = append(w.Processes[i], generators.Call{Process: i, Op: "Run", Arg: history.Int(j)})
		}
	}
	run.Label(w)
	return w
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (r *interpreter) Run(op int) (acc int) {
	for pc := 0; pc < len(r.ops[op]); pc++ {
		in := r.ops[op][pc]
		switch cell := r.cells[in.cell]; in.code {
		case load, loadSkip:
			v := cell.Read()
			acc, pc = acc*3+v, pc+bit(in.code == loadSkip && v == in.old)
		case store:
			cell.Write(in.value)
		case cas:
			acc = acc*3 + bit(cell.CAS(in.old, in.value))
		case swapBoth:
			acc = acc*3 + bit(mem.DoubleCAS(r.cells[0], r.cells[1], in.old, in.value))
		case spin:
			for cell.Read() == in.old {
			}
		case spinAWhile:
			rounds := 0
			for rounds < patience && cell.Read() == in.old {
				rounds++
			}
			acc = acc*3 + bit(rounds == patience)
		case weakLoad:
			acc = acc*3 + r.weak.Read()
		default:
			r.weak.Write(in.value)
		}
	}
	return acc
}

// anything allows every history.
var anything = spec.New("anything", 0, spec.Op("Run", func(state, _ int) (int, int) { return state, 0 }).
	Matching(func(int, int) bool { return true }))

// shown is an operation as far as a judge can tell: its result, and which others had returned before its call.
type shown struct {
	called, returned bool
	result           int
	after            uint8
}

// outcome is a history up to the order of events that no judge looks at.
type outcome [6]shown

func outcomeOf(h *history.History) (o outcome) {
	index := func(op history.Op) int { return 2*op.Process + op.Arg.Int() }
	for _, op := range h.Ops {
		s := shown{called: true, returned: !op.Pending(), result: op.Result.Int()}
		for _, other := range h.Ops {
			if other.Return < op.Call {
				s.after |= 1 << index(other)
			}
		}
		o[index(op)] = s
	}
	return o
}

// world is a state of the explicit search.
type world struct {
	cells      [2]int
	weak, next int
	writing    bool
	threads    [3]thread
	outcome    outcome
	returned   uint8
	crashes    int
}

type thread struct {
	op, pc, acc, rounds int
	crashed             bool
}

// outcomes returns the outcome of every execution that has run to its end.
func (p program) outcomes() map[outcome]bool {
	outcomes, seen := map[outcome]bool{}, map[world]bool{}
	var visit func(world)
	visit = func(w world) {
		if seen[w] {
			return
		}
		seen[w] = true
		over := true
		for i, t := range w.threads[:len(p.processes)] {
			if t.crashed || t.op == len(p.processes[i]) {
				continue
			}
			for _, next := range p.step(w, i) {
				over = over && next == w
				visit(next)
			}
			if w.outcome[2*i+t.op].called && w.crashes < p.crashes {
				crashed := w
				crashed.threads[i].crashed, crashed.crashes = true, w.crashes+1
				visit(crashed)
			}
		}
		if over {
			outcomes[w.outcome] = true
		}
	}
	visit(world{})
	return outcomes
}

func (p program) step(w world, i int) []world {
	t := &w.threads[i]
	if s := &w.outcome[2*i+t.op]; !s.called {
		s.called, s.after = true, w.returned
	}
	in := p.processes[i][t.op][t.pc]
	cell := &w.cells[in.cell]
	t.pc++
	switch matches := *cell == in.old; in.code {
	case load, loadSkip:
		t.acc, t.pc = t.acc*3+*cell, t.pc+bit(in.code == loadSkip && matches)
	case store:
		*cell = in.value
	case cas:
		t.acc = t.acc*3 + bit(matches)
		if matches {
			*cell = in.value
		}
	case swapBoth:
		both := w.cells == [2]int{in.old, in.old}
		t.acc = t.acc*3 + bit(both)
		if both {
			w.cells = [2]int{in.value, in.value}
		}
	case spin:
		t.pc -= bit(matches)
	case spinAWhile:
		t.rounds++
		if matches && t.rounds < patience {
			t.pc--
		} else {
			t.acc, t.rounds = t.acc*3+bit(matches), 0
		}
	case weakLoad:
		other := w
		t.acc = t.acc*3 + w.weak
		other.threads[i].acc = other.threads[i].acc*3 + w.next
		if w.writing {
			return []world{p.returnIfDone(w, i), p.returnIfDone(other, i)}
		}
	default:
		w.writing, w.next = !w.writing, in.value
		if w.writing {
			t.pc--
		} else {
			w.weak = in.value
		}
	}
	return []world{p.returnIfDone(w, i)}
}

// returnIfDone returns from the thread's operation if it has run out of instructions.
func (p program) returnIfDone(w world, i int) world {
	if t := w.threads[i]; t.pc >= len(p.processes[i][t.op]) {
		s := &w.outcome[2*i+t.op]
		s.returned, s.result = true, t.acc
		w.returned |= 1 << (2*i + t.op)
		w.threads[i] = thread{op: t.op + 1}
	}
	return w
}

func missing(from, in map[outcome]bool) string {
	var lines []string
	for o := range from {
		if !in[o] {
			lines = append(lines, fmt.Sprint(o))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines[:min(3, len(lines))], "\n")
}
