// Package world is what instrumented Go code runs in: goroutines on the controlled scheduler, their
// happens-before order, channels, and a virtual clock. The stand-ins for the language and the standard
// library are thin layers over it.
//
// One world is live at a time, since package variables are shared. To any goroutine that is not one of its
// own, [Current] answers nil, and the stand-ins then do what the originals do.
package world

import (
	"math/bits"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/reports"
)

// World is the state of the executions on one machine.
type World struct {
	*Findings
	// Objects holds, when tracing, the atomic variables and mutexes that were used, as they were at first.
	Objects []reports.Object

	machine   *sched.Machine
	entropy   uint64
	namesakes map[string]int

	goroutines []*G // by thread; they are used again in later executions
	memory     memory
	spots      spotTable
	time       virtualTime
	labels     map[uint64]int
	ordinals   map[unsafe.Pointer]uint64

	// visited is set while paths are being gathered.
	visited map[string]bool
	paths   []uint64
	entered int // the machine's steps when the latest operation began

	// logging is set once the execution has mentioned a package variable. Only from then on can it change
	// what outlasts it.
	logging bool
	undo    []change
	// racy stands for all memory that has races, loop for none, and opaque for all that assembly touches.
	racy, loop sched.Object
	opaque     Spot
}

// Findings is what the worlds of one check have been told, and have learnt.
type Findings struct {
	// Steps holds the sites whose plain accesses are scheduling points.
	Steps map[string]bool
	// Forbidden is the races that end an execution as a violation.
	Forbidden RaceKind
	// Races holds the sites that were seen to race.
	Races map[string]RaceKind
	// Caveats says, in sentences, where the model was not exact.
	Caveats map[string]bool
	// Unmodelled, if set, completes "The code ..." with something that ended an execution.
	Unmodelled string
}

// RaceKind is a set of kinds of data race.
type RaceKind uint8

// The kinds of race. Go ends the program when it notices one on a map.
const (
	OnVariable RaceKind = 1 << iota
	OnMap
)

// NewFindings returns findings with nothing in them.
func NewFindings() *Findings {
	return &Findings{Races: map[string]RaceKind{}, Caveats: map[string]bool{}}
}

// New returns the world of a machine, which must be given it as its [sched.Timers].
func New(m *sched.Machine, findings *Findings) *World {
	m.CallStacks = true
	return &World{Findings: findings, machine: m, labels: map[uint64]int{}, ordinals: map[unsafe.Pointer]uint64{}}
}

// Begin starts an execution, whose main thread is the caller.
func (w *World) Begin(t *sched.Thread, entropy uint32) {
	w.entropy = mix.Hash(1, uint64(entropy))
	w.Objects = nil
	if w.machine.Tracing {
		w.namesakes = map[string]int{}
	}
	w.time.reset(w.entropy)
	w.opaque.reset()
	w.adopt(t).attach()
}

// End finishes an execution whose threads have been unwound. It puts back all that package variables lead to.
func (w *World) End() {
	Detach()
	w.noteTimersLeft()
	w.spots.reset()
	w.rollBack()
	w.memory.reset()
	clear(w.labels)
	clear(w.ordinals)
}

// Enter begins an operation, on the thread that calls it.
func (w *World) Enter(t *sched.Thread) {
	clear(w.visited)
	w.entered = w.machine.Steps
	g := w.of(t)
	if !g.attached {
		g.attach()
	}
	t.Step()
	g.resume()
	g.shareTurn, g.unlocked, g.elided, g.rounds, g.stretches = true, false, 0, 0, 0
}

// Leave ends an operation.
func (w *World) Leave() {
	w.time.progress()
	if w.visited != nil {
		path := uint64(bits.Len(uint(w.machine.Steps - w.entered)))
		for site := range w.visited {
			path += mix.String(site)
		}
		w.paths = append(w.paths, path)
		clear(w.visited)
	}
}

// Paths calls execute, and returns for each operation in it a hash of the sites that were visited meanwhile,
// and of the order of magnitude of its steps.
func (w *World) Paths(execute func()) []uint64 {
	w.visited, w.paths = map[string]bool{}, nil
	defer func() { w.visited = nil }()
	execute()
	return w.paths
}

// Order says that all that one thread has done happens before what the other does next.
func (w *World) Order(earlier, later *sched.Thread) {
	w.of(earlier).Release(&w.of(later).clock)
}

func (w *World) of(t *sched.Thread) *G {
	if g, ok := t.Local.(*G); ok {
		return g
	}
	return w.adopt(t)
}

// alone reports whether the execution has had one thread only. All that it does then happens before all
// that any other will do.
func (w *World) alone() bool { return len(w.machine.Threads) == 1 }

// Caveat records a sentence for the report.
func (g *G) Caveat(sentence string) { g.world.Caveats[sentence] = true }

// Unsupported ends the execution, because the code does what is said.
func (g *G) Unsupported(what string) {
	if !g.world.machine.Unwinding() {
		g.world.Unmodelled = what + " (at " + place(sched.Caller()) + ")"
	}
	g.thread.Fail(sched.Fault{Kind: sched.Unsupported, Reason: "the code " + g.world.Unmodelled})
}

// Fatal ends the execution as Go ends a program, with an error that cannot be recovered from.
func (g *G) Fatal(message string) {
	g.thread.Fail(sched.Fault{Kind: sched.Panic, Value: message, Sites: g.thread.Here("panics")})
}
