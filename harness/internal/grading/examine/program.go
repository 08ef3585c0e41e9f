package examine

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/reports"
)

// A program is a submission that has been built. Each request runs in a new process.
type program struct {
	*receipt
	dir      string
	confined bool
	limits   sandbox.Limits

	// ran holds, for each block of an algorithm, whether any search has run it.
	ran []bool
	// doubts say what the passes have not looked at.
	doubts []string
}

func (p *program) close() { _ = os.RemoveAll(p.dir) }

// ask returns the program's answer, which is empty if it ended without one.
func (p *program) ask(ctx context.Context, request graded.Request) (*graded.Answer, *sandbox.Exit, error) {
	const requestFile = "request.json"
	if err := writeJSON(filepath.Join(p.dir, requestFile), request); err != nil {
		return nil, nil, err
	}
	// The collector must work harder near the limit, or garbage would count as memory.
	env := []string{"GOMAXPROCS=1", "GOGC=400", fmt.Sprint("GOMEMLIMIT=", p.limits.Memory*3/4), "TZ=UTC"}
	if runtime.GOOS == "windows" {
		env = append(env, "SYSTEMROOT="+os.Getenv("SYSTEMROOT"))
	}
	exit, err := sandbox.Run(ctx, sandbox.Command{
		Path: filepath.Join(p.dir, programFile), Args: []string{"submission", requestFile}, Env: env,
		Dir: p.dir, Confined: p.confined, Limits: p.limits,
	})
	if err != nil {
		return nil, nil, err
	}
	answer := &graded.Answer{}
	for decoder := json.NewDecoder(bytes.NewReader(exit.Report)); ; {
		next := &graded.Answer{}
		if err := decoder.Decode(next); errors.Is(err, io.EOF) || err != nil && exit.Cause != sandbox.Exited {
			return answer, exit, nil
		} else if err != nil {
			return nil, nil, fmt.Errorf("its answer cannot be read: %w", err)
		}
		answer = next
	}
}

func gradersFault(reason any) *marks.Finding {
	return marks.Doubt(text.Clip(text.Lines(fmt.Sprint("the grader failed, which is no fault of the student's: ", reason)), longestMessage))
}

const longestMessage = 4000

// run returns what the program finds, and the job under which its replay repeats.
func (p *program) run(ctx context.Context, request graded.Request) (*marks.Finding, *graded.Job) {
	answer, exit, err := p.ask(ctx, request)
	if err != nil {
		return gradersFault(err), nil
	}
	p.note(answer)
	return p.findingOf(request, answer, exit), answer.Job
}

func (p *program) findingOf(request graded.Request, answer *graded.Answer, exit *sandbox.Exit) *marks.Finding {
	switch {
	case exit.Cause != sandbox.Exited || exit.Status != 0 || answer.Result == nil && answer.Fault == "":
		return p.autopsy(exit, answer.Busy)
	case answer.Fault != "":
		return gradersFault(answer.Fault)
	}
	result := answer.Result
	clip(result)
	result.Notes = slices.DeleteFunc(result.Notes, func(note string) bool { return strings.Contains(note, "harness.") }) // students set no options
	finding := &marks.Finding{Status: marks.Lost, Result: result, Replay: answer.Replay}
	switch {
	case result.Verdict == reports.OK:
		finding.Status, result.Witness = marks.Earned, nil
	case graded.StillRunning(result):
		// The harness cannot prove such a call endless, but steps are counted, so this is not the machine's fault.
		return marks.Fault(marks.Hangs, "it loops for ever, or as good as: a call was still running after millions of steps")
	case result.Verdict == reports.Inconclusive:
		finding.Status = marks.Undecided
	case result.Verdict == reports.Error && result.Property == request.Job.Property:
		result.Property = vet.Signature // the harness names the property that it could not check
	}
	return finding
}

// clip shortens what a student's values can make as long as they like.
func clip(r *reports.Result) {
	const longestValue = 300
	r.Message = text.Clip(r.Message, longestMessage)
	c := r.Counterexample
	if c == nil {
		return
	}
	c.Reason, c.Diff = text.Clip(c.Reason, longestMessage), text.Clip(c.Diff, longestMessage)
	clipObjects := func(objects []reports.Object) {
		for i, o := range objects {
			objects[i] = reports.Object{Name: text.Clip(o.Name, longestValue), Value: text.Clip(o.Value, longestValue)}
		}
	}
	clipObjects(c.Objects)
	for i := range c.Steps {
		step := &c.Steps[i]
		step.Access, step.Source.Code = text.Clip(step.Access, longestValue), text.Clip(step.Source.Code, longestValue)
		clipObjects(step.Changes)
	}
	for i := range c.Timeline.Ops {
		c.Timeline.Ops[i].Text = text.Clip(c.Timeline.Ops[i].Text, longestValue)
	}
}

var (
	fatalLine = regexp.MustCompile(`(?m)(?:^|[^\t])((?:panic|fatal error): .*)`)
	ownFrame  = regexp.MustCompile(`(?m)^` + graded.Package + `(?:/[\w-]+)?\.(.*)\(.*\)\n\t.*/([^/]+:\d+)`)
)

// autopsy says why a program gave no answer. It may read what was printed to word the cause, since
// printing can lose no more than has been lost, and can earn nothing.
func (p *program) autopsy(exit *sandbox.Exit, busy string) *marks.Finding {
	said, fatal, place := string(exit.Tail), "", ""
	if m := fatalLine.FindStringSubmatchIndex(said); m != nil {
		fatal = text.Line(text.Clip(said[m[2]:m[3]], 300))
		if frame := ownFrame.FindStringSubmatch(said[m[0]:]); frame != nil {
			place = text.Line(text.Clip(fmt.Sprintf(" in %s, at %s", frame[1], frame[2]), 200))
		}
	}
	const byHand = ". That may be the machine's fault, so the instructor must decide: grade again, with higher limits if need be"
	switch limits := p.limits; {
	case exit.Cause == sandbox.Flooded:
		return marks.Fault(marks.Flood, fmt.Sprintf("it floods the output, past the limit of %d MiB: take out the printing, "+
			"and do not panic with huge values", limits.Output>>20))
	case exit.Cause == sandbox.Stalled:
		return marks.Fault(marks.Hangs, fmt.Sprintf("it loops or blocks for ever in %s: one run, which should take microseconds, "+
			"was still going after %v of its own time%s", cmp.Or(text.Line(busy), "the initialisation of the package"), limits.Stall,
			map[bool]string{true: ". It floods the output meanwhile"}[exit.Printed > 1<<16]))
	case exit.Cause == sandbox.OutOfMemory, place != "" && strings.Contains(fatal, " memory") && strings.HasPrefix(fatal, "fatal error"):
		return marks.Fault(marks.Memory, fmt.Sprintf("it runs out of memory: it may use %d MiB, and a run makes only a few calls", limits.Memory>>20))
	case exit.Cause == sandbox.OutOfCPU:
		return marks.Doubt(fmt.Sprintf("the search was not done after %v of processor time (limits.cpu_seconds)%s", limits.CPU, byHand))
	case exit.Cause == sandbox.OutOfTime:
		return marks.Doubt("it ran out of time by the clock, and may be in an endless loop" + byHand)
	case exit.Cause == sandbox.Killed, strings.Contains(said, "failed to create new OS thread"):
		return marks.Doubt("its process was ended from outside" + byHand)
	case strings.Contains(fatal, "stack overflow") && place != "":
		return marks.Fault(marks.Stack, fmt.Sprintf("it overflows its stack of %d MiB%s: look for a recursion that does not end",
			graded.StackLimit>>20, strings.Split(place, ", at ")[0]))
	case place != "":
		return marks.Fault(marks.Ends, "it crashes"+place+": "+fatal)
	case fatal != "" && exit.Status == 2: // the status of Go's own crashes
		return gradersFault("the harness crashed with " + fatal)
	default:
		return marks.Fault(marks.Ends, fmt.Sprintf("it ends the program, with status %d, before the check is done: "+
			"return from each method, and do not call log.Fatal", exit.Status))
	}
}
