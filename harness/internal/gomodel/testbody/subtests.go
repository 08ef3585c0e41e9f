package testbody

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// subtests is what a test knows of its place among others.
type subtests struct {
	// released lets the caller of Run go on, barrier the parallel subtests, and done the parent.
	released, barrier, done latch
	parallel                bool
	children                []*test // those that are parallel
}

// latch is opened once. What came before that happens before what its waiters do next.
type latch struct {
	isOpen  bool
	clock   world.Clock
	waiters []*world.G
}

func (l *latch) open(g *world.G) {
	l.isOpen = true
	g.Release(&l.clock)
	for _, waiter := range l.waiters {
		waiter.Wake()
	}
	l.waiters = nil
}

// await takes no step of its own, so that a test with only sequential subtests has one schedule.
func (l *latch) await(g *world.G, access, what string) {
	if !l.isOpen {
		l.waiters = append(l.waiters, g)
		if g.Tracing() {
			g.Waits(access, what)
		}
		g.Park()
	}
	g.Acquire(l.clock)
}

// run is the life of a test, on its own goroutine.
func (t *test) run(g *world.G, body func(*testing.T), then func()) {
	t.g = g
	t.tests = append(t.tests, t)
	t.protect(func() { body(t.t()) }, func() {
		t.barrier.open(g)
		for _, child := range t.children {
			child.done.await(g, "the end of "+t.name, "for the parallel subtest "+child.name)
		}
		t.protect(t.cleanUp, func() {
			g.Uses(unsafe.Pointer(&t.ended), world.Write, endSite)
			t.ended = true
			then()
		})
	})
}

// start runs a subtest, until it ends or calls Parallel.
func (t *test) start(g *world.G, name string, body func(*testing.T)) *test {
	child := &test{execution: t.execution, name: name, parent: t}
	t.startsTest = true
	g.Go(func() {
		own := world.Current()
		child.run(own, body, func() {
			child.done.open(own)
			if !child.parallel {
				child.released.open(own)
			}
		})
	})
	child.released.await(g, "t.Run("+strconv.Quote(name)+")", "for the subtest "+name)
	return child
}

func (t *test) Run(name string, body func(*testing.T)) bool {
	g := t.current()
	switch {
	case t.cleaning:
		panic("testing: t.Run called during t.Cleanup")
	case t.bubble != nil && t.bubble.has(g):
		panic("testing: t.Run called inside synctest bubble")
	}
	name = t.uniqueName(t.name + "/" + printable(name))
	if t.Filter.Matches(name) && (t.only == "" || strings.HasPrefix(t.only+"/", name+"/") || strings.HasPrefix(name, t.only+"/")) {
		t.start(g, name, body)
	}
	return true
}

// printable spells the name of a subtest as go test does.
func printable(name string) string {
	var b strings.Builder
	for _, r := range name {
		switch {
		case unicode.IsSpace(r):
			b.WriteByte('_')
		case !strconv.IsPrint(r):
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func (e *execution) uniqueName(name string) string {
	if e.names == nil {
		e.names = map[string]int{}
	}
	earlier := e.names[name]
	e.names[name]++
	if earlier > 0 || strings.HasSuffix(name, "/") {
		return fmt.Sprintf("%s#%02d", name, earlier)
	}
	return name
}

const parallelConflict = "testing: test using t.Setenv, t.Chdir, or cryptotest.SetGlobalRandom can not use t.Parallel"

// Parallel does nothing for the test that is searched, which runs alone.
func (t *test) Parallel() {
	g := t.current()
	switch {
	case t.parallel:
		panic("testing: t.Parallel called multiple times")
	case t.bubble != nil && t.bubble.has(g):
		panic("testing: t.Parallel called inside synctest bubble")
	case t.hasEnv:
		panic(parallelConflict)
	}
	t.parallel = true
	if t.parent != nil {
		t.parent.children = append(t.parent.children, t)
		t.released.open(g)
		t.parent.barrier.await(g, "t.Parallel()", "for "+t.parent.name+" to return")
	}
}

// subtestOf returns the name of the subtest that the goroutine, which may be nil, descends from, or "" unless there are others.
func (e *execution) subtestOf(g *world.G) string {
	for ; g != nil; g = g.Parent() {
		for _, t := range e.tests {
			unrelated := func(other *test) bool {
				return !strings.HasPrefix(t.name+"/", other.name+"/") && !strings.HasPrefix(other.name, t.name+"/")
			}
			if t.g == g && slices.ContainsFunc(e.tests, unrelated) {
				return t.name
			}
		}
	}
	return ""
}

// isTest reports whether the goroutine is that of a test, and not one that the code has started.
func (e *execution) isTest(g *world.G) bool {
	return slices.ContainsFunc(e.tests, func(t *test) bool { return t.g == g })
}
