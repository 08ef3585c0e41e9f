package run

import (
	"math"
	"slices"

	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
)

// Config is what is run, and what it is held to.
type Config struct {
	Spec     *spec.Spec
	Subject  Subject
	Property properties.Property
	Rules    memory.Rules
	Bounds   []Bound
	Fairness Fairness
	// Unjudged lets every history pass, so that only faults and claims of progress are checked.
	Unjudged bool
	// AllowStandstill lets calls wait for ever where no progress is claimed.
	AllowStandstill bool
	// ExtraSteps is [sched.Needs.ExtraSteps] for an instance that states no needs.
	ExtraSteps int
	sched.Settings
}

// Bound is a claim about the steps that operations take.
type Bound struct {
	// Property is what is broken when the bound is passed.
	Property string
	// Operations names those that it holds for; none means all.
	Operations []string
	// Steps gives the bound in a system of n processes, of which k take part.
	Steps func(n, k int) int
}

// BoundOn returns the tightest bound on the operation, and the property that it belongs to.
func (c *Config) BoundOn(op *spec.Operation, n, k int) (steps int, property string) {
	steps = math.MaxInt
	for _, bound := range c.Bounds {
		if len(bound.Operations) == 0 && !op.Waits || slices.Contains(bound.Operations, op.Name) {
			if limit := bound.Steps(n, k); limit < steps {
				steps, property = limit, bound.Property
			}
		}
	}
	return steps, property
}

// PrefixClosed reports whether a history that breaks the property goes on breaking it whatever comes
// next. A crash then shows nothing that a long pause does not.
func (c *Config) PrefixClosed() bool {
	switch c.Property {
	case properties.Linearizable, properties.Regular, properties.Safe, properties.Opaque:
		return true
	default:
		return false
	}
}

// Claim returns the name of the property of progress that is claimed, or "".
func (c *Config) Claim() string {
	return [...]string{"", "obstruction-free", "lock-free", "wait-free"}[c.Progress]
}

// StillRunning is why a check of plain Go is undecided when an operation outlasts all limits without looping.
const StillRunning = "an operation was still running after millions of steps. It was not seen to go in circles, " +
	"so it may be endless or only very long"

// The properties that every check includes.
const (
	NoPanic    = "no-panic"
	NoDeadlock = "no-deadlock"
	NoLivelock = "no-livelock"
	StepLimit  = "step-limit"
)
