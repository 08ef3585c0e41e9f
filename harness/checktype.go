package harness

import (
	"context"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/survey"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// workerVariable makes a test binary a worker of one call of [CheckType], which it names.
const workerVariable = "INTERLEAVE_WORKER"

// CheckType checks a type of plain Go that has no specification, as `interleave verify` does: concurrent calls of
// its methods, with made-up arguments, must do what they do in some order when made one at a time. It fails the test
// for each finding, and returns a result for each, or one if there is none. Replays are saved as by [Check].
//
//	harness.CheckType(t, func() *Cache[int, int] { return New[int, int](2) })
//
// It needs `interleave test`, and otherwise skips the test. The calls are made in worker processes, each of which
// runs the test again up to this call. Of the options it heeds [Methods], [SkipMethods], [Seed], [Executions],
// [Effort], [Processes], [Calls], [Fill], [Workloads], [WaiveRaces], [Workers], [TimeLimit] and [Named].
func CheckType[T any](t TB, build func() T, options ...Option) []*reports.Result {
	t.Helper()
	o, call := resolveOptions(nil, inTest(t, options)), nextCall(t)
	switch worker := os.Getenv(workerVariable); {
	case worker == call:
		survey.Serve([]invent.Recipe{{New: func() (any, error) { return variableOf(build()), nil }}})
	case worker != "":
		return nil
	}
	var results []*reports.Result
	const notInstrumented = "the code is not instrumented: run it with `interleave test`"
	switch skipper, canSkip := t.(interface{ Skip(...any) }); {
	case o.Err != nil:
		results = append(results, &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Error, Message: o.Err.Error()})
	case world.Instrumented():
		results = surveyInWorkers(t, o, call, strings.TrimPrefix(reflect.TypeFor[T]().String(), "*"))
	case canSkip:
		skipper.Skip(notInstrumented)
	default:
		results = append(results, &reports.Result{Version: reports.Version, Name: o.Name, Verdict: reports.Inconclusive, Message: notInstrumented})
	}
	for _, result := range results {
		conclude(t, result)
	}
	return results
}

// variableOf returns a pointer to a variable that holds the object, and whose type has its methods.
func variableOf[T any](object T) any {
	if t := reflect.TypeFor[T](); t.Kind() != reflect.Interface || t.NumMethod() > 0 || any(object) == nil {
		return &object
	}
	variable := reflect.New(reflect.TypeOf(object))
	variable.Elem().Set(reflect.ValueOf(object))
	return variable.Interface()
}

// typeChecks counts the calls of [CheckType] in each run of a test.
var typeChecks = struct {
	sync.Mutex
	count map[TB]int
}{count: map[TB]int{}}

// nextCall returns a name for a call of [CheckType] that is the same in each process.
func nextCall(t TB) string {
	typeChecks.Lock()
	defer typeChecks.Unlock()
	typeChecks.count[t]++
	return t.Name() + "#" + strconv.Itoa(typeChecks.count[t])
}

// startDir is where the test binary began, and so where its workers do.
var startDir, _ = os.Getwd()

func surveyInWorkers(t TB, o *engine.Options, call, typ string) []*reports.Result {
	t.Helper()
	levels := strings.Split(t.Name(), "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	if o.Workers == 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	workers := crew.New(o.Workers, func() *exec.Cmd {
		self, _ := os.Executable() // starting the worker reports what is wrong
		cmd := exec.Command(self, "-test.run="+strings.Join(levels, "/"))
		cmd.Dir, cmd.Env = startDir, append(os.Environ(), workerVariable+"="+call)
		return cmd
	})
	defer workers.Close()
	ctx := context.Background()
	if o.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, o.TimeLimit)
		defer cancel()
	}
	const callSetting = "call"
	if path := os.Getenv(replayVariable); path != "" {
		replay, err := reports.ReadReplay(path)
		if err != nil || replay.Origin.Settings[callSetting] != call {
			t.Logf("%s was not run, since %s names the replay of another check", o.Name, replayVariable)
			return nil
		}
		return []*reports.Result{survey.Replay(ctx, workers, replay)}
	}
	o.Origin.Settings = map[string]string{"test": t.Name(), callSetting: call}
	if _, n, _ := strings.Cut(strings.TrimPrefix(call, t.Name()), "#"); n != "1" && o.Name == t.Name() {
		o.Name = call // or else their replays would have one file
	}
	typ, _, _ = strings.Cut(typ, "[")
	results := survey.Run(ctx, workers, &survey.Target{
		Name: o.Name, Type: typ[strings.LastIndexByte(typ, '.')+1:], Recipes: []survey.Recipe{{Origin: o.Origin}},
	}, survey.Settings{
		Seed: o.Seed, Executions: o.SamplingBudget(survey.Executions), Processes: o.Processes, Calls: o.Calls, Fill: o.Fill,
		WaiveRaces: o.WaiveRaces, Methods: o.Methods, Skip: o.SkipMethods, Workloads: o.Workloads,
	}, o.OnProgress)
	for _, result := range results {
		if err := save(result); err != nil {
			t.Errorf("the report could not be saved: %v", err)
		}
	}
	return results
}

// Methods makes [CheckType] call only the named methods, even one whose comment says that it is not for concurrent use.
func Methods(names ...string) Option { return Option{func(o *engine.Options) { o.Methods = names }} }

// SkipMethods keeps [CheckType] from calling the named methods, such as a Len that is meant to be approximate.
func SkipMethods(names ...string) Option {
	return Option{func(o *engine.Options) { o.SkipMethods = names }}
}
