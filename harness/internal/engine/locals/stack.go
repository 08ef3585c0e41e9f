package locals

import (
	"encoding/binary"
	"runtime"
	"runtime/metrics"
	"slices"
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/engine/bind"
	"github.com/interleave/interleave/spec/history"
)

// Go keeps nothing in registers across a call. So while a process waits in a step, all its variables are in the
// frames between the call of its method and the step, or on the heap. The frames carry no types, and are compared
// word for word. What the call has put on the heap is not compared. But that lies at other addresses in each run, so
// frames that read the same in two runs, with no [Collections] between them, lead to none of it.

const (
	word = unsafe.Sizeof(uintptr(0))
	// mostWords is the deepest stack that is read.
	mostWords = 2048
)

// goroutine is how the runtime's record of one begins. [Stacks] checks that it still does.
type goroutine struct {
	low, high uintptr // of its stack
	_         [3]uintptr
	defers    uintptr
}

// Stack reads the frames of one call.
type Stack struct {
	// depth is how far down the goroutine's stack the call began, and defers where its latest deferred call then lay.
	depth, defers uintptr

	words     [mostWords]uintptr
	low, high uintptr
	callers   [32]uintptr
	packages  map[uintptr]string // of the function that each address returns into
}

// Call calls a method, whose frames can then be read. Call [Wipe] first.
//
//go:noinline
func (s *Stack) Call(method bind.Func, object any, arg history.Value) history.Value {
	var anchor uintptr
	if g := current(); g != nil {
		s.depth, s.defers = g.high-uintptr(unsafe.Pointer(&anchor)), g.latestDefer()
	}
	return method(object, arg)
}

// latestDefer returns a number that stays the same if the stack is moved.
func (g *goroutine) latestDefer() uintptr {
	if g.defers >= g.low && g.defers < g.high {
		return g.high - g.defers
	}
	return g.defers
}

// Append adds to the key the frames from the latest [Stack.Call] down to the caller's, or says what is in the way. Of
// the innermost frames that are of the given packages it takes only where they are in their code.
//
//go:noinline
func (s *Stack) Append(key []byte, packages []string) (_ []byte, obstacle string) {
	var anchor uintptr
	words, defers := s.copyFrom(&anchor)
	switch {
	case words == nil:
		return key, "its stack is too deep to be read"
	case defers != s.defers:
		return key, "a call has deferred calls that are not kept in its frame"
	}
	for _, caller := range s.callers[:runtime.Callers(2, s.callers[:])] {
		key = binary.AppendUvarint(key, uint64(caller))
		if !slices.Contains(packages, s.packageOf(caller)) {
			words = words[max(0, slices.Index(words, caller)):]
			break
		}
	}
	key = binary.AppendUvarint(append(key, 0), uint64(s.depth))
	for _, w := range words {
		tag := byte(plain)
		if w >= s.low && w < s.high {
			tag, w = onStack, s.high-w
		}
		key = binary.AppendUvarint(append(key, tag), uint64(w))
	}
	return key, ""
}

// copyFrom makes no call that could move the stack between reading its bounds and its words.
//
//go:noinline
//go:norace
//go:nocheckptr
func (s *Stack) copyFrom(anchor *uintptr) (words []uintptr, defers uintptr) {
	g := current()
	if g == nil {
		return nil, 0
	}
	s.low, s.high = g.low, g.high
	count := (g.high - s.depth - uintptr(unsafe.Pointer(anchor))) / word
	if count > mostWords {
		return nil, 0
	}
	for i := range count {
		s.words[i] = *(*uintptr)(unsafe.Add(unsafe.Pointer(anchor), i*word))
	}
	return s.words[:count], g.latestDefer()
}

// packageOf returns the package of the function whose frame an address returns to, whatever has been inlined there.
func (s *Stack) packageOf(address uintptr) string {
	name, known := s.packages[address]
	if !known {
		if f := runtime.FuncForPC(address - 1); f != nil {
			name, _, _ = strings.Cut(runtime.FuncForPC(f.Entry()).Name(), "[")
			folder := strings.LastIndex(name, "/") + 1
			name = name[:folder+max(0, strings.Index(name[folder:], "."))]
		}
		if s.packages == nil {
			s.packages = map[uintptr]string{}
		}
		s.packages[address] = name
	}
	return name
}

// Wipe clears the stack below the caller. What returned calls leave there shows through in the unused words of
// later frames, and would tell equal states apart.
//
//go:noinline
func Wipe() {
	var below [256]uintptr
	keep(&below)
}

//go:noinline
func keep(*[256]uintptr) {}

// Collections counts the garbage collections so far. No address on the heap is given out again until it has changed.
func Collections() uint64 {
	sample := []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
