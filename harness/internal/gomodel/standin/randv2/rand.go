// Package randv2 stands in for the functions of math/rand/v2 in instrumented code.
package randv2

import (
	"math/rand/v2"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

type source struct{}

func (source) Uint64() uint64 { return world.Random() }

// Global has the package's functions as its methods, N aside. It is safe for concurrent use.
var Global = rand.New(source{})

// N is [rand.N].
func N[Int ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n Int) Int {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return Int(Global.Uint64N(uint64(n)))
}
