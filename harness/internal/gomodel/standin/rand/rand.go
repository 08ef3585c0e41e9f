// Package rand stands in for the parts of math/rand that differ from run to run, in instrumented code.
package rand

import (
	"math/rand"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// source is what its draws hold fixed, if anything.
type source string

func (source) Seed(int64) {}

func (s source) Uint64() uint64 { return s.draw(0, rand.Uint64) }

func (s source) Int63() int64 {
	return int64(s.draw(1, func() uint64 { return uint64(rand.Int63()) }))
}

func (s source) draw(shift int, original func() uint64) uint64 {
	if value, modelled := world.Draw(string(s)); modelled {
		return value >> shift
	}
	return original()
}

// functions has the package's functions as its methods. The search can try every outcome of those with a small bound.
type functions struct {
	*rand.Rand
	bounded *rand.Rand
}

// Global is safe for concurrent use.
var Global = functions{rand.New(source(world.RandomNumbers)), rand.New(source(""))}

func (f functions) Intn(n int) int { return world.Vary(f.bounded.Intn(n), n) }

func (f functions) Int31n(n int32) int32 { return world.Vary(f.bounded.Int31n(n), n) }

func (f functions) Int63n(n int64) int64 { return world.Vary(f.bounded.Int63n(n), n) }

func (f functions) Perm(n int) []int {
	order := f.bounded.Perm(n)
	world.VaryOrder(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

func (f functions) Shuffle(n int, swap func(i, j int)) {
	f.bounded.Shuffle(n, swap)
	world.VaryOrder(n, swap)
}

func (functions) Seed(seed int64) {
	if g := world.Current(); g != nil {
		g.Caveat(world.Seeds)
	} else {
		rand.Seed(seed) //nolint:staticcheck // the code asks for it
	}
}

// Read is [rand.Read].
func Read(p []byte) (int, error) {
	if world.Current() == nil && !world.Preparing() {
		return rand.Read(p) //nolint:staticcheck // the code asks for it
	}
	for i := range p {
		p[i] = byte(world.Random(world.RandomNumbers))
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
		return world.Random(world.RandomNumbers)
	}
	if g != nil && g.World().Readings() > 0 {
		g.HoldFixed(world.RandomNumbers) // the seed may be the time
	}
	return s.Source64.Uint64()
}
