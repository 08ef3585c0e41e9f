// Package time stands in for the parts of the standard one that use the clock, in instrumented code.
package time

import (
	"reflect"
	"time"
	"unsafe"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Now is [time.Now].
func Now() time.Time {
	switch g := world.Current(); {
	case g != nil:
		return g.Now()
	case world.Preparing():
		return atEpoch()
	default:
		return time.Now()
	}
}

// atEpoch returns the epoch, with the real reading of the monotonic clock. Under the scheduler times have no such
// reading, so that they are compared with the epoch; elsewhere they are compared with the real time.
func atEpoch() time.Time {
	type layout struct {
		wall      uint64
		monotonic int64
		_         *time.Location
	}
	now := time.Now()
	epoch := now.Add(world.Epoch.Sub(now))
	(*layout)(unsafe.Pointer(&epoch)).monotonic = (*layout)(unsafe.Pointer(&now)).monotonic
	return epoch
}

// Since is [time.Since].
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until is [time.Until].
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// Sleep is [time.Sleep].
func Sleep(d time.Duration) {
	if g := world.Current(); g != nil {
		g.Sleep(d)
	} else {
		time.Sleep(d)
	}
}

// virtual is a timer that was made under the scheduler, or else the zero value.
type virtual struct{ timer *world.Timer }

func (v *virtual) start(g *world.G, d, period time.Duration) <-chan time.Time {
	ch := make(chan time.Time, world.TimerBuffer())
	v.timer = &world.Timer{Chan: g.Made(reflect.ValueOf(ch).UnsafePointer(), 1), Period: period}
	g.Step()
	g.Set(v.timer, d)
	return ch
}

// change stops the timer, and sets it again if a duration is given. It reports whether it was pending.
func (v *virtual) change(method string, d ...time.Duration) (pending bool) {
	g := world.Current()
	switch {
	case g == nil:
		return false // the execution is over
	case v.timer == nil:
		g.Unsupported("uses a timer that was not made by its constructor or its operations")
	}
	s := world.Visit(g, v)
	if len(d) == 0 {
		pending = g.Stop(v.timer)
	} else {
		if v.timer.Period > 0 {
			v.timer.Period = d[0]
		}
		pending = g.Set(v.timer, d[0])
	}
	if g.Tracing() {
		g.NoteCall(g.Name(s, "timer"), method, nil, pending)
	}
	return pending
}

// Timer is [time.Timer].
type Timer struct {
	C <-chan time.Time

	original *time.Timer
	virtual  virtual
}

// NewTimer is [time.NewTimer].
func NewTimer(d time.Duration) *Timer {
	t := &Timer{}
	if g := world.Current(); g != nil {
		t.C = t.virtual.start(g, d, 0)
	} else {
		t.original = time.NewTimer(d)
		t.C = t.original.C
	}
	return t
}

// After is [time.After].
func After(d time.Duration) <-chan time.Time { return NewTimer(d).C }

// AfterFunc is [time.AfterFunc].
func AfterFunc(d time.Duration, f func()) *Timer {
	g := world.Current()
	if g == nil {
		return &Timer{original: time.AfterFunc(d, f)}
	}
	w := g.World()
	timer := &world.Timer{Action: func(clock world.Clock) { w.Launch(clock, f) }}
	g.Step()
	g.Set(timer, d)
	return &Timer{virtual: virtual{timer}}
}

// Stop is [time.Timer.Stop].
func (t *Timer) Stop() bool {
	if t.virtual.timer == nil && (t.original == nil || world.Current() == nil) {
		return t.original.Stop()
	}
	return t.virtual.change("Stop")
}

// Reset is [time.Timer.Reset].
func (t *Timer) Reset(d time.Duration) bool {
	if t.virtual.timer == nil && (t.original == nil || world.Current() == nil) {
		return t.original.Reset(d)
	}
	return t.virtual.change("Reset", d)
}

// Ticker is [time.Ticker].
type Ticker struct {
	C <-chan time.Time

	original *time.Ticker
	virtual  virtual
}

// NewTicker is [time.NewTicker].
func NewTicker(d time.Duration) *Ticker {
	t := &Ticker{}
	if g := world.Current(); g != nil && d > 0 {
		t.C = t.virtual.start(g, d, d)
	} else {
		t.original = time.NewTicker(d)
		t.C = t.original.C
	}
	return t
}

// Tick is [time.Tick].
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// Stop is [time.Ticker.Stop].
func (t *Ticker) Stop() {
	switch {
	case t.original != nil && world.Current() == nil:
		t.original.Stop()
	case t.C != nil:
		t.virtual.change("Stop")
	}
}

// Reset is [time.Ticker.Reset].
func (t *Ticker) Reset(d time.Duration) {
	switch {
	case d <= 0:
		panic("non-positive interval for Ticker.Reset")
	case t.original != nil && world.Current() == nil:
		t.original.Reset(d)
	default:
		t.virtual.change("Reset", d)
	}
}
