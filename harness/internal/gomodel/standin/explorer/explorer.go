// Package explorer is linked into each test binary in which test bodies may be searched. It is among the stand-ins
// because it must be importable from any module, and see the same ones as the tests do.
package explorer

import (
	"github.com/interleave/interleave/harness/internal/gomodel/standin/context"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
)

func init() { testbody.Link(context.WithCancel) }
