package harness

import (
	"context"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/gomodel/plain"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Subject is an implementation under test. The harness calls those of its methods that the
// specification has operations for.
type Subject struct {
	inner run.Subject
	// plain is set for plain Go.
	plain *plain.Subject
}

// Algorithm returns the subject that build makes from the base objects of package mem. Build is called
// once for each process in each execution, and may be called from several goroutines at once.
func Algorithm[T any](build func(*mem.Process) T) Subject {
	if build == nil {
		return Subject{}
	}
	return Subject{inner: run.Algorithm(func(p *memory.Process) T { return build((*mem.Process)(p)) })}
}

// Run checks the subject against the specification, outside a test. If the context ends first, the
// result is inconclusive, or else the violation as far as it was shrunk.
func Run(ctx context.Context, s *spec.Spec, subject Subject, options ...Option) *reports.Result {
	testbody.RefuseCheck()
	if subject.plain != nil {
		return subject.plain.Run(ctx, s, resolveOptions(s, options))
	}
	return engine.Run(ctx, s, subject.inner, resolveOptions(s, options))
}

// Replay repeats a stored violation. Give it the specification, subject and options of the check that
// found it. If the code has changed, the result says at which step the replay diverged.
func Replay(ctx context.Context, replay *reports.Replay, s *spec.Spec, subject Subject, options ...Option) *reports.Result {
	o := resolveOptions(s, append([]Option{Named(replay.Name)}, options...))
	if subject.plain != nil {
		return subject.plain.Replay(ctx, replay, s, o)
	}
	return engine.Replay(ctx, replay, s, subject.inner, o)
}

func resolveOptions(s *spec.Spec, options []Option) *engine.Options {
	o := &engine.Options{Seed: 1}
	if s != nil {
		o.Name = s.Name()
	}
	for _, option := range options {
		if option.apply != nil {
			option.apply(o)
		}
	}
	return o
}
