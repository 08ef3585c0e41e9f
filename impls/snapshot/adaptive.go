package snapshot

import (
	"slices"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/impls/splitter"
	"github.com/interleave/interleave/spec"
)

// Adaptive is a snapshot whose steps depend only on how many processes use it. A process obtains its
// register from a grid of splitters, and a collect reads only the diagonals that have been reached.
// Scans return values in the order of the grid.
//
// The parts that the broken variants replace are fields.
type Adaptive struct {
	splitters mem.Grid[splitter.Splitter]
	reg       mem.Grid[mem.Register[cell[int]]]
	mine      *mem.Register[cell[int]]
	ts        int

	obtain  func() mem.Register[cell[int]]
	collect func() []cell[int]
	tsAt    func(cells []cell[int], k int) int
}

// NewAdaptive returns an Adaptive.
func NewAdaptive(p *mem.Process) *Adaptive {
	s := &Adaptive{
		splitters: mem.NewGrid(p, "splitter", func(p *mem.Process, _, _ int) splitter.Splitter { return splitter.New(p) }),
		reg: mem.NewGrid(p, "R", func(p *mem.Process, _, _ int) mem.Register[cell[int]] {
			return mem.NewRegister(p, "", cell[int]{})
		}),
		tsAt: tsOrZero,
	}
	s.obtain, s.collect = s.walkGrid, s.collectDiagonals
	return s
}

// Update obtains a register if it has none, scans, and writes the view along with the value.
func (s *Adaptive) Update(v int) {
	if s.mine == nil {
		s.mine = new(s.obtain())
	}
	s.ts++
	view := s.Scan()
	s.mine.Write(cell[int]{s.ts, v, view})
}

// Scan is that of [WaitFree]. Collects may differ in length, so they are compared cell by cell.
func (s *Adaptive) Scan() []int {
	first := s.collect()
	for previous := first; ; {
		latest := s.collect()
		if sameCells(latest, previous) {
			return values(written(latest))
		}
		for k := range latest {
			if latest[k].ts >= s.tsAt(first, k)+2 {
				return latest[k].view
			}
		}
		previous = latest
	}
}

func (s *Adaptive) walkGrid() mem.Register[cell[int]] {
	for x, y := 0, 0; ; {
		switch s.splitters.At(x, y).Split() {
		case spec.Stop:
			return s.reg.At(x, y)
		case spec.Left:
			y++
		case spec.Right:
			x++
		}
	}
}

// collectDiagonals keeps the empty cells, so that an index means the same cell in every collect.
func (s *Adaptive) collectDiagonals() (cells []cell[int]) {
	for d := 0; s.traversed(d); d++ {
		for x := 0; x <= d; x++ {
			cells = append(cells, s.reg.At(x, d-x).Read())
		}
	}
	return cells
}

func (s *Adaptive) traversed(d int) bool {
	for x := 0; x <= d; x++ {
		if s.splitters.At(x, d-x).Traversed() {
			return true
		}
	}
	return false
}

// tsOrZero takes a cell that the collect did not reach for one that was empty.
func tsOrZero(cells []cell[int], k int) int {
	if k >= len(cells) {
		return 0
	}
	return cells[k].ts
}

func sameCells(a, b []cell[int]) bool {
	for k := range max(len(a), len(b)) {
		if tsOrZero(a, k) != tsOrZero(b, k) || k < min(len(a), len(b)) && a[k].value != b[k].value {
			return false
		}
	}
	return true
}

func written(cells []cell[int]) []cell[int] {
	return slices.DeleteFunc(cells, func(c cell[int]) bool { return c.ts == 0 })
}
