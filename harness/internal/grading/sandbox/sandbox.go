// Package sandbox runs a program that is not trusted, within limits. On Linux it also keeps the program
// from other files, other processes and the network.
//
// The program's standard input is the writing end of a pipe. Each line break written there tells that it
// is getting on, and all else is its report.
package sandbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Limits are what a program may use. Only Wall is measured by the clock.
type Limits struct {
	// CPU is the processor time for each process.
	CPU time.Duration
	// Stall is how long the program may compute or sleep without telling that it is getting on. Time in
	// which it waits for a processor does not count. Zero is no limit.
	Stall time.Duration
	Wall  time.Duration
	// Memory and Output are in bytes.
	Memory, Output int64
}

// Command is a program to run.
type Command struct {
	Path string
	// Args begins with the program's name. Env is its whole environment.
	Args, Env []string
	// Dir is its working folder. If it is confined, it can read that folder and nothing else.
	Dir      string
	Confined bool
	Limits
}

// Cause is why a program ended.
type Cause int

// The causes. A program can be blamed for those up to Flooded; the rest may be the machine's fault.
const (
	Exited Cause = iota
	Stalled
	OutOfMemory
	Flooded
	OutOfCPU
	OutOfTime
	Killed
)

// Exit is how a program ended.
type Exit struct {
	Cause  Cause
	Status int
	Report []byte
	// Head and Tail are the ends of what it printed, which was Printed bytes in all.
	Head, Tail []byte
	Printed    int64
}

const (
	mostReported = 64 << 20
	keptHead     = 2 << 10
	keptTail     = 256 << 10 // the traceback that follows a fatal error is long
	// launchFault begins the report of a launcher that could not start the program.
	launchFault = "\x00launch: "
)

// Run runs the program to its end. An error is never the program's fault.
func Run(ctx context.Context, c Command) (*Exit, error) {
	cmd, err := command(c)
	if err != nil {
		return nil, err
	}
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }()
	w := &watch{Limits: c.Limits}
	cmd.Dir, cmd.Env = c.Dir, append([]string{}, c.Env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = writer, w, w, time.Minute

	// Linux ends the child along with the thread that started it, so that thread must last.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	err = cmd.Start()
	_ = writer.Close()
	if err != nil {
		return nil, fmt.Errorf("cannot start a process: %w", err)
	}
	var helpers sync.WaitGroup
	watching, stop := context.WithCancel(ctx)
	helpers.Go(func() { w.listen(reader) })
	ended := make(chan struct{})
	helpers.Go(func() {
		w.exit.Cause = w.poll(watching, cmd.Process.Pid)
		select {
		case <-ended:
		default:
			kill(cmd.Process)
		}
	})
	err = cmd.Wait()
	close(ended)
	stop()
	helpers.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if cmd.ProcessState == nil {
		return nil, err
	}
	return w.conclude(cmd.ProcessState)
}

// watch follows one running program.
type watch struct {
	Limits
	beats, printed atomic.Int64
	exit           Exit
}

// Write takes in what the program prints.
func (w *watch) Write(data []byte) (int, error) {
	w.printed.Add(int64(len(data)))
	e := &w.exit
	e.Head = append(e.Head, data[:min(len(data), keptHead-len(e.Head))]...)
	e.Tail = append(e.Tail, data...)
	if len(e.Tail) > 2*keptTail {
		e.Tail = e.Tail[:copy(e.Tail, e.Tail[len(e.Tail)-keptTail:])]
	}
	return len(data), nil
}

func (w *watch) listen(pipe io.Reader) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := pipe.Read(buffer)
		if bytes.Contains(buffer[:n], []byte("\n")) {
			w.beats.Add(1)
		}
		if len(w.exit.Report) > mostReported {
			w.printed.Add(w.Output + 1) // such a report is a flood too
		} else {
			w.exit.Report = append(w.exit.Report, bytes.ReplaceAll(buffer[:n], []byte("\n"), nil)...)
		}
		if err != nil {
			return
		}
	}
}

// usage is what a process has used so far.
type usage struct {
	cpu    time.Duration
	memory int64
	asleep bool
}

// poll returns when the program passes a limit, or the context ends. It counts polls and does not read
// the clock, so that a machine that was suspended or starved costs the program nothing.
func (w *watch) poll(ctx context.Context, pid int) Cause {
	const interval = 50 * time.Millisecond
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var last usage
	var beats, peak int64
	var stalled, silent, elapsed time.Duration
	for {
		select {
		case <-ctx.Done():
			return Exited
		case <-ticker.C:
		}
		now, measured := measure(pid, last)
		// What fresh memory costs depends on the machine, and there is a limit on that anyway.
		if now.memory > peak+1<<20 {
			peak = now.memory
		} else {
			stalled += min(max(0, now.cpu-last.cpu), 2*interval)
		}
		if now.asleep {
			stalled += interval
		}
		last, elapsed, silent = now, elapsed+interval, silent+interval
		if latest := w.beats.Load(); latest != beats {
			beats, stalled, silent = latest, 0, 0
		}
		const slack = 6 // how much slower than its processor time an unmeasured program may run
		switch {
		case w.printed.Load() > w.Output:
			return Flooded
		case now.memory > w.Memory:
			return OutOfMemory
		case w.Stall > 0 && stalled > w.Stall:
			return Stalled
		case now.cpu > w.CPU:
			return OutOfCPU
		case elapsed > w.Wall, !measured && w.Stall > 0 && silent > slack*w.Stall:
			return OutOfTime
		}
	}
}

func (w *watch) conclude(state *os.ProcessState) (*Exit, error) {
	e := &w.exit
	if reason, ok := bytes.CutPrefix(e.Report, []byte(launchFault)); ok {
		return nil, errors.New(string(reason))
	}
	e.Status, e.Printed = state.ExitCode(), w.printed.Load()
	switch {
	case e.Printed > w.Output: // whether or not a poll came in time to see it
		e.Cause = Flooded
	case e.Cause != Exited || e.Status >= 0:
	case state.UserTime()+state.SystemTime() >= w.CPU:
		e.Cause = OutOfCPU
	default:
		e.Cause = Killed
	}
	return e, nil
}
