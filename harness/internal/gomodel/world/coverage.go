package world

import (
	"encoding/json"
	"math/bits"
	"sync"

	"github.com/interleave/interleave/harness/internal/engine/mix"
	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// File is the variable that each instrumented file has for itself.
type File struct {
	encoded string
	decode  sync.Once
	code    codemap.File
	probes  []probe
}

type probe struct {
	// stamp says when the block last ran, and findings which search knows that it has.
	stamp    uint64
	findings *Findings
	rare     bool
}

// Block is a block of an instrumented file.
type Block struct {
	File  *File
	Index int
}

// files is written only while packages are initialised.
var files []*File

// Describe gives the file its [codemap.File], as JSON.
func (f *File) Describe(encoded string) { f.encoded, files = encoded, append(files, f) }

// Instrumented reports whether the program has been instrumented.
func Instrumented() bool { return len(files) > 0 }

// Files returns the program's instrumented files.
func Files() []*File { return files }

// Code returns the file's description.
func (f *File) Code() *codemap.File {
	f.decode.Do(func() { _ = json.Unmarshal([]byte(f.encoded), &f.code) }) // the instrumenter wrote it
	return &f.code
}

// stamps counts for all worlds, since they share the files.
var stamps uint64

type coverage struct {
	// stamp is new for each execution, and for each call while paths are gathered.
	stamp uint64
	// rare is set if a rare block has run in this execution.
	rare bool

	gathering bool
	paths     []uint64
	path      uint64
	entered   int // the machine's steps when the latest call began
}

func (c *coverage) begin() {
	stamps++
	c.stamp, c.rare = stamps, false
}

func (c *coverage) enter(steps int) {
	if c.gathering {
		c.begin()
		c.path, c.entered = 0, steps
	}
}

func (c *coverage) leave(steps int) {
	if c.gathering {
		c.paths = append(c.paths, c.path+uint64(bits.Len(uint(steps-c.entered))))
	}
}

// Reach says that a block begins.
func (g *G) Reach(f *File, index int) {
	if index >= len(f.probes) || f.probes[index].stamp != g.world.coverage.stamp {
		g.world.reach(f, index)
	}
}

func (w *World) reach(f *File, index int) {
	if w.machine.Unwinding() {
		return
	}
	if missing := index + 1 - len(f.probes); missing > 0 {
		f.probes = append(f.probes, make([]probe, missing)...)
	}
	p, c := &f.probes[index], &w.coverage
	if p.findings != w.Findings {
		block := Block{f, index}
		w.Reached[block], p.findings, p.rare = true, w.Findings, w.Common != nil && !w.Common[block]
	}
	p.stamp, c.rare = c.stamp, c.rare || p.rare
	if c.gathering {
		c.path += mix.Hash(uint64(len(f.Code().Blocks)), uint64(index))
	}
}

// ReachedRare reports whether the latest execution ran a block that is not among the common ones.
func (w *World) ReachedRare() bool { return w.coverage.rare }

// Paths calls execute, and returns for each operation in it a hash of the blocks that ran meanwhile, and of
// the order of magnitude of its steps.
func (w *World) Paths(execute func()) []uint64 {
	w.coverage.gathering, w.coverage.paths = true, nil
	defer func() { w.coverage.gathering = false }()
	execute()
	return w.coverage.paths
}
