// Package rand stands in for the parts of math/rand that differ from run to run, in instrumented code.
package rand

import (
	"math/rand"

	"github.com/interleave/interleave/harness/internal/world"
)

type source struct{}

func (source) Seed(int64)     {}
func (source) Uint64() uint64 { return world.Random() }
func (source) Int63() int64   { return int64(world.Random() >> 1) }

// Global has the package's functions as its methods, Read aside. It is safe for concurrent use.
var Global = rand.New(source{})

// Read is [rand.Read].
func Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(world.Random())
	}
	return len(p), nil
}

// lasting is a source that is older than any execution. Executions draw from their own numbers, and leave it
// as it is.
type lasting struct{ rand.Source64 }

func (l lasting) Uint64() uint64 {
	if g := world.Current(); g != nil {
		return g.Random()
	}
	return l.Source64.Uint64()
}

func (l lasting) Int63() int64 {
	if g := world.Current(); g != nil {
		return int64(g.Random() >> 1)
	}
	return l.Source64.Int63()
}

// NewSource is [rand.NewSource].
func NewSource(seed int64) rand.Source {
	original := rand.NewSource(seed)
	if world.Current() != nil {
		return original
	}
	return lasting{original.(rand.Source64)}
}
