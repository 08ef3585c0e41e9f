// Package waiting has objects at which processes wait for each other.
package waiting

import "github.com/interleave/interleave/harness/mem"

// lockState is changed as a whole. A writer first claims the lock, which keeps new readers out, and then
// waits for the others to leave.
type lockState struct {
	Readers int
	Claimed bool
}

// RWLock is a readers-writers lock that prefers writers.
type RWLock struct{ state mem.CAS[lockState] }

// NewRWLock returns an RWLock.
func NewRWLock(p *mem.Process) RWLock { return RWLock{mem.NewCAS(p, "state", lockState{})} }

// RLock joins the readers once no writer has a claim.
func (l RWLock) RLock() {
	for {
		s := l.state.Read()
		if !s.Claimed && l.state.CAS(s, lockState{Readers: s.Readers + 1}) {
			return
		}
	}
}

// RUnlock leaves the readers.
func (l RWLock) RUnlock() {
	for {
		s := l.state.Read()
		if l.state.CAS(s, lockState{s.Readers - 1, s.Claimed}) {
			return
		}
	}
}

// Lock claims the lock, and waits until no reader is left.
func (l RWLock) Lock() {
	l.claim()
	for l.state.Read().Readers > 0 {
	}
}

func (l RWLock) claim() {
	for {
		s := l.state.Read()
		if !s.Claimed && l.state.CAS(s, lockState{s.Readers, true}) {
			return
		}
	}
}

// Unlock gives up the claim.
func (l RWLock) Unlock() { l.state.Write(lockState{}) }

// LateClaim is broken: a reader can enter between the writer's wait and its claim.
type LateClaim struct{ RWLock }

// NewLateClaim returns a LateClaim.
func NewLateClaim(p *mem.Process) LateClaim { return LateClaim{NewRWLock(p)} }

// Lock waits until no reader is left, and only then claims the lock.
func (l LateClaim) Lock() {
	for l.state.Read().Readers > 0 {
	}
	l.claim()
}

// Exclusive is broken: it is a mutex, so that readers keep each other out.
type Exclusive struct{ RWLock }

// NewExclusive returns an Exclusive.
func NewExclusive(p *mem.Process) Exclusive { return Exclusive{NewRWLock(p)} }

// RLock locks as a writer does.
func (l Exclusive) RLock() { l.Lock() }

// RUnlock unlocks as a writer does.
func (l Exclusive) RUnlock() { l.Unlock() }
