// Package mem has the base objects from which textbook algorithms are built. Each access to one is
// a step, and the harness decides whose step comes next.
//
// An algorithm is a struct and a constructor that takes a [*Process]. The constructor runs once for
// each process, so the struct's fields are that process's local variables. Base objects are shared by
// name: all processes that declare "tail" get the same object.
//
// Nothing else can be shared. Base objects hold plain data and copy it on every read and write, slices
// and maps included; pointers, functions, channels and interfaces are refused. A process whose behaviour
// depends on anything but its calls and its base objects, such as a package variable, is an error.
package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// Process is one process's way into shared memory.
type Process memory.Process

func (p *Process) inner() *memory.Process { return (*memory.Process)(p) }

// ID returns the number of the process, from 0 to N-1. An anonymous process must not ask.
func (p *Process) ID() int { return p.inner().ID() }

// N returns the number of processes in the system. Not all of them need take part.
func (p *Process) N() int { return p.inner().N() }

// Scope returns the same process with a prefix for the names that it declares. Pass it to another
// algorithm's constructor to use that algorithm as a part.
func (p *Process) Scope(name string) *Process { return (*Process)(p.inner().Scope(name)) }

// Linearize claims that the current operation takes effect at the process's latest step. Claims are
// checked when the algorithm is held to properties.Points.
func (p *Process) Linearize() { p.inner().Linearize() }

// EndDoorway marks the end of the current operation's doorway: the steps, bounded in number, by which it takes its
// place in the queue. Marks are checked under the claim of first come, first served.
func (p *Process) EndDoorway() { p.inner().EndDoorway() }

// Choose is a step that returns any number from 0 to n-1: a coin that the search controls.
func (p *Process) Choose(n int) int { return p.inner().Toss(n) }

// Right limits who may use a base object. An object that is declared with no right to write may be
// written by all, and likewise for reading.
type Right = memory.Right

// WrittenBy lets the process write the object.
func WrittenBy(process int) Right { return memory.NewRight(memory.Writes, process) }

// ReadBy lets the process read the object.
func ReadBy(process int) Right { return memory.NewRight(memory.Reads, process) }

// OpenTo lets the process read and write the object.
func OpenTo(process int) Right { return memory.NewRight(memory.Updates, process) }

// Kind is a kind of base object, for tasks that allow only some.
type Kind string

// The kinds. Allowing one allows its plainer uses too: a register includes the weaker registers and
// bits, Copies and Moves include Registers, PeekQueues includes Queues, and CASns includes DoubleCASes,
// which includes CASes.
const (
	SafeBits              Kind = "safe-bit"
	SafeRegisters         Kind = "safe-register"
	RegularBits           Kind = "regular-bit"
	RegularRegisters      Kind = "regular-register"
	AtomicBits            Kind = "atomic-bit"
	Registers             Kind = "register"
	CASes                 Kind = "cas"
	FetchAndIncrements    Kind = "fetch-and-increment"
	Swaps                 Kind = "swap"
	Snapshots             Kind = "snapshot"
	BinaryConsensuses     Kind = "binary-consensus"
	SetAgreements         Kind = "set-agreement"
	Stacks                Kind = "stack"
	Queues                Kind = "queue"
	PeekQueues            Kind = "peek-queue"
	Copies                Kind = "copy"
	Moves                 Kind = "move"
	DoubleCASes           Kind = "double-cas"
	CASns                 Kind = "casn"
	ModCounters           Kind = "mod-counter"
	TransactionalMemories Kind = "transactional-memory"
	FailingRegisterSets   Kind = "failing-register"
)

// Kinds returns all kinds of base object.
func Kinds() []Kind {
	kinds := make([]Kind, len(memory.KindNames))
	for i, name := range memory.KindNames {
		kinds[i] = Kind(name)
	}
	return kinds
}

// read is the step of an atomic read.
func read[T any](ref memory.Ref[T], kind memory.Kind) T {
	ref.Intend(0)
	ref.Step(kind, memory.Reads)
	v := ref.Get()
	if ref.Tracing() {
		ref.Note("", ".Read() = %v", v)
	}
	return v
}

// write is the step of an atomic write.
func write[T any](ref memory.Ref[T], kind memory.Kind, v T) {
	ref.Intend(0, v)
	ref.Step(kind, memory.Writes)
	ref.Set(v)
	if ref.Tracing() {
		ref.Note("", ".Write(%v)", v)
	}
}
