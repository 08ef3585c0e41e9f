package counter

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

func TestPropertyCounter(t *testing.T) {
	harness.Check(t, spec.Counter, harness.Algorithm(New), harness.LockFree())
}
