// Package context stands in for the parts of the standard one that cancel, in instrumented code.
package context

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/standin/lang"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// node is a context that was made under the scheduler. It wraps an original that nothing else cancels, which
// keeps the values and the cause.
type node struct {
	context.Context
	finish context.CancelCauseFunc

	world    *world.World
	done     *world.Chan
	err      error
	deadline time.Time
	timer    *world.Timer
	parent   context.Context
	// followers are told of the cancellation.
	followers []*follower
}

type follower struct {
	tell func(clock world.Clock, err, cause error)
}

type nodeKey struct{}

func (n *node) Value(key any) any {
	if key == (nodeKey{}) {
		return n
	}
	return n.Context.Value(key)
}

func (n *node) Deadline() (time.Time, bool) {
	if !n.deadline.IsZero() {
		return n.deadline, true
	}
	return n.parent.Deadline()
}

func (n *node) Err() error {
	if g := world.Current(); g != nil {
		g.Step()
		g.Poll(n.done.Timer())
		if closed := g.Closed(n.done); g.Tracing() && closed {
			g.Note("Err() = " + n.err.Error())
		} else if g.Tracing() {
			g.Note("Err() = nil")
		}
	}
	if n.Context.Err() == nil {
		return nil
	}
	return n.err
}

func (n *node) cancel(clock world.Clock, err, cause error) {
	if n.err != nil {
		return
	}
	n.err = err
	if cause == nil {
		cause = err
	}
	n.finish(cause)
	n.done.Shut(clock)
	if n.timer != nil {
		n.world.Disarm(n.timer)
	}
	for _, f := range n.followers {
		f.tell(clock, err, cause)
	}
}

func (n *node) cancelNow(cause error) {
	g := world.Current()
	if g == nil {
		return // the execution is over
	}
	g.Step()
	if g.Tracing() {
		g.Note("cancels a context")
	}
	if !g.Closed(n.done) {
		n.cancel(released(g), context.Canceled, cause)
	}
}

func released(g *world.G) (clock world.Clock) {
	g.Release(&clock)
	return clock
}

// follow has tell called when the context is cancelled. Stop reports whether it has prevented that.
func follow(ctx context.Context, g *world.G, tell func(world.Clock, error, error)) (stop func() bool) {
	settled := false
	f := &follower{func(clock world.Clock, err, cause error) {
		if !settled {
			settled = true
			tell(clock, err, cause)
		}
	}}
	done := ctx.Done()
	n, _ := ctx.Value(nodeKey{}).(*node)
	g.Step()
	switch {
	case done == nil:
	case n == nil || n.Done() != done:
		g.Go(func() {
			world.Current().Hide() // the original's ends with the context that follows, and this one does not
			lang.Receive(done, "Done()")
			err := ctx.Err()
			f.tell(released(world.Current()), err, context.Cause(ctx))
		})
	case g.Closed(n.done):
		f.tell(released(g), n.err, context.Cause(n.Context))
	default:
		n.followers = append(slices.Clip(n.followers), f)
	}
	return func() bool {
		if g := world.Current(); g != nil {
			g.Changed(world.Visit(g, f), 0)
			if n != nil {
				g.Closed(n.done)
			}
		}
		prevented := !settled
		settled = true
		return prevented
	}
}

func derive(parent context.Context, g *world.G) *node {
	n := &node{world: g.World(), parent: parent}
	n.Context, n.finish = context.WithCancelCause(context.WithoutCancel(parent))
	n.done = g.Made(reflect.ValueOf(n.Done()).UnsafePointer(), 0)
	if leader, _ := parent.Value(nodeKey{}).(*node); leader != nil && leader.Done() == parent.Done() {
		g.Follow(n.done, leader.done)
	}
	follow(parent, g, n.cancel)
	return n
}

// outside guards the cancellation of a context that is older than any execution.
func outside(cancel context.CancelCauseFunc) context.CancelCauseFunc {
	return func(cause error) {
		lang.Unmodelled(cancel, "cancels a context that was not made by its constructor or its operations")(cause)
	}
}

// WithCancelCause is [context.WithCancelCause].
func WithCancelCause(parent context.Context) (context.Context, context.CancelCauseFunc) {
	if g := world.Current(); g != nil {
		n := derive(parent, g)
		return n, n.cancelNow
	}
	ctx, cancel := context.WithCancelCause(parent)
	return ctx, outside(cancel)
}

// WithCancel is [context.WithCancel].
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := WithCancelCause(parent)
	return ctx, func() { cancel(nil) }
}

// WithDeadlineCause is [context.WithDeadlineCause].
func WithDeadlineCause(parent context.Context, deadline time.Time, cause error) (context.Context, context.CancelFunc) {
	if g := world.Current(); g != nil {
		now := g.Now()
		return expiring(parent, g, now, deadline.Sub(now), cause)
	}
	return context.WithDeadlineCause(parent, deadline, cause)
}

// WithTimeoutCause is [context.WithTimeoutCause].
func WithTimeoutCause(parent context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	if g := world.Current(); g != nil {
		return expiring(parent, g, g.Now(), d, cause)
	}
	return context.WithTimeoutCause(parent, d, cause)
}

func expiring(parent context.Context, g *world.G, now time.Time, d time.Duration, cause error) (context.Context, context.CancelFunc) {
	n := derive(parent, g)
	if earlier, has := parent.Deadline(); !has || earlier.After(now.Add(d)) {
		n.deadline = now.Add(d)
	}
	if n.err == nil && !n.deadline.IsZero() {
		n.timer = &world.Timer{Chan: n.done, Action: func(clock world.Clock) { n.cancel(clock, context.DeadlineExceeded, cause) }}
		g.Set(n.timer, d)
	}
	return n, func() { n.cancelNow(nil) }
}

// WithDeadline is [context.WithDeadline].
func WithDeadline(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
	return WithDeadlineCause(parent, deadline, nil)
}

// WithTimeout is [context.WithTimeout].
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	return WithTimeoutCause(parent, d, nil)
}

// Cause is [context.Cause].
func Cause(ctx context.Context) error {
	if world.Current() != nil && ctx.Err() == nil {
		return nil
	}
	return context.Cause(ctx)
}

// AfterFunc is [context.AfterFunc].
func AfterFunc(ctx context.Context, f func()) (stop func() bool) {
	g := world.Current()
	if g == nil {
		return context.AfterFunc(ctx, f)
	}
	w, registered := g.World(), released(g)
	return follow(ctx, g, func(clock world.Clock, _, _ error) {
		w.Launch(clock, func() {
			world.Current().Acquire(registered)
			f()
		})
	})
}
