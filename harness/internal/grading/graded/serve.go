package graded

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// Request is what the grader asks of the program, in the file that its one argument names.
type Request struct {
	// Job is nil to ask for the outline of the instructor's specification.
	Job *Job
	// Replay, if set, is repeated in place of the search.
	Replay *reports.Replay
}

// Answer is what the program says last.
type Answer struct {
	Outline *Outline
	Result  *reports.Result
	Replay  *reports.Replay
	// Busy, which may come earlier and alone, names the function of the submission that is taking long.
	Busy string
	// Fault says what is wrong with the assignment or the harness. It is never the student's fault.
	Fault string
}

// StackLimit is the most memory that one goroutine's stack may take.
const StackLimit = 16 << 20

// Submission is a student's object, and what has been seen of it.
type Submission struct {
	subject harness.Subject
	// built counts the objects that were made. Each execution makes one, so it shows that the search goes on.
	built atomic.Int64
	types []reflect.Type
}

// Algorithm returns the submission that is written on package mem.
func Algorithm[T any](build func(*mem.Process) T) *Submission {
	s := &Submission{}
	s.subject = harness.Algorithm(func(p *mem.Process) T {
		s.begin()
		return noted(s, build(p))
	})
	return s
}

// Plain returns the submission in plain Go, which must have been instrumented.
func Plain[T any](build func() T) *Submission {
	s := &Submission{}
	s.subject = harness.Object(func() T {
		s.begin()
		return noted(s, build())
	})
	return s
}

// begin comes before each object is made.
func (s *Submission) begin() {
	s.built.Add(1)
	// Coroutines never enter Go's scheduler. Without this the collector lags, and garbage counts as memory.
	runtime.Gosched()
}

func noted[T any](s *Submission, object T) T {
	if t := reflect.TypeOf(object); t != nil && !slices.Contains(s.types, t) {
		s.types = append(s.types, t)
	}
	return object
}

// Serve answers the request, and ends the program. Own is the instructor's specification, or nil.
//
// The answer goes to standard input, which the grader makes the writing end of a pipe. Unlike the two
// outputs, that is out of the reach of fmt, log and println, and unlike a fourth descriptor, every system has it.
func Serve(s *Submission, own *spec.Spec) {
	debug.SetMaxStack(StackLimit)
	if s != nil {
		go s.beat()
	}
	data, err := json.Marshal(answer(s, own))
	if err != nil {
		data, _ = json.Marshal(Answer{Fault: err.Error()})
	}
	if _, err := os.Stdin.Write(data); err != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

func answer(s *Submission, own *spec.Spec) Answer {
	var request Request
	data, err := os.ReadFile(os.Args[len(os.Args)-1])
	if err == nil {
		err = json.Unmarshal(data, &request)
	}
	switch {
	case err != nil:
		return Answer{Fault: "the request cannot be read: " + err.Error()}
	case s != nil:
		return s.Answer(request, own)
	case own == nil:
		return Answer{Fault: "the variable Spec is nil: make it with spec.New or spec.NewTask"}
	}
	job := request.Job
	if job == nil {
		job = &Job{}
	}
	if err := job.Validate(own); err != nil {
		return Answer{Fault: err.Error()}
	}
	return Answer{Outline: Describe(own)}
}

// Validate returns what is wrong with the job, whatever the submission.
func (j *Job) Validate(own *spec.Spec) error {
	s, err := j.Shape(own)
	if err != nil {
		return err
	}
	options, err := j.Options()
	if err != nil {
		return err
	}
	// The harness looks over the specification and the options before it makes any object.
	probe := Algorithm(func(*mem.Process) struct{} { return struct{}{} })
	if result := harness.Run(context.Background(), s, probe.subject, options...); probe.built.Load() == 0 {
		return errors.New(result.Message)
	}
	return nil
}

// Answer runs the request's job.
func (s *Submission) Answer(request Request, own *spec.Spec) Answer {
	job := request.Job
	shaped, err := job.Shape(own)
	options, optionsErr := job.Options()
	if err := errors.Join(err, optionsErr); err != nil {
		return Answer{Fault: err.Error()}
	}
	var result *reports.Result
	if request.Replay != nil {
		result = harness.Replay(context.Background(), request.Replay, shaped, s.subject, options...)
	} else {
		result = harness.Run(context.Background(), shaped, s.subject, options...)
	}
	if result.Verdict == reports.Error && (s.built.Load() == 0 || blamesHarness(result.Message, shaped)) {
		return Answer{Fault: result.Message}
	}
	if lacking := s.lacking(job.Methods); lacking != "" && result.Verdict != reports.Error {
		return Answer{Result: &reports.Result{
			Version: reports.Version, Name: job.Name, Spec: shaped.Name(), Verdict: reports.Error, Property: RequiredMethods,
			Message: fmt.Sprintf("what New returns has no method %s, which the problem requires: add it", lacking),
		}}
	}
	result.Seconds = 0 // all else is the same on every run
	if result.Counterexample != nil {
		return Answer{Result: result, Replay: result.Counterexample.Replay}
	}
	return Answer{Result: result}
}

// RequiredMethods is the property of having all the methods that a problem asks for.
const RequiredMethods = "required-methods"

func blamesHarness(message string, s *spec.Spec) bool {
	return strings.HasPrefix(message, engine.Panicked) || strings.HasPrefix(message, "spec "+s.Name())
}

// lacking names the first required method that none of the objects had, if any were made.
func (s *Submission) lacking(required []string) string {
	has := func(name string) bool {
		return slices.ContainsFunc(s.types, func(t reflect.Type) bool {
			_, ok := t.MethodByName(name)
			return ok
		})
	}
	for _, item := range required {
		if either := strings.Split(item, "|"); len(s.types) > 0 && !slices.ContainsFunc(either, has) {
			return strings.Join(either, " or ")
		}
	}
	return ""
}
