package syncmap

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

func TestPropertyMap(t *testing.T) {
	harness.Check(t, spec.Map, harness.Object(New))
}
