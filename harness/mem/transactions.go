package mem

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/memory"
)

// TransactionalMemory is an opaque transactional memory of integers, all 0 at first. A transaction
// aborts when another has changed a variable that it read. Each Read and each Commit is a step.
type TransactionalMemory struct {
	scope         *memory.Process
	reads, writes []assignment
	live          bool
}

type assignment struct{ x, v int }

// NewTransactionalMemory declares a transactional memory.
func NewTransactionalMemory(p *Process, name string) *TransactionalMemory {
	return &TransactionalMemory{scope: p.inner().Scope(name)}
}

// Begin starts a transaction, and drops any that the process has left open.
func (tm *TransactionalMemory) Begin() {
	tm.reads, tm.writes, tm.live = tm.reads[:0], tm.writes[:0], true
}

// Read returns the value of variable x, or false if the transaction has aborted.
func (tm *TransactionalMemory) Read(x int) (v int, ok bool) {
	variable := tm.variable(x)
	variable.Step(memory.TransactionalMemory, memory.Reads)
	if i := indexOf(tm.writes, x); i >= 0 {
		v = tm.writes[i].v
	} else {
		v = variable.Get()
		tm.reads = append(tm.reads, assignment{x, v})
	}
	if !tm.validate() {
		tm.note(variable, "Read(%d) aborts", x)
		return 0, false
	}
	tm.note(variable, "Read(%d) = %d", x, v)
	return v, true
}

// Write sets variable x for this transaction, or returns false if the transaction has aborted.
func (tm *TransactionalMemory) Write(x, v int) bool {
	if i := indexOf(tm.writes, x); i >= 0 {
		tm.writes[i].v = v
	} else {
		tm.writes = append(tm.writes, assignment{x, v})
	}
	return tm.live
}

// Commit ends the transaction, and reports whether it took effect.
func (tm *TransactionalMemory) Commit() bool {
	first := tm.variable(0)
	first.Step(memory.TransactionalMemory, memory.Updates)
	committed := tm.validate()
	for i := 0; committed && i < len(tm.writes); i++ {
		tm.join(tm.writes[i].x).Set(tm.writes[i].v)
	}
	tm.live = false
	tm.note(first, "Commit() = %t", committed)
	return committed
}

func (tm *TransactionalMemory) validate() bool {
	for _, read := range tm.reads {
		tm.live = tm.live && tm.join(read.x).Get() == read.v
	}
	return tm.live
}

func (tm *TransactionalMemory) variable(x int) memory.Ref[int] {
	return memory.Declare(tm.scope.Item(x), "", memory.TransactionalMemory, 0, nil)
}

func (tm *TransactionalMemory) join(x int) memory.Ref[int] {
	variable := tm.variable(x)
	variable.Join(memory.TransactionalMemory, memory.Updates)
	return variable
}

func (tm *TransactionalMemory) note(ref memory.Ref[int], format string, values ...any) {
	if ref.Tracing() {
		ref.NoteText("", tm.scope.Name()+"."+fmt.Sprintf(format, values...))
	}
}

func indexOf(assignments []assignment, x int) int {
	return slices.IndexFunc(assignments, func(a assignment) bool { return a.x == x })
}
