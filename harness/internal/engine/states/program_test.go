package states_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// This file has a tiny language of algorithms, and two ways to run one: on base objects, and by a brute force that
// shares no code with the harness.

type opcode int

const (
	write     opcode = iota // cell = value
	jumpIf                  // jump if the cell holds the value
	jumpIfNot               // jump if it does not
	swapJump                // cell = value, and jump if it held that already
	load                    // local = cell
	store                   // cell = local
	toss                    // jump or not
	loadWeak                // local = the regular register
	storeWeak               // two steps for process 0; for the others it is loadWeak
	opcodes
)

// A cell or a value may be one of these.
const me, other = -1, -2

const cells = 3

type instruction struct {
	code            opcode
	cell, value, to int
}

// program holds the instructions of two operations. Each is a step, and an operation returns the local variable.
type program [2][]instruction

func operand(x, process int) int {
	switch x {
	case me:
		return process
	case other:
		return (process + 1) % 2
	default:
		return x
	}
}

// randomProgram has loops only if they are wanted, and asks for its number only at times.
func randomProgram(random *rand.Rand, loops bool) (p program) {
	lowest := other * random.IntN(2)
	for op := range p {
		length := 1 + random.IntN(3)
		for i := range length {
			in := instruction{opcode(random.IntN(int(opcodes))), lowest + random.IntN(2-lowest), lowest + random.IntN(3-lowest), i + 1 + random.IntN(length-i)}
			if loops && in.code != toss && random.IntN(2) == 0 {
				in.to = random.IntN(i + 1)
			}
			if in.code == storeWeak && lowest == 0 {
				in.code = store
			}
			p[op] = append(p[op], in)
		}
	}
	return p
}

type interpreter struct {
	p     *mem.Process
	code  program
	cells [cells]mem.Swap[int]
	weak  mem.Register[int]
	local int
}

func (p program) build(process *mem.Process) *interpreter {
	r := &interpreter{p: process, code: p, weak: mem.NewRegularRegister(process, "weak", 0)}
	for i := range r.cells {
		r.cells[i] = mem.NewSwap(process, string(rune('a'+i)), 0)
	}
	return r
}

func (r *interpreter) A() int  { return r.run(0) }
func (r *interpreter) B() int  { return r.run(1) }
func (r *interpreter) Lock()   { r.run(0) }
func (r *interpreter) Unlock() { r.run(1) }

func (r *interpreter) operand(x int) int {
	if x < 0 {
		return operand(x, r.p.ID())
	}
	return x
}

func (r *interpreter) run(op int) int {
	for pc := 0; pc < len(r.code[op]); {
		in, jump := r.code[op][pc], false
		switch cell, value := r.cells[r.operand(in.cell)], r.operand(in.value); in.code {
		case write:
			cell.Write(value)
		case jumpIf, jumpIfNot:
			jump = (cell.Read() == value) == (in.code == jumpIf)
		case swapJump:
			jump = cell.Swap(value) == value
		case load:
			r.local = cell.Read()
		case store:
			cell.Write(r.local)
		case toss:
			jump = r.p.Choose(2) == 1
		default:
			if in.code == storeWeak && r.p.ID() == 0 {
				r.weak.Write(value)
			} else {
				r.local = r.weak.Read()
			}
		}
		r.p.EndDoorway()
		pc++
		if jump {
			pc = in.to
		}
	}
	return r.local
}

// world is a state of the brute force.
type world struct {
	cells          [cells]int
	weak, nextWeak int
	writing        bool
	processes      [3]struct{ op, pc, local int } // op is 0 between calls
	calls          int
	history        string
}

// step returns the worlds in which the process has gone through its next step.
func (p program) step(w world, id int) (next []world) {
	self := &w.processes[id]
	in := p[self.op-1][self.pc]
	cell, value := &w.cells[operand(in.cell, id)], operand(in.value, id)
	finish := func(jump bool) {
		after := w
		own := &after.processes[id]
		own.pc++
		if jump {
			own.pc = in.to
		}
		if own.pc == len(p[own.op-1]) {
			own.op, own.pc, after.history = 0, 0, after.history+fmt.Sprintf("%d=%d ", id, own.local)
		}
		next = append(next, after)
	}
	old := *cell
	switch {
	case in.code == write, in.code == swapJump:
		*cell = value
	case in.code == load:
		self.local = old
	case in.code == store:
		*cell = self.local
	case in.code == toss:
		finish(true)
	case in.code == storeWeak && id == 0:
		w.writing, w.nextWeak = !w.writing, value
		if w.writing {
			return []world{w}
		}
		w.weak = value
	case in.code >= loadWeak:
		if w.writing {
			self.local = w.nextWeak
			finish(false)
		}
		self.local = w.weak
	}
	finish((in.code == jumpIf || in.code == swapJump) && old == value || in.code == jumpIfNot && old != value)
	return next
}

// bruteForce returns every history of up to so many calls, and whether it is complete.
func (p program) bruteForce(processes, operations int) map[string]bool {
	histories, seen := map[string]bool{}, map[world]bool{}
	for open := []world{{}}; len(open) > 0; {
		w := open[len(open)-1]
		open = open[:len(open)-1]
		if seen[w] {
			continue
		}
		seen[w], histories[w.history] = true, w.calls > 0
		for id := range processes {
			if w.processes[id].op != 0 {
				open, histories[w.history] = append(open, p.step(w, id)...), false
				continue
			}
			for op := 1; op <= len(p) && w.calls < operations; op++ {
				called := w
				called.processes[id].op, called.calls, called.history = op, w.calls+1, w.history+fmt.Sprintf("%d:%c ", id, 'A'+op-1)
				open = append(open, p.step(called, id)...)
			}
		}
	}
	return histories
}

// table is a specification with three states. It holds, by state, operation and result, the next state or else -1.
type table [3][2][3]int

func randomTable(random *rand.Rand) (t table) {
	const refusalOdds = 4
	for state := range t {
		for op := range t[state] {
			for result := range t[state][op] {
				t[state][op][result] = random.IntN(len(t))
				if random.IntN(refusalOdds) == 0 && result != state {
					t[state][op][result] = -1
				}
			}
		}
	}
	return t
}

func (t table) spec() *spec.Spec {
	operation := func(op int) spec.Definition[int] {
		return spec.Relation(string(rune('A'+op)), func(state, _ int, _ spec.None) (outcomes []spec.Outcome[int, int]) {
			for result, next := range t[state][op] {
				if next >= 0 {
					outcomes = append(outcomes, spec.Outcome[int, int]{State: next, Result: result})
				}
			}
			return outcomes
		})
	}
	return spec.New("table", 0, operation(0), operation(1))
}

// allows tries every moment at which each call can take effect.
func (t table) allows(history string, state int, pending, results [3]int) bool {
	for id, op := range pending {
		for result := 0; op != 0 && results[id] == 0 && result < 3; result++ {
			taken := results
			taken[id] = 1 + result
			if next := t[state][op-1][result]; next >= 0 && t.allows(history, next, pending, taken) {
				return true
			}
		}
	}
	if history == "" {
		return true
	}
	id := history[0] - '0'
	switch {
	case history[1] == ':':
		pending[id] = 1 + int(history[2]-'A')
	case results[id] != 1+int(history[2]-'0'):
		return false
	default:
		pending[id], results[id] = 0, 0
	}
	return t.allows(history[4:], state, pending, results)
}
