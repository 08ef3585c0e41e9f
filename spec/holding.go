package spec

import (
	"math"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// Holding is what one process holds of a lock or a semaphore. The zero Holding is nothing, and equal
// holdings allow the same calls.
type Holding struct {
	// releases has a bit for each operation that gives it back.
	releases uint64
	count    int
}

// Count returns how many times the process holds the object.
func (h Holding) Count() int { return h.count }

// Allows reports whether the process may call the operation now. Workloads skip the call if not.
func (h Holding) Allows(op *Operation) bool {
	switch {
	case op.Acquires:
		return h.count == 0 || op.Fills
	case op.Releases:
		return h.releases&op.releases != 0
	default:
		return true
	}
}

// After returns what the process holds once its call has returned the result.
func (h Holding) After(op *Operation, result history.Value) Holding {
	switch {
	case op.Acquires && result != history.Bool(false):
		return Holding{op.releases, h.count + 1}
	case op.Releases && h.count > 1:
		return Holding{h.releases, h.count - 1}
	case op.Releases:
		return Holding{}
	default:
		return h
	}
}

// ReleaseOf returns the first operation that gives back what acquire takes, or nil.
func (s *Spec) ReleaseOf(acquire *Operation) *Operation {
	for _, op := range s.ops {
		if acquire.Acquires && op.Releases && op.releases&acquire.releases != 0 {
			return op
		}
	}
	return nil
}

// HasModes reports whether the object is a lock that can be held in several ways, each with a release of its own.
func (s *Spec) HasModes() bool {
	first := slices.IndexFunc(s.ops, func(op *Operation) bool { return op.Acquires })
	return slices.ContainsFunc(s.ops, func(op *Operation) bool { return op.Acquires && op.releases != s.ops[first].releases })
}

// pairReleases tries out which releases undo each acquire, so that a specification need not say.
func (s *Spec) pairReleases() {
	var releases []*Operation
	for _, op := range s.ops {
		op.releases = math.MaxUint64
		if op.Releases {
			op.releases, releases = 1<<(len(releases)%64), append(releases, op)
		}
	}
	if len(releases) < 2 || s.err != nil {
		return
	}
	defer func() { _ = recover() }() // the harness reports a specification that panics, with the call
	for _, op := range s.ops {
		if op.Acquires {
			s.pair(op, releases)
		}
	}
}

func (s *Spec) pair(acquire *Operation, releases []*Operation) {
	once, ok := succeed(acquire, s.initial, 0)
	if !ok {
		return
	}
	twice, shared := succeed(acquire, once, 1)
	acquire.Shared = shared
	var possible, undoing uint64
	for _, release := range releases {
		afterOnce, ok := succeed(release, once, 0)
		if !ok {
			continue
		}
		possible |= release.releases
		undoes := s.Equal(afterOnce, s.initial)
		if shared { // a release that lets go of all holders at once is another mode's
			afterTwice, ok := succeed(release, twice, 1)
			undoes = undoes && ok && s.Equal(afterTwice, once)
		}
		if undoes {
			undoing |= release.releases
		}
	}
	for _, found := range []uint64{possible, undoing} {
		if found != 0 {
			acquire.releases = found
		}
	}
}

// succeed returns the state after a call that neither waits nor returns false, if there can be one.
func succeed(op *Operation, state State, process int) (State, bool) {
	for _, next := range op.Step(nil, state, process, op.Domain.Simplest()) {
		if next.Result != history.Bool(false) {
			return next.State, true
		}
	}
	return state, false
}
