package engine

import (
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/engine/sched"
	"github.com/interleave/interleave/harness/internal/engine/search"
)

// Tuning holds the settings that only our own packages can set, by way of [NewOption].
type Tuning struct {
	// ShrinkSteps, if not 0, replaces the subject's budget for shrinking. A long workload gets less.
	ShrinkSteps int
	// ExtraSteps lets an operation of an algorithm outlast the step limit by so much, as one of plain Go may.
	ExtraSteps int
	// AllowStandstill lets calls wait for ever, so that safety is decided on its own.
	AllowStandstill bool
	// PositiveValues keeps zero, negative and very large values from plain Go.
	PositiveValues bool

	// tirelessGoroutines is for a replay that was stored without asking whether goroutines stop.
	tirelessGoroutines bool
}

// NewOption returns a harness.Option. Package harness sets it, so that it need export nothing for that.
var NewOption func(apply func(*Options)) any

func (t *Tuning) applyTo(c *run.Config) {
	c.ExtraSteps, c.AllowStandstill = t.ExtraSteps, t.AllowStandstill
	// A call that waits for a goroutine is no more lock-free than one that waits for a process.
	c.GoroutinesStop = c.Progress != sched.Blocking && !c.Subject.CrashesByDefault && !t.tirelessGoroutines
}

func (c *check) shrinkSteps(found *search.Finding) int {
	const fewOperations = 64
	switch {
	case c.ShrinkSteps == 0:
		return c.config.Subject.ShrinkSteps
	case found.Property == c.config.Claim():
		return c.ShrinkSteps
	default: // judging a long history costs far more than its steps do
		return c.ShrinkSteps / (1 + found.Workload.Operations()/fewOperations)
	}
}
