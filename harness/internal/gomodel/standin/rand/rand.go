// Package rand stands in for the parts of math/rand that differ from run to run, in instrumented code.
package rand

import (
	"math/rand"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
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

// seeded is a source that the code has made. It is not safe for concurrent use, and its accesses say so. If it
// is older than the execution, that draws from its own numbers, and leaves the source as it is.
type seeded struct {
	rand.Source64
	lasting bool
}

// NewSource is [rand.NewSource].
func NewSource(seed int64) rand.Source {
	return &seeded{rand.NewSource(seed).(rand.Source64), world.Current() == nil}
}

func (s *seeded) Int63() int64 { return int64(s.Uint64() << 1 >> 1) }

func (s *seeded) Uint64() uint64 {
	const site = "math/rand:0 a Source"
	g := world.Current()
	if g != nil && g.Access(unsafe.Pointer(s), 1, world.Write, site) {
		g.NoteAccess(world.Write, site, "")
	}
	if g != nil && s.lasting {
		return g.Random()
	}
	return s.Source64.Uint64()
}
