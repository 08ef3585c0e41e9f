package waiting

import "github.com/interleave/interleave/harness/mem"

const permits = 2

// Semaphore counts its free permits.
type Semaphore struct{ free mem.CAS[int] }

// NewSemaphore returns a Semaphore with two permits.
func NewSemaphore(p *mem.Process) Semaphore { return Semaphore{mem.NewCAS(p, "free", permits)} }

// Cap returns the number of permits.
func (Semaphore) Cap() int { return permits }

// TryAcquire takes a permit, unless it sees that there is none.
func (s Semaphore) TryAcquire() bool {
	for {
		free := s.free.Read()
		if free == 0 {
			return false
		}
		if s.free.CAS(free, free-1) {
			return true
		}
	}
}

// Acquire waits for a permit.
func (s Semaphore) Acquire() {
	for !s.TryAcquire() {
	}
}

// Release gives a permit back.
func (s Semaphore) Release() {
	for {
		free := s.free.Read()
		if s.free.CAS(free, free+1) {
			return
		}
	}
}

// CheckThenTake is broken: two processes can see the same free permit, and both take it.
type CheckThenTake struct{ Semaphore }

// NewCheckThenTake returns a CheckThenTake.
func NewCheckThenTake(p *mem.Process) CheckThenTake { return CheckThenTake{NewSemaphore(p)} }

// Acquire waits until it sees a permit, and then writes the count without it.
func (s CheckThenTake) Acquire() {
	free := 0
	for free == 0 {
		free = s.free.Read()
	}
	s.free.Write(free - 1)
}
