package mem

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/reports"
)

// Failures says how the registers of a [FailingRegisters] may fail. A failure is for good.
type Failures struct {
	// Most is how many of them may fail.
	Most int
	// Silent registers never answer once they have failed. The others answer that they have.
	Silent bool
}

// FailingRegisters is a set of atomic registers of which some may fail. Which do, and when, is up to
// the search.
type FailingRegisters[T any] struct {
	scope     *memory.Process
	registers []memory.Ref[failing[T]]
	failed    memory.Ref[int]
	failures  Failures
}

// Reply is a register's answer to a read.
type Reply[T any] struct {
	// Register is the index of the register.
	Register int
	// Value means nothing if the register has Failed.
	Value  T
	Failed bool
}

// failing is the state of one register.
type failing[T any] struct {
	value  T
	failed bool
	// late holds the writes whose callers did not wait for them. They land when the search says so,
	// those of one process in order.
	late []lateWrite[T]
}

type lateWrite[T any] struct {
	process int
	value   T
}

func (f failing[T]) String() string {
	switch {
	case f.failed:
		return "failed"
	case len(f.late) > 0:
		return fmt.Sprintf("%v (%d on the way)", f.value, len(f.late))
	default:
		return fmt.Sprint(f.value)
	}
}

// NewFailingRegisters declares count registers that may fail.
func NewFailingRegisters[T any](
	p *Process, name string, count int, initial T, failures Failures, rights ...Right,
) FailingRegisters[T] {
	scope := p.inner().Scope(name)
	r := FailingRegisters[T]{scope: scope, failures: failures}
	r.failed = memory.Declare(scope, "failures", memory.ModCounter, 0, nil)
	for i := range count {
		state := failing[T]{value: initial}
		r.registers = append(r.registers, memory.Declare(scope.Item(i), "", memory.FailingRegister, state, rights))
	}
	return r
}

// Read reads register i. It reports false if the register has failed; a silent one never returns.
func (r FailingRegisters[T]) Read(i int) (T, bool) {
	reply := r.invoke([]int{i}, 1, nil)[0]
	return reply.Value, !reply.Failed
}

// Write writes register i. It reports false if the register has failed; a silent one never returns.
func (r FailingRegisters[T]) Write(i int, v T) bool { return !r.invoke([]int{i}, 1, &v)[0].Failed }

// ReadAll invokes a read on all registers, and waits for the first k to answer, in any order.
func (r FailingRegisters[T]) ReadAll(k int) []Reply[T] { return r.invoke(r.all(), k, nil) }

// WriteAll invokes a write on all registers, and waits for the first k to answer, in any order. The
// other writes land at any later time, but before the caller's next access to their register.
func (r FailingRegisters[T]) WriteAll(v T, k int) { r.invoke(r.all(), k, &v) }

func (r FailingRegisters[T]) all() []int {
	indexes := make([]int, len(r.registers))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// invoke reads the registers or, if written is set, writes them. Each answer is a step.
func (r FailingRegisters[T]) invoke(open []int, k int, written *T) (replies []Reply[T]) {
	use := memory.Reads
	if written != nil {
		use = memory.Writes
	}
	if k <= 0 && len(open) > 0 {
		r.registers[open[0]].Step(memory.FailingRegister, use)
	}
	for len(replies) < k {
		if len(open) == 0 {
			r.failed.WaitForEver(fmt.Sprintf("waits for answer %d of %d from %s", len(replies)+1, k, r.scope.Name()))
		}
		r.failed.Step(memory.FailingRegister, 0)
		next := r.failed.Choose(len(open))
		if reply := r.access(open[next], use, written); !reply.Failed || !r.failures.Silent {
			replies = append(replies, reply)
		}
		open = slices.Delete(open, next, next+1)
	}
	for i := 0; written != nil && i < len(open); i++ {
		register := r.registers[open[i]]
		register.Join(memory.FailingRegister, use)
		state := register.Get()
		state.late = append(state.late, lateWrite[T]{r.scope.Self(), *written})
		register.Set(state)
		if register.Tracing() {
			register.Note("", ".Write(%v) is still on its way", *written)
		}
	}
	return replies
}

func (r FailingRegisters[T]) access(i int, use memory.Use, written *T) Reply[T] {
	register := r.registers[i]
	register.Join(memory.FailingRegister, use)
	state := register.Get()
	var kind reports.StepKind
	if failed := r.failed.Get(); !state.failed && failed < r.failures.Most && register.Fails() {
		r.failed.Set(failed + 1)
		state.failed, kind = true, reports.Failure
	}
	if !state.failed {
		r.landLateWrites(register, &state)
		if written != nil {
			state.value = *written
		}
	}
	register.Set(state)
	if register.Tracing() {
		register.Note(kind, "%v", r.describe(state, written))
	}
	if state.failed {
		return Reply[T]{Register: i, Failed: true}
	}
	return Reply[T]{Register: i, Value: state.value}
}

func (r FailingRegisters[T]) landLateWrites(register memory.Ref[failing[T]], state *failing[T]) {
	for len(state.late) > 0 {
		var oldest []int // of each process
		const noMore = -1
		if !slices.ContainsFunc(state.late, func(w lateWrite[T]) bool { return w.process == r.scope.Self() }) {
			oldest = append(oldest, noMore)
		}
		for i, w := range state.late {
			if !slices.ContainsFunc(state.late[:i], func(o lateWrite[T]) bool { return o.process == w.process }) {
				oldest = append(oldest, i)
			}
		}
		next := oldest[register.Choose(len(oldest))]
		if next == noMore {
			return
		}
		state.value = state.late[next].value
		state.late = slices.Delete(state.late, next, next+1)
		if len(state.late) == 0 {
			state.late = nil
		}
	}
}

func (r FailingRegisters[T]) describe(state failing[T], written *T) string {
	call, answer := ".Read()", fmt.Sprint(" = ", state.value)
	if written != nil {
		call, answer = fmt.Sprintf(".Write(%v)", *written), ""
	}
	switch {
	case state.failed && r.failures.Silent:
		return call + " gets no answer"
	case state.failed:
		return call + " = failed"
	default:
		return call + answer
	}
}
