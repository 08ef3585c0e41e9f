package harness

import (
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
)

func init() { engine.NewOption = func(apply func(*engine.Options)) any { return Option{apply} } }

// IgnoreResults lets operations return anything, so that a wrong result cannot hide a fault of progress.
// Claims of progress, step bounds, rules on base objects, panics and deadlocks are still checked.
func IgnoreResults() Option { return Option{func(o *engine.Options) { o.Unjudged = true }} }

// Patience sets how long one execution may take by the clock before the check ends as inconclusive.
// The default is 20 seconds. Raise it under a debugger, or where something else watches for hangs.
func Patience(limit time.Duration) Option {
	return Option{func(o *engine.Options) { o.Patience = limit }}
}
