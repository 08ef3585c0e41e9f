// Package cryptorand stands in for crypto/rand in instrumented code, which may take the seed of a hash from it.
// Under the scheduler, and while packages are initialised, what it gives is no secret.
package cryptorand

import (
	"crypto/rand"
	"io"

	standin "github.com/interleave/interleave/harness/internal/gomodel/standin/rand"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Reader is [rand.Reader].
var Reader io.Reader = reader{}

type reader struct{}

func (reader) Read(p []byte) (int, error) {
	if world.Current() == nil && !world.Preparing() {
		return rand.Read(p)
	}
	return standin.Read(p)
}

// Read is [rand.Read].
func Read(p []byte) (int, error) { return io.ReadFull(Reader, p) }
