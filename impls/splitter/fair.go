package splitter

import (
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// FairCAS is a fair splitter from compare-and-swap. It is fair only if all n enter, since the first
// to come fill the places on the right.
type FairCAS struct {
	n     int
	place mem.Array[mem.CAS[bool]]
}

// NewFairCAS returns a FairCAS.
func NewFairCAS(p *mem.Process) FairCAS {
	return FairCAS{p.N(), mem.NewArray(p, "place", func(p *mem.Process, _ int) mem.CAS[bool] {
		return mem.NewCAS(p, "", false)
	})}
}

// Split stops the winner of place 0, and sends right the winners of the other places, up to half of n.
func (s FairCAS) Split() spec.Direction {
	if s.place.At(0).CAS(false, true) {
		return spec.Stop
	}
	for i := 1; i < (s.n+1)/2; i++ {
		if s.place.At(i).CAS(false, true) {
			return spec.Right
		}
	}
	return spec.Left
}

// FairFAI is a fair splitter from fetch-and-increment.
type FairFAI struct{ ticket mem.FetchAndIncrement }

// NewFairFAI returns a FairFAI.
func NewFairFAI(p *mem.Process) FairFAI { return FairFAI{mem.NewFetchAndIncrement(p, "ticket")} }

// Split stops the first, and sends the others left and right in turn.
func (s FairFAI) Split() spec.Direction {
	switch ticket := s.ticket.FetchAndIncrement(); {
	case ticket == 0:
		return spec.Stop
	case ticket%2 == 1:
		return spec.Left
	default:
		return spec.Right
	}
}
