package graded

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/memory"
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
	// Sizes are the numbers at which an algorithm's source suggests that it behaves differently.
	Sizes []int
}

// Answer is what the program says last.
type Answer struct {
	Outline *Outline
	Result  *reports.Result
	Replay  *reports.Replay
	// Job is the one that repeats the replay.
	Job *Job
	// Doubts say what a pass has not looked at, and Ran which blocks of an algorithm it has.
	Doubts []string
	Ran    []bool
	// Busy, which may come earlier and alone, names the function of the submission that is taking long.
	Busy string
	// Fault says what is wrong with the assignment or the harness. It is never the student's fault.
	Fault string
}

// StackLimit is the most memory that one goroutine's stack may take.
const StackLimit = 16 << 20

// Serve answers the request, and ends the program.
//
// The answer goes to standard input, which the grader makes the writing end of a pipe. Unlike the two
// outputs, that is out of the reach of fmt, log and println, and unlike a fourth descriptor, every system has it.
func Serve(s *Submission, own Own) {
	debug.SetMaxStack(StackLimit)
	if s != nil {
		go s.beat()
	}
	say(answer(s, own))
}

// say sends the answer, and ends the program.
func say(answer Answer) {
	data, err := json.Marshal(answer)
	if err != nil {
		data, _ = json.Marshal(Answer{Fault: err.Error()})
	}
	if _, err := os.Stdin.Write(data); err != nil {
		os.Exit(1)
	}
	os.Exit(0)
}

func answer(s *Submission, own Own) Answer {
	var request Request
	data, err := os.ReadFile(os.Args[len(os.Args)-1])
	if err == nil {
		err = json.Unmarshal(data, &request)
	}
	switch {
	case err != nil:
		return Answer{Fault: "the request cannot be read: " + err.Error()}
	case s != nil && s.Watch != nil:
		return s.watched(request, own)
	case s != nil:
		return s.Answer(request, own)
	case own(UsualCapacity) == nil:
		return Answer{Fault: "the variable Spec is nil: make it with spec.New or spec.NewTask"}
	}
	job := request.Job
	if job == nil {
		job = &Job{}
	}
	if err := job.Validate(own); err != nil {
		return Answer{Fault: err.Error()}
	}
	return Answer{Outline: Describe(own(UsualCapacity))}
}

// Validate returns what is wrong with the job, whatever the submission.
func (j *Job) Validate(own Own) error {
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
	if result := harness.Run(context.Background(), s, probe.subject(j, s), options...); probe.built.Load() == 0 {
		return errors.New(result.Message)
	}
	return nil
}

// Answer runs the request's job.
func (s *Submission) Answer(request Request, own Own) Answer {
	job := request.Job
	shaped, err := job.Shape(own)
	options, optionsErr := job.Options()
	if err := errors.Join(err, optionsErr); err != nil {
		return Answer{Fault: err.Error()}
	}
	searches := &suite{Job: *job, submission: s, shaped: shaped, sizes: request.Sizes}
	answer := Answer{Job: job}
	if request.Replay != nil {
		answer.Result = harness.Replay(context.Background(), request.Replay, shaped, s.subject(job, shaped), options...)
	} else {
		answer.Result, answer.Job = searches.run()
	}
	result := answer.Result
	if result.Verdict == reports.Error && (s.built.Load() == 0 || blamesHarness(result.Message, shaped)) {
		return Answer{Fault: result.Message}
	}
	if lacking := s.lacking(job.Methods); lacking != "" && (result.Verdict != reports.Error || result.Property == ClaimApplies) {
		return refusal(job, RequiredMethods, "what New returns has no method "+lacking+", which the problem requires: add it")
	}
	result.Seconds, answer.Doubts = 0, searches.doubts // all else is the same on every run
	if result.Counterexample != nil {
		answer.Replay = result.Counterexample.Replay
	}
	return answer
}

func refusal(job *Job, property, message string) Answer {
	return Answer{Result: &reports.Result{Version: reports.Version, Name: job.Name, Verdict: reports.Error, Property: property, Message: message}}
}

// watched answers for an algorithm, and ends the program as soon as it has changed what processes share.
func (s *Submission) watched(request Request, own Own) Answer {
	s.Watch.Start(s.pick, func(variable, place string) {
		say(refusal(request.Job, memory.Isolation, fmt.Sprintf("%s: %s, or something that it leads to, has changed since the "+
			"package was initialised. All processes share it, and they may share only base objects: keep shared state in those, "+
			"and a process's own in the struct that New returns", place, variable)))
	})
	answer := s.Answer(request, own)
	s.Watch.Verify("after the search")
	answer.Ran = *s.Watch.Ran
	return answer
}

// The properties of having all the methods that a problem asks for, one that a claim of progress is about, and
// a mark at the end of the doorway.
const (
	RequiredMethods = "required-methods"
	ClaimApplies    = "claim-applies"
	DoorwayMarked   = "doorway-marked"
)

func blamesHarness(message string, s *spec.Spec) bool {
	return strings.HasPrefix(message, engine.Panicked) || strings.HasPrefix(message, "spec "+s.Name())
}
