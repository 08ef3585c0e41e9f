package verify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/engine/evidence"
	checks "github.com/interleave/interleave/harness/internal/engine/run"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/driver"
	"github.com/interleave/interleave/harness/internal/gomodel/traceback"
	"github.com/interleave/interleave/reports"
)

// grace is how long the program has to report, once it has been told to stop.
const grace = 5 * time.Second

// stopGently lets the command report what it knows when its context ends.
func stopGently(cmd *exec.Cmd) {
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(os.Interrupt) }, grace
}

// execute runs the program that was built, and returns its result or what became of it.
func execute(ctx context.Context, path, dir string, request *driver.Request, progress func(int)) *reports.Result {
	input, err := json.Marshal(request)
	if err != nil {
		return &reports.Result{Verdict: reports.Error, Message: err.Error()}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	starting := time.AfterFunc(crew.StartLimit, func() { cancel(crew.ErrNeverStarted) })
	defer starting.Stop()
	executions, complaints := 0, &crew.Tail{}
	cmd := exec.CommandContext(ctx, path)
	stopGently(cmd)
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(input), complaints
	cmd.Stdout = &lineWriter{onLine: func(line string) {
		if count, ok := strings.CutPrefix(line, driver.Progress); ok {
			starting.Stop()
			executions, _ = strconv.Atoi(count)
			if progress != nil {
				progress(executions)
			}
		}
	}}
	results, err := relay.Collect(func(setting string) error {
		cmd.Env = append(cmd.Environ(), setting, "GOTRACEBACK=single")
		return cmd.Run()
	})
	switch {
	case len(results) > 0:
		return results[0]
	case errors.Is(context.Cause(ctx), crew.ErrNeverStarted):
		return &reports.Result{Verdict: reports.Inconclusive, Message: crew.ErrNeverStarted.Error()}
	case ctx.Err() != nil:
		return &reports.Result{Verdict: reports.Inconclusive, Message: "the search was interrupted", Executions: executions}
	case cmd.ProcessState == nil:
		return &reports.Result{Verdict: reports.Error, Message: "the program could not be run: " + err.Error()}
	}
	result := postMortem(complaints.String(), cmd.ProcessState)
	result.Executions, result.Seed = executions, request.Search.Seed
	return result
}

// lineWriter passes on whole lines, but for the beginnings of very long ones.
type lineWriter struct {
	text   []byte
	onLine func(string)
}

func (w *lineWriter) Write(p []byte) (int, error) {
	const longest = 1 << 20
	w.text = append(w.text, p...)
	for end := bytes.IndexByte(w.text, '\n'); end >= 0; end = bytes.IndexByte(w.text, '\n') {
		w.onLine(string(w.text[:end]))
		w.text = w.text[end+1:]
	}
	if len(w.text) > longest {
		w.text = nil
	}
	return len(p), nil
}

var (
	lastWords    = regexp.MustCompile(`(?m)^(fatal error|panic): .*`)
	standardRoot = regexp.MustCompile(`(?m)^\t(.*/)runtime/\w+\.go:`)
)

var (
	codesFault = regexp.MustCompile(`^(panic: |fatal error: (stack overflow|sync: |concurrent map|all goroutines are asleep))`)
	// ownFault matches a panic where the runtime allows none, and a race on one of the harness's maps.
	ownFault = regexp.MustCompile(`(?m)^fatal error: (panic |concurrent map.*\n\n.*\n((internal/)?runtime.*\n.*\n)*.*/harness/internal/)`)
)

// isTheCodes reports whether the program would have crashed in the same way without the harness. The runtime's other
// fatal errors may come from a hook that ran where it must not.
func isTheCodes(crash string) bool {
	return codesFault.MatchString(crash) && !ownFault.MatchString(crash)
}

// postMortem gives the verdict on a program that ended without a result.
func postMortem(complaints string, state *os.ProcessState) *reports.Result {
	at := lastWords.FindStringIndex(complaints)
	if at == nil || strings.Contains(complaints[at[0]:at[1]], "out of memory") {
		lines := strings.Split(strings.TrimSpace(complaints), "\n")
		message := fmt.Sprintf("the program ended before the check did (%v)", state)
		if said := lines[len(lines)-1]; at != nil {
			message += ": it ran out of memory"
		} else if said != "" {
			message += fmt.Sprintf(", after printing %.200q", said)
		}
		return &reports.Result{Verdict: reports.Inconclusive, Message: message}
	}
	words, standard := complaints[at[0]:at[1]], ""
	if match := standardRoot.FindStringSubmatch(complaints); match != nil {
		standard = match[1]
	}
	stacks := traceback.Parse(complaints[at[1]:], standard)
	if len(stacks) == 0 || stacks[0].Source.File == "" || !isTheCodes(complaints[at[0]:]) {
		return &reports.Result{Verdict: reports.Inconclusive, Message: fmt.Sprintf(
			"the program crashed, and the code under test may not be the cause:\n%.2000s", complaints[at[0]:])}
	}
	return &reports.Result{Verdict: reports.Violation, Property: checks.NoPanic, Counterexample: &reports.Counterexample{
		Reason: fmt.Sprintf("The program ended with %.300q. No check outlives that, so there is no history and no replay.", words),
		Sites:  []reports.Site{evidence.Site("A goroutine", "ends the program", stacks[0].Source)},
	}}
}
