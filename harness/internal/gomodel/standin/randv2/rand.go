// Package randv2 stands in for the functions of math/rand/v2 in instrumented code.
package randv2

import (
	"math/rand/v2"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// source is what its draws hold fixed, if anything.
type source string

func (s source) Uint64() uint64 { return world.Random(string(s)) }

// functions has the package's functions as its methods. The search can try every outcome of those with a small bound.
type functions struct {
	*rand.Rand
	bounded *rand.Rand
}

// Global is safe for concurrent use.
var Global = functions{rand.New(source(world.RandomNumbers)), rand.New(source(""))}

func (f functions) IntN(n int) int { return world.Vary(f.bounded.IntN(n), n) }

func (f functions) Int32N(n int32) int32 { return world.Vary(f.bounded.Int32N(n), n) }

func (f functions) Int64N(n int64) int64 { return world.Vary(f.bounded.Int64N(n), n) }

func (f functions) UintN(n uint) uint { return world.Vary(f.bounded.UintN(n), n) }

func (f functions) Uint32N(n uint32) uint32 { return world.Vary(f.bounded.Uint32N(n), n) }

func (f functions) Uint64N(n uint64) uint64 { return world.Vary(f.bounded.Uint64N(n), n) }

func (f functions) Perm(n int) []int {
	order := f.bounded.Perm(n)
	world.VaryOrder(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

func (f functions) Shuffle(n int, swap func(i, j int)) {
	f.bounded.Shuffle(n, swap)
	world.VaryOrder(n, swap)
}

// N is [rand.N].
func N[Int ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n Int) Int {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return Int(Global.Uint64N(uint64(n)))
}
