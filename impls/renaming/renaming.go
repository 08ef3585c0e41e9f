// Package renaming gives processes small names by sending them through splitters.
package renaming

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/splitter"
	"github.com/interleave/interleave/spec"
)

// Splitter is any splitter.
type Splitter interface{ Split() spec.Direction }

// Row names a process after the splitter at which it stops. If each splitter stops one of those who
// enter, as a fair one does, k processes get the names 0 to k-1. A plain splitter may stop none.
type Row[S Splitter] struct{ splitters mem.Array[S] }

// NewRow returns the constructor of a Row of the given splitters.
func NewRow[S Splitter](newSplitter func(*mem.Process) S) func(*mem.Process) Row[S] {
	build := func(p *mem.Process, _ int) S { return newSplitter(p) }
	return func(p *mem.Process) Row[S] { return Row[S]{mem.NewArray(p, "row", build)} }
}

// Rename goes along the row until it stops.
func (r Row[S]) Rename() int {
	name := 0
	for r.splitters.At(name).Split() != spec.Stop {
		name++
	}
	return name
}

// Grid is renaming from registers alone. Each move leaves somebody behind, so k processes stop within
// the first k diagonals.
type Grid struct{ splitters mem.Grid[splitter.Splitter] }

// NewGrid returns a Grid.
func NewGrid(p *mem.Process) Grid {
	return Grid{mem.NewGrid(p, "grid", func(p *mem.Process, _, _ int) splitter.Splitter { return splitter.New(p) })}
}

// Rename follows the splitters from the corner, and numbers the cells diagonal by diagonal.
func (g Grid) Rename() int {
	for x, y := 0, 0; ; {
		switch g.splitters.At(x, y).Split() {
		case spec.Stop:
			return (x+y)*(x+y+1)/2 + x
		case spec.Left:
			y++
		case spec.Right:
			x++
		}
	}
}
