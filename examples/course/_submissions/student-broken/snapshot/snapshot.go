// Package snapshot eats memory.
package snapshot

import (
	"slices"

	"github.com/interleave/interleave/harness/mem"
)

type Snapshot struct{ past [][]int }

func New(*mem.Process) *Snapshot { return &Snapshot{} }

func (s *Snapshot) Update(v int) {
	for {
		s.past = append(s.past, slices.Repeat([]int{v}, 1<<20))
	}
}

func (s *Snapshot) Scan() []int { return nil }
