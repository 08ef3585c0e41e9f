// Package snapshot is linearizable, but a scan can starve, and reads the registers of all n processes.
package snapshot

import (
	"slices"

	"github.com/interleave/interleave/harness/mem"
)

type Snapshot struct {
	p              *mem.Process
	writes         int
	stamps, values []int
	cells          mem.RegisterArray[[2]int]
}

func New(p *mem.Process) *Snapshot {
	return &Snapshot{p: p, cells: mem.NewSingleWriterRegisters(p, "cell", [2]int{})}
}

func (s *Snapshot) Update(v int) {
	s.writes++
	s.cells.At(s.p.ID()).Write([2]int{s.writes, v})
}

func (s *Snapshot) Scan() []int {
	for {
		earlier := s.stamps
		s.stamps, s.values = nil, nil
		for i := range s.p.N() {
			cell := s.cells.At(i).Read()
			s.stamps, s.values = append(s.stamps, cell[0]), append(s.values, cell[1])
		}
		if slices.Equal(earlier, s.stamps) {
			return s.values
		}
	}
}
