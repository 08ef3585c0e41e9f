// Package folder judges recorded histories by a specification that is a folder of Go. It builds a program
// of the folder, and so needs the Go toolchain. From Go itself, pass the specification to package recorded.
package folder

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/recorded"
	"github.com/interleave/interleave/reports"
)

// Spec is a folder's specification, built.
type Spec struct {
	// Initial, if it is not empty, is the state to start in, as [recorded.WithInitial] takes it.
	Initial string
	// Log gets what the folder's code prints.
	Log     io.Writer
	program string
}

// Build builds the package in dir. As with the grader, it has a variable Spec, or else a function New that
// returns a sequential implementation. The capacity is for a New that takes one, and is otherwise 0.
func Build(ctx context.Context, dir string, capacity int) (*Spec, error) {
	program, err := build.Executable(ctx, build.Program{Dir: dir, Main: func(pkg *types.Package) (string, error) {
		form, err := build.SpecFormOf(pkg)
		expression := "own.Spec"
		switch {
		case err != nil:
			return "", err
		case (form == build.SizedSolution) != (capacity > 0):
			return "", errors.New("a capacity goes with a func New(capacity int), and only with that: give or drop --capacity")
		case form == build.Solution:
			expression = fmt.Sprintf("spec.FromType(%q, own.New)", pkg.Name())
		case form == build.SizedSolution:
			expression = fmt.Sprintf("spec.FromType(%q, given(own.New, %d))", pkg.Name(), capacity)
		}
		return fmt.Sprintf(mainSource, pkg.Path(), expression), nil
	}})
	if err != nil {
		return nil, fmt.Errorf("the spec in %s: %w", dir, err)
	}
	return &Spec{program: program}, nil
}

// mainSource uses only what is exported, since a package under internal needs the program beside it.
const mainSource = `package main

import (
	"context"
	"encoding/json"
	"os"
	"os/signal"
	"runtime/debug"

	"github.com/interleave/interleave/harness/recorded"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
	own %q
)

func given[T any](build func(int) T, n int) func() T { return func() T { return build(n) } }

func main() {
	var request struct {
		recorded.Options
		Name, Initial string
		Opens         bool
	}
	text, err := os.ReadFile(os.Args[1])
	if err != nil || json.Unmarshal(text, &request) != nil {
		panic("the request cannot be read")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	debug.SetMemoryLimit(request.Memory)
	var s *spec.Spec = %s
	if request.Initial != "" && s != nil {
		s, err = recorded.WithInitial(s, request.Initial)
	}
	request.Spec = s
	var result *reports.Result
	switch {
	case err != nil:
		result = &reports.Result{Version: reports.Version, Name: request.Name, Verdict: reports.Error, Message: err.Error()}
	case request.Opens:
		result = recorded.CheckFile(ctx, request.Name, request.Options)
	default:
		result = recorded.Check(ctx, request.Name, os.Stdin, request.Options)
	}
	text, err = json.Marshal(result)
	if err != nil || os.WriteFile(os.Args[1], text, 0o600) != nil {
		panic("the result cannot be written")
	}
}
`

// CheckFile is [recorded.CheckFile] with this specification. Options.Spec and Progress are not used.
func (s *Spec) CheckFile(ctx context.Context, path string, o recorded.Options) *reports.Result {
	return s.Check(ctx, path, nil, o)
}

// Check is [recorded.Check] with this specification. Options.Spec and Progress are not used.
func (s *Spec) Check(ctx context.Context, name string, r io.Reader, o recorded.Options) *reports.Result {
	result, err := s.run(ctx, name, r, o)
	switch {
	case err == nil:
		return result
	case ctx.Err() != nil:
		return &reports.Result{Version: reports.Version, Name: name, Verdict: reports.Inconclusive, Message: "the check was interrupted"}
	default:
		return &reports.Result{Version: reports.Version, Name: name, Verdict: reports.Error, Message: name + ": " + err.Error()}
	}
}

func (s *Spec) run(ctx context.Context, name string, r io.Reader, o recorded.Options) (*reports.Result, error) {
	const grace = 10 * time.Second
	if o.Timeout == 0 {
		o.Timeout = recorded.DefaultTimeout
	}
	if o.Memory == 0 {
		o.Memory = recorded.DefaultMemory
	}
	request, err := json.Marshal(map[string]any{
		"Name": name, "Opens": r == nil, "Initial": s.Initial, "Property": o.Property, "Format": o.Format,
		"Readings": o.Readings, "Classes": o.Classes, "Timeout": o.Timeout, "Memory": o.Memory,
	})
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "interleave")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	exchange := filepath.Join(dir, "exchange.json")
	if err := os.WriteFile(exchange, request, 0o600); err != nil {
		return nil, err
	}
	// The program keeps to the limit itself, unless the folder's code hangs before it starts.
	limited, cancel := context.WithTimeout(ctx, max(o.Timeout, o.Timeout+grace))
	defer cancel()
	cmd := exec.CommandContext(limited, s.program, exchange)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = r, s.Log, s.Log, time.Second
	failure := cmd.Run()
	text, err := os.ReadFile(exchange)
	var result reports.Result
	if err != nil || json.Unmarshal(text, &result) != nil || result.Verdict == "" {
		cause := strings.TrimSpace(fmt.Sprint(errors.Join(failure, limited.Err(), err)))
		return nil, fmt.Errorf("the program of the spec ended without a result (%s): its code must not exit, hang or panic as it starts", cause)
	}
	return &result, nil
}
