package snapshot

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// NewAdaptiveShiftingCollect returns a broken [Adaptive]. Its collects drop the empty cells, so a cell's
// index shifts when one before it is written, and timestamps of different processes get compared.
func NewAdaptiveShiftingCollect(p *mem.Process) *Adaptive {
	s := NewAdaptive(p)
	s.collect = func() []cell[int] { return written(s.collectDiagonals()) }
	return s
}

// NewAdaptiveAsPrinted returns a broken [Adaptive]. Its collects drop the empty cells, and it indexes
// the first collect by the length of the latest.
func NewAdaptiveAsPrinted(p *mem.Process) *Adaptive {
	s := NewAdaptiveShiftingCollect(p)
	s.tsAt = func(cells []cell[int], k int) int { return cells[k].ts }
	return s
}

// NewAdaptiveObtainSpins returns a broken [Adaptive]. Its obtain notes the register at which it stops,
// but does not return, and so wanders off across the grid.
func NewAdaptiveObtainSpins(p *mem.Process) *Adaptive {
	s := NewAdaptive(p)
	s.obtain = func() mem.Register[cell[int]] {
		for x, y := 0, 0; ; {
			switch s.splitters.At(x, y).Split() {
			case spec.Stop:
				s.mine = new(s.reg.At(x, y))
			case spec.Left:
				y++
			case spec.Right:
				x++
			}
		}
	}
	return s
}

// NewAdaptiveFAI returns an [Adaptive] that hands out its registers with fetch-and-increment. It is
// linearizable, but no answer to a task that allows only registers.
func NewAdaptiveFAI(p *mem.Process) *Adaptive {
	s, count := NewAdaptive(p), mem.NewFetchAndIncrement(p, "C")
	s.obtain = func() mem.Register[cell[int]] { return s.reg.At(0, count.FetchAndIncrement()) }
	s.collect = func() []cell[int] {
		cells := make([]cell[int], count.Read())
		for k := range cells {
			cells[k] = s.reg.At(0, k).Read()
		}
		return cells
	}
	return s
}

// FirstUpdateOnly is broken: the whole of its update is inside the test for having no register.
type FirstUpdateOnly struct{ *Adaptive }

// NewFirstUpdateOnly returns a FirstUpdateOnly.
func NewFirstUpdateOnly(p *mem.Process) FirstUpdateOnly { return FirstUpdateOnly{NewAdaptive(p)} }

// Update does nothing after the first time.
func (s FirstUpdateOnly) Update(v int) {
	if s.mine == nil {
		s.Adaptive.Update(v)
	}
}
