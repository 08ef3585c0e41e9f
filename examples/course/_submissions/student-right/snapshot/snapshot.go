// Package snapshot finds each process a register in a triangle of splitters, and reads only the rows in use.
package snapshot

import "github.com/interleave/interleave/harness/mem"

type record struct {
	writes, value int
	view          []int
}

type place struct {
	name mem.Register[int]
	used mem.Register[bool]
	data mem.Register[record]
}

type Snapshot struct {
	me, writes int
	rows       mem.Grid[place]
	home       place
}

func New(p *mem.Process) *Snapshot {
	return &Snapshot{me: p.ID(), rows: mem.NewGrid(p, "at", func(p *mem.Process, _, _ int) place {
		return place{mem.NewRegister(p, "name", -1), mem.NewRegister(p, "used", false), mem.NewRegister(p, "data", record{})}
	})}
}

func (s *Snapshot) settle() place {
	for row, column := 0, 0; ; row++ {
		here := s.rows.At(row, column)
		if here.name.Write(s.me); here.used.Read() {
			column++
		} else if here.used.Write(true); here.name.Read() == s.me {
			return here
		}
	}
}

func (s *Snapshot) Update(v int) {
	if s.writes++; s.writes == 1 {
		s.home = s.settle()
	}
	s.home.data.Write(record{s.writes, v, s.Scan()})
}

func (s *Snapshot) inUse(row int) bool {
	for column := range row + 1 {
		if s.rows.At(row, column).used.Read() {
			return true
		}
	}
	return false
}

func (s *Snapshot) Scan() []int {
	seen, changes := map[[2]int]int{}, map[[2]int]int{}
	for round := 0; ; round++ {
		var values []int
		quiet := round > 0
		for row := 0; s.inUse(row); row++ {
			for column := range row + 1 {
				at, r := [2]int{row, column}, s.rows.At(row, column).data.Read()
				if round > 0 && r.writes != seen[at] {
					if quiet, changes[at] = false, changes[at]+1; changes[at] == 2 {
						return r.view
					}
				}
				seen[at], values = r.writes, append(values, r.value)
			}
		}
		if quiet {
			return values
		}
	}
}
