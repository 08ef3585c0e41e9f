// Package crew does tasks in worker processes. Instrumented code shares its package variables, so one process can
// use only one core. A process of its own also keeps a crash, or a call that reaches outside, from doing harm.
package crew

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// Crew is a number of workers, which are started when they are first needed.
type Crew struct {
	command func() *exec.Cmd
	// berths holds each worker that is free, or nil in place of one that has not been started.
	berths chan *worker
}

// New returns a crew of processes that call [Serve]. Call [Crew.Close] when done with it.
func New(size int, command func() *exec.Cmd) *Crew {
	c := &Crew{command: command, berths: make(chan *worker, size)}
	for range size {
		c.berths <- nil
	}
	return c
}

// Close ends the workers.
func (c *Crew) Close() {
	for range cap(c.berths) {
		(<-c.berths).dismiss()
	}
}

// Crash is the end of a worker in the middle of a task.
type Crash struct {
	// Doing is what the worker announced last, and Began is set if it announced anything.
	Doing string
	Began bool
	// Stderr is the end of what it printed.
	Stderr string
	State  *os.ProcessState
}

func (c *Crash) Error() string { return fmt.Sprintf("a worker ended (%v)", c.State) }

// Confined reports whether the worker was stopped at a system call that leads to files, the network or other processes.
func (c *Crash) Confined() bool { return strings.Contains(c.Stderr, "SIGSYS: bad system call") }

// ErrNeverStarted says that a worker did not get as far as [Serve].
var ErrNeverStarted = fmt.Errorf("the package was still being initialised after %v: look at its init functions", StartLimit)

// StartLimit is how long a program may take to be initialised.
const StartLimit = 30 * time.Second

// Map does the tasks, which must not depend on each other, and returns the replies in their order. Done, if not
// nil, sees each as it comes. If tasks fail, the error is that of the first, and the replies are those before it.
func Map[T, R any](ctx context.Context, c *Crew, tasks []T, done func(*R)) ([]R, error) {
	replies, failures := make([]R, len(tasks)), make([]error, len(tasks))
	var running sync.WaitGroup
	var mutex sync.Mutex
	failed := false
	for i := range tasks {
		w := <-c.berths
		mutex.Lock()
		if failed {
			mutex.Unlock()
			c.berths <- w
			break
		}
		mutex.Unlock()
		running.Go(func() {
			w, err := c.perform(ctx, w, tasks[i], &replies[i])
			mutex.Lock()
			defer mutex.Unlock()
			failures[i], failed = err, failed || err != nil
			if err == nil && done != nil {
				done(&replies[i])
			}
			c.berths <- w
		})
	}
	running.Wait()
	for i, err := range failures {
		if err != nil {
			return replies[:i], err
		}
	}
	return replies, nil
}

// perform has the worker do a task, and returns it if it lives. After a crash a fresh worker repeats the task,
// and announces all that it does.
func (c *Crew) perform(ctx context.Context, w *worker, task, reply any) (*worker, error) {
	var err error
	for _, announce := range []bool{false, true} {
		if w == nil {
			if w, err = start(ctx, c.command()); err != nil {
				return nil, err
			}
		}
		if err = w.ask(ctx, order[any]{task, announce}, reply); err == nil {
			return w, nil
		}
		w.dismiss()
		w = nil
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return nil, err
}

type worker struct {
	cmd        *exec.Cmd
	input      io.WriteCloser
	output     *bufio.Reader
	complaints Tail
}

func start(ctx context.Context, cmd *exec.Cmd) (*worker, error) {
	w := &worker{cmd: cmd}
	cmd.Stderr, cmd.WaitDelay = &w.complaints, time.Second
	cmd.Env = append(cmd.Environ(), "GOTRACEBACK=single")
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, ctx.Err()); err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("the program could not be run: %w", err)
	}
	w.input, w.output = input, bufio.NewReader(output)
	ctx, cancel := context.WithTimeoutCause(ctx, StartLimit, ErrNeverStarted)
	defer cancel()
	if err := w.listen(ctx, new(bool)); err != nil {
		w.dismiss()
		return nil, err
	}
	return w, nil
}

func (w *worker) ask(ctx context.Context, o order[any], reply any) error {
	text, err := json.Marshal(o)
	if err != nil {
		return err
	}
	_, _ = w.input.Write(append(text, '\n')) // a worker that has ended shows in its output
	return w.listen(ctx, reply)
}

// listen reads up to the next reply. The code under test may have printed lines of its own.
func (w *worker) listen(ctx context.Context, reply any) error {
	defer context.AfterFunc(ctx, func() { _ = w.cmd.Process.Kill() })()
	crash := &Crash{}
	for {
		line, err := w.output.ReadBytes('\n')
		if err != nil {
			break
		}
		if text, ok := bytes.CutPrefix(line, []byte(replyPrefix)); ok {
			return json.Unmarshal(text, reply)
		}
		if text, ok := bytes.CutPrefix(line, []byte(announcePrefix)); ok {
			crash.Doing, crash.Began = string(bytes.TrimSpace(text)), true
		}
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	_ = w.cmd.Wait() // the state says how it went
	crash.Stderr, crash.State = w.complaints.String(), w.cmd.ProcessState
	return crash
}

func (w *worker) dismiss() {
	if w != nil && w.cmd.ProcessState == nil {
		_ = w.cmd.Process.Kill() // it may have ended
		_ = w.cmd.Wait()
	}
}

// Tail keeps the end of what is written to it.
type Tail struct{ text []byte }

func (t *Tail) Write(p []byte) (int, error) {
	const kept = 1 << 20
	t.text = append(t.text, p...)
	if len(t.text) > 2*kept {
		t.text = bytes.Clone(t.text[len(t.text)-kept:])
	}
	return len(p), nil
}

func (t *Tail) String() string { return string(t.text) }
