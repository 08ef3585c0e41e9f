// Package snapshot builds atomic snapshots from registers.
package snapshot

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/harness/mem"
)

// cell is a component: its value, how often it has been written, and the view of its latest writer.
type cell[T any] struct {
	ts    int
	value T
	view  []T
}

func (c cell[T]) String() string {
	if c.ts == 0 {
		return "⊥"
	}
	return fmt.Sprintf("(ts %d, %v, view %v)", c.ts, c.value, c.view)
}

func values[T any](cells []cell[T]) []T {
	view := make([]T, len(cells))
	for i, c := range cells {
		view[i] = c.value
	}
	return view
}

func sameCollect[T any](a, b []cell[T]) bool {
	return slices.EqualFunc(a, b, func(x, y cell[T]) bool { return x.ts == y.ts })
}

// WaitFree is the snapshot by double collect, with helping. Its components start as T's zero value.
type WaitFree[T any] struct {
	id, n int
	reg   mem.RegisterArray[cell[T]]
	ts    int
}

// NewWaitFree returns a WaitFree.
func NewWaitFree[T any](p *mem.Process) *WaitFree[T] {
	return &WaitFree[T]{id: p.ID(), n: p.N(), reg: mem.NewSingleWriterRegisters(p, "R", cell[T]{})}
}

// Update scans, and writes the view along with the value.
func (s *WaitFree[T]) Update(v T) { s.write(v, s.Scan()) }

// Scan collects until two collects agree. A process that it sees write twice began its second update
// after this scan did, so the view of that update will do.
func (s *WaitFree[T]) Scan() []T { return s.scan(2) }

func (s *WaitFree[T]) scan(writesToBorrow int) []T {
	first := s.collect()
	for previous := first; ; {
		latest := s.collect()
		if sameCollect(latest, previous) {
			return values(latest)
		}
		for k := range latest {
			if latest[k].ts >= first[k].ts+writesToBorrow {
				return latest[k].view
			}
		}
		previous = latest
	}
}

func (s *WaitFree[T]) collect() []cell[T] {
	cells := make([]cell[T], s.n)
	for k := range cells {
		cells[k] = s.reg.At(k).Read()
	}
	return cells
}

func (s *WaitFree[T]) write(v T, view []T) {
	s.ts++
	s.reg.At(s.id).Write(cell[T]{s.ts, v, view})
}

// SingleCollect is broken: a collect can see a later update and miss an earlier one.
type SingleCollect struct{ *WaitFree[int] }

// NewSingleCollect returns a SingleCollect.
func NewSingleCollect(p *mem.Process) SingleCollect { return SingleCollect{NewWaitFree[int](p)} }

// Update only writes.
func (s SingleCollect) Update(v int) { s.write(v, nil) }

// Scan collects once.
func (s SingleCollect) Scan() []int { return values(s.collect()) }

// NoHelping is linearizable and lock-free, but updates can keep a scan going for ever.
type NoHelping struct{ SingleCollect }

// NewNoHelping returns a NoHelping.
func NewNoHelping(p *mem.Process) NoHelping { return NoHelping{NewSingleCollect(p)} }

// Scan collects until two collects agree.
func (s NoHelping) Scan() []int {
	for previous := s.collect(); ; {
		latest := s.collect()
		if sameCollect(latest, previous) {
			return values(latest)
		}
		previous = latest
	}
}

// BorrowsEarly is broken: the view that it borrows may be older than the scan.
type BorrowsEarly struct{ *WaitFree[int] }

// NewBorrowsEarly returns a BorrowsEarly.
func NewBorrowsEarly(p *mem.Process) BorrowsEarly { return BorrowsEarly{NewWaitFree[int](p)} }

// Update scans, and writes the view along with the value.
func (s BorrowsEarly) Update(v int) { s.write(v, s.Scan()) }

// Scan borrows the view of a process that it sees write once.
func (s BorrowsEarly) Scan() []int { return s.scan(1) }
