package anytype

import (
	"testing"

	"github.com/interleave/interleave/harness"
)

func TestPropertyStock(t *testing.T) { harness.CheckType(t, New) }
