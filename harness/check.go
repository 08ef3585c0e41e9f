package harness

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// TB is the part of testing.TB that the harness uses.
type TB interface {
	Helper()
	Name() string
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}

// The environment variables that [Check] reads.
const (
	// outVariable names the folder for reports and replays.
	outVariable = "INTERLEAVE_OUT"
	// replayVariable names a replay file. The check that wrote it repeats it; the others do nothing.
	replayVariable = testbody.ReplayVariable
)

// Check checks the subject against the specification, and fails the test unless it passes. A violation
// is printed, and its replay file is written to testdata/interleave, or to the folder that the environment
// variable INTERLEAVE_OUT names, along with an HTML report. An inconclusive check fails too.
//
// Under -short the default budget is a fifth. The flag -rapid.seed overrides the seed.
func Check(t TB, s *spec.Spec, subject Subject, options ...Option) *reports.Result {
	t.Helper()
	options = inTest(t, options)
	if os.Getenv(workerVariable) != "" { // the process is on its way to a call of CheckType
		return &reports.Result{Version: reports.Version, Verdict: reports.Inconclusive, Message: "it is not run in a worker"}
	}
	if path := os.Getenv(replayVariable); path != "" {
		specName := ""
		if s != nil {
			specName = s.Name()
		}
		return replayIfOwn(t, path, resolveOptions(s, options).Name, specName, func(replay *reports.Replay) *reports.Result {
			return Replay(context.Background(), replay, s, subject, options...)
		})
	}
	return saveAndConclude(t, Run(context.Background(), s, subject, options...))
}

// inTest adds the options that a test implies.
func inTest(t TB, options []Option) []Option {
	dir, _ := os.Getwd() // without it a replay must be run from the package's folder
	defaults := []Option{Named(t.Name()), From(reports.Origin{
		Kind: "test", Dir: dir, Settings: map[string]string{"test": t.Name()},
	})}
	return append(append(defaults, options...), TestFlags(t))
}

func saveAndConclude(t TB, result *reports.Result) *reports.Result {
	t.Helper()
	if err := save(result); err != nil {
		t.Errorf("the report could not be saved: %v", err)
	}
	conclude(t, result)
	return result
}

func save(result *reports.Result) error {
	if out := os.Getenv(outVariable); out != "" {
		return reports.WriteDir(filepath.Join(out, filepath.FromSlash(folderOf(result.Name))), []*reports.Result{result})
	}
	if result.Counterexample == nil || result.Counterexample.Replay == nil {
		return nil
	}
	dir, err := filepath.Abs(filepath.Join("testdata", "interleave"))
	if err == nil {
		_, err = reports.WriteReplay(dir, result)
	}
	return err
}

// folderOf returns a name that is safe as a folder's, whatever a test is called.
func folderOf(name string) string {
	safe := []rune(name)
	for i, r := range safe {
		if r != '-' && (r < '0' || r > '9') && (r|' ' < 'a' || r|' ' > 'z') {
			safe[i] = '_'
		}
	}
	return string(safe)
}

// replayIfOwn repeats the replay at path if it has the name and the specification.
func replayIfOwn(t TB, path, name, specName string, repeat func(*reports.Replay) *reports.Result) *reports.Result {
	t.Helper()
	result := &reports.Result{Version: reports.Version, Name: name, Verdict: reports.Inconclusive}
	switch replay, err := reports.ReadReplay(path); {
	case err != nil:
		result.Verdict, result.Message = reports.Error, err.Error()
	case replay.Name != name || replay.Spec != specName:
		result.Message = "it was not run, since " + replayVariable + " names the replay of another check"
		t.Logf("%s", reports.Text(result, reports.TextOptions{}))
		return result
	default:
		result = repeat(replay)
	}
	conclude(t, result)
	return result
}

func conclude(t TB, result *reports.Result) {
	t.Helper()
	if err := relay.Deposit(result); err != nil {
		t.Errorf("the result could not be passed to the interleave command: %v", err)
	}
	if text := reports.Text(result, reports.TextOptions{}); result.Verdict == reports.OK {
		t.Logf("%s", text)
	} else {
		t.Errorf("\n%s", text)
	}
}

// TestFlags is the option by which [Check] honours -short, -rapid.seed and the test's deadline. Pass it to
// [Run] in a test that expects a violation.
func TestFlags(t TB) Option {
	value := func(name string) string {
		if f := flag.Lookup(name); f != nil {
			return f.Value.String()
		}
		return ""
	}
	return Option{func(o *engine.Options) {
		if seed, err := strconv.ParseUint(value("rapid.seed"), 10, 64); err == nil && seed != 0 {
			o.Seed = seed
		}
		if value("test.short") == "true" {
			o.Divisor = 5
		}
		if test, ok := t.(interface{ Deadline() (time.Time, bool) }); ok && o.TimeLimit == 0 {
			if deadline, ok := test.Deadline(); ok {
				o.TimeLimit = max(time.Until(deadline)*9/10, 1) // leaves time to say what is known
			}
		}
	}}
}
