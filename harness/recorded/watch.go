package recorded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

// watch keeps work within its limits, and tells how it stands.
type watch struct {
	timeout  time.Duration
	memory   int64
	progress func(string)

	measuring                      sync.Mutex
	stop                           atomic.Int32
	size, read, operations, states atomic.Int64
}

// Why a watch stopped the work.
const (
	running = iota
	interrupted
	outOfTime
	outOfMemory
)

var errStopped = errors.New("stopped")

func newWatch(o Options) *watch {
	return &watch{timeout: cmp.Or(o.Timeout, DefaultTimeout), memory: cmp.Or(o.Memory, DefaultMemory), progress: o.Progress}
}

// over watches over the work until it ends. It gives up, and reports false, on work that does not
// stop when told to: soon if it waits for input, and otherwise after a while.
func (w *watch) over(ctx context.Context, work func()) bool {
	const interval, patience = 10 * time.Millisecond, 500 * time.Millisecond
	if ctx.Err() != nil {
		w.stop.Store(interrupted)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	start, waited := time.Now(), time.Duration(0)
	for {
		select {
		case <-done:
			return true
		case <-ticker.C:
		}
		switch {
		case w.stop.Load() != running:
			waited += interval
			if waited > patience && w.operations.Load() == 0 || waited > 10*patience {
				return false
			}
		case ctx.Err() != nil:
			w.stop.Store(interrupted)
		case time.Since(start) > w.timeout:
			w.stop.Store(outOfTime)
		default:
			w.checkMemory()
			if w.progress != nil {
				w.progress(w.status(time.Since(start)))
			}
		}
	}
}

// memoryHeld returns how much the runtime has of the system's memory, garbage included.
func memoryHeld() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

// usable is the limit without the program's own code, which is resident too.
func (w *watch) usable() int64 {
	const program = 16 << 20
	return w.memory - min(program, w.memory/3)
}

// checkMemory stops the work once it holds three quarters of the limit without garbage. The rest is for
// the next slice that grows, which for a while is there twice.
func (w *watch) checkMemory() {
	w.measuring.Lock() // the work waits here while its garbage is collected
	defer w.measuring.Unlock()
	if w.stop.Load() != running || memoryHeld() < w.usable()/8*7 {
		return
	}
	debug.FreeOSMemory()
	if memoryHeld() > w.usable()/4*3 {
		w.stop.CompareAndSwap(running, outOfMemory)
	}
}

func (w *watch) status(elapsed time.Duration) string {
	const mebibyte = 1 << 20
	if operations := w.operations.Load(); operations > 0 {
		return fmt.Sprintf("judging %d operations: %d states, %d MiB, %v of %v",
			operations, w.states.Load(), memoryHeld()/mebibyte, elapsed.Truncate(time.Second), w.timeout)
	}
	if size := w.size.Load(); size > 0 {
		return fmt.Sprintf("reading: %d%%", 100*w.read.Load()/size)
	}
	return fmt.Sprintf("reading: %d MiB", w.read.Load()/mebibyte)
}

func (w *watch) poll(states int) bool {
	const between = 1024 // states, between looks at the memory
	if total := w.states.Add(int64(states)); total%between < int64(states) {
		w.checkMemory()
	}
	return w.stop.Load() == running
}

func (w *watch) reason() string {
	switch w.stop.Load() {
	case outOfTime:
		return fmt.Sprintf("the time limit of %v ran out", w.timeout)
	case outOfMemory:
		return fmt.Sprintf("the memory limit of %d MiB was reached", w.memory>>20)
	default:
		return "the check was interrupted"
	}
}

func (w *watch) remedy() string {
	switch w.stop.Load() {
	case outOfTime:
		return ": raise it with --timeout, or record a shorter history with distinct values"
	case outOfMemory:
		return ": raise it with --memory, or record a shorter history with distinct values"
	default:
		return ""
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// reader returns r, counted, and cut short when the work must stop.
func (w *watch) reader(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		w.checkMemory()
		if w.stop.Load() != running {
			return 0, errStopped
		}
		n, err := r.Read(p)
		w.read.Add(int64(n))
		return n, err
	})
}
