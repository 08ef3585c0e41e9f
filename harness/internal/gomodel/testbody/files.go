package testbody

import (
	"os"
	"slices"
	"strings"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// The file system and the environment are one shared object, and each call that uses them is one atomic step. Go's
// own race detector, too, orders all reads of files after the writes before them.

// fileCost is the steps that a call is charged, since it takes as long as so many do.
const fileCost = 500

// blocking lists the beginnings of the names in package os that may wait for another goroutine or process.
var blocking = []string{"Pipe", "StartProcess", "FindProcess", "Process.", "NewFile"}

// Tolerates implements [world.Host].
func (e *execution) Tolerates(g *world.G, what string) bool {
	if what == "calls signal.Notify" || what == "calls signal.Stop" {
		e.machine.Steps += fileCost
		return true // no signal comes, since sending one is not modelled
	}
	member, isOS := strings.CutPrefix(what, "calls os.")
	if !isOS && !strings.HasPrefix(what, "calls ioutil.") ||
		slices.ContainsFunc(blocking, func(prefix string) bool { return strings.HasPrefix(member, prefix) }) {
		return false
	}
	if strings.HasSuffix(member, "env") || strings.HasSuffix(member, "Chdir") {
		e.saveProcess(g)
	}
	e.useFiles(g, strings.TrimPrefix(what, "calls "))
	return true
}

func (e *execution) useFiles(g *world.G, function string) {
	g.Step()
	s := g.Spot(unsafe.Pointer(&e.processSaved))
	g.Acquire(s.Clock)
	g.Release(&s.Clock)
	g.Changed(s, s.Version())
	e.machine.Steps += fileCost
	if g.Tracing() {
		g.Note(function + "(...)")
	}
}

// saveProcess has the environment and the working folder put back after the execution.
func (e *execution) saveProcess(g *world.G) {
	if e.processSaved {
		return
	}
	e.processSaved = true
	environment := os.Environ()
	folder, _ := os.Getwd() // without it there is no going back
	g.Undo(func() {
		_ = os.Chdir(folder)
		if slices.Equal(environment, os.Environ()) {
			return
		}
		os.Clearenv()
		for _, setting := range environment {
			key, value, _ := strings.Cut(setting, "=")
			_ = os.Setenv(key, value)
		}
	})
}

func (t *test) TempDir() string {
	g := t.current()
	t.useFiles(g, "t.TempDir")
	dir, err := os.MkdirTemp(os.Getenv("GOTMPDIR"), "interleave")
	if err != nil {
		g.Unsupported("needs a temporary folder, and " + err.Error())
	}
	t.machine.Steps += 4 * fileCost
	remove := func() { _ = os.RemoveAll(dir) }
	g.Undo(remove)
	t.Cleanup(remove)
	return dir
}

func (t *test) ArtifactDir() string {
	if t.artifacts == "" {
		t.artifacts = t.TempDir()
	}
	return t.artifacts
}

func (t *test) changeProcess(function string) {
	for test := t; test != nil; test = test.parent {
		if test.parallel {
			panic(parallelConflict)
		}
	}
	g := t.current()
	t.hasEnv = true
	t.saveProcess(g)
	t.useFiles(g, function)
}

func (t *test) Setenv(key, value string) {
	t.changeProcess("t.Setenv")
	old, had := os.LookupEnv(key)
	if err := os.Setenv(key, value); err != nil {
		t.Fatalf("cannot set environment variable: %v", err)
	}
	t.Cleanup(func() {
		if had {
			_ = os.Setenv(key, old)
		} else {
			_ = os.Unsetenv(key)
		}
	})
}

func (t *test) Chdir(dir string) {
	t.changeProcess("t.Chdir")
	old, err := os.Getwd()
	if err == nil {
		err = os.Chdir(dir)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.Chdir(old) })
	now, _ := os.Getwd()
	t.Setenv("PWD", now)
}
