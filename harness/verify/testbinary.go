package verify

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/reports"
)

// testBinary is the tests of a package, built to be searched. Each is searched in a process of its own, so that none
// depends on another, and one that crashes or hangs costs only itself.
type testBinary struct {
	*build.TestPackage
	path  string
	short bool
}

func compileTests(ctx context.Context, pkg *build.TestPackage, short bool) (*testBinary, error) {
	path, err := pkg.Compile(ctx)
	return &testBinary{pkg, path, short}, err
}

func (b *testBinary) named(name string, result *reports.Result) *reports.Result {
	result.Version, result.Name, result.Test = reports.Version, name, cmp.Or(result.Test, &reports.Test{})
	result.Test.Package = b.Path
	return result
}

// arguments are those that run just the test or subtest of the name.
func (b *testBinary) arguments(name string) []string {
	args := []string{"-test.run=" + exactly(name)}
	if b.short {
		args = append(args, "-test.short")
	}
	return args
}

func (b *testBinary) command(ctx context.Context, path string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, path, args...)
	stopGently(cmd)
	cmd.Dir = b.Dir
	cmd.Env = append(cmd.Environ(), "GOTRACEBACK=single", testbody.ReplayVariable+"=")
	return cmd
}

var testName = regexp.MustCompile(`(?m)^Test[\pL\pN_]*$`)

func (b *testBinary) list(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*crew.StartLimit)
	defer cancel()
	said, err := b.command(ctx, b.path, "-test.list=^Test").CombinedOutput()
	names := testName.FindAllString(string(said), -1)
	if err != nil && len(names) == 0 {
		return nil, fmt.Errorf("the tests could not be listed (%w): look at TestMain and the init functions\n%.2000s", err, said)
	}
	return names, nil
}

// run runs the binary for one test, and returns its result or what became of it.
func (b *testBinary) run(ctx context.Context, name, setting string) *reports.Result {
	cmd, complaints := b.command(ctx, b.path, b.arguments(name)...), &crew.Tail{}
	cmd.Stderr = complaints
	results, err := relay.Collect(func(relaying string) error {
		cmd.Env = append(cmd.Env, setting, relaying)
		return cmd.Run()
	})
	switch {
	case len(results) > 0:
		return results[0]
	case cmd.ProcessState == nil || ctx.Err() != nil:
		return inconclusive(ctx, fmt.Sprint("the test could not be run: ", err))
	case err == nil:
		return inconclusive(ctx, "the package has no such test, or its TestMain did not run it")
	default:
		return postMortem(complaints.String(), cmd.ProcessState)
	}
}

func (b *testBinary) search(ctx context.Context, name string, request *testbody.Request) *reports.Result {
	encoded, _ := json.Marshal(request) // it has only plain fields
	result := b.run(ctx, name, testbody.RequestVariable+"="+string(encoded))
	if found := result.Counterexample; found == nil || found.Replay == nil || ctx.Err() != nil {
		return result
	}
	if reason := b.doubt(ctx, result); reason != "" && ctx.Err() == nil {
		first, _, _ := strings.Cut(result.Counterexample.Reason, "\n")
		result.Verdict, result.Message, result.Counterexample, result.Notes = reports.Inconclusive, reason+". What was seen: "+first, nil, nil
	}
	return result
}

// doubt says why a violation may be no fault of the code, or returns "".
func (b *testBinary) doubt(ctx context.Context, result *reports.Result) string {
	if again := b.replay(ctx, result.Counterexample.Replay); again.Verdict != reports.Violation {
		return "a violation did not show again in a new process, so the test depends on what earlier runs of it left " +
			"behind, in files or in the standard library"
	}
	if result.Test.AlwaysFails && b.passesAsItIs(ctx, result.Name, result.Counterexample.Replay.Origin.Settings[testbody.RunSetting]) {
		return "the test passes under go test, but in none of the schedules that were tried, so it depends on something that is not modelled"
	}
	return ""
}

func (b *testBinary) replay(ctx context.Context, replay *reports.Replay) *reports.Result {
	dir, err := os.MkdirTemp("", "interleave")
	if err != nil {
		return &reports.Result{Verdict: reports.Error, Message: err.Error()}
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path, err := reports.WriteReplay(dir, &reports.Result{Counterexample: &reports.Counterexample{Replay: replay}})
	if err != nil {
		return &reports.Result{Verdict: reports.Error, Message: err.Error()}
	}
	return b.run(ctx, replay.Name, testbody.ReplayVariable+"="+path)
}

// passesAsItIs runs a test that is not instrumented, under Go's own scheduler: alone, or else after the tests before
// it, which it may count on.
func (b *testBinary) passesAsItIs(ctx context.Context, name, pattern string) bool {
	const patience = 20 * time.Second
	path, err := b.CompileAsItIs(ctx)
	if err != nil {
		return false
	}
	passes := func(args []string) (passed, hung bool) {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		said, _ := b.command(ctx, path, append(args, "-test.v")...).CombinedOutput() // other tests may fail
		return strings.Contains(string(said), "--- PASS: "+name+" ("), errors.Is(ctx.Err(), context.DeadlineExceeded)
	}
	args := b.arguments(name)
	passed, hung := passes(args)
	if !passed && !hung {
		args[0] = "-test.run=" + pattern
		passed, _ = passes(args)
	}
	return passed
}
