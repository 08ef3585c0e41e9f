package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/testbody"
	"github.com/interleave/interleave/reports"
)

// ExploreOrigin is the kind of origin of the replays that [Explore] leads to.
const ExploreOrigin = testbody.Origin

// Exploration holds the settings of [Explore]. A zero field stands for the default.
type Exploration struct {
	// Run, Tags and Short are as the flags of go test.
	Run, Tags string
	Short     bool
	// Jobs is how many tests are searched at a time.
	Jobs int

	// These stand for the options of package harness that have their names, and hold for each test.
	Seed                           uint64
	Executions                     int
	Preemptions                    *int
	TimeLimit                      time.Duration
	Exhaustive, WaiveRaces, Timing bool
	// WaiveLeaks waives all leaks, and WaiveLeaksIn those in some functions.
	WaiveLeaks   bool
	WaiveLeaksIn []string

	manners []strategy.Manner
}

// The settings of an origin that say how its tests were built and run.
const (
	tagsSetting  = "tags"
	shortSetting = "short"
)

func (e *Exploration) request(pkg *build.TestPackage) *testbody.Request {
	settings := map[string]string{}
	for name, value := range map[string]string{testbody.RunSetting: e.Run, tagsSetting: e.Tags} {
		if value != "" {
			settings[name] = value
		}
	}
	if e.Short {
		settings[shortSetting] = "true"
	}
	return &testbody.Request{
		Origin: reports.Origin{Kind: ExploreOrigin, Dir: pkg.Dir, Settings: settings},
		Seed:   e.Seed, Executions: e.Executions, Exhaustive: e.Exhaustive, Preemptions: e.Preemptions, TimeLimit: e.TimeLimit,
		Leaks: engine.Leaks{Waived: e.WaiveLeaksIn, AllWaived: e.WaiveLeaks}, WaiveRaces: e.WaiveRaces, Timing: e.Timing, Manners: e.manners,
	}
}

// Explore searches the schedules of each Test function in the packages that the patterns name, as seen from dir. It
// calls each with their results, in order. It is an error if there is no such test.
func Explore(ctx context.Context, dir string, patterns []string, e Exploration, each func(*reports.Result)) error {
	filter, err := testbody.ParseFilter(e.Run)
	if err != nil {
		return err
	}
	found := false
	err = build.Tests(ctx, build.Suite{Dir: dir, Patterns: patterns, Tags: e.Tags}, func(pkgs []*build.TestPackage) error {
		slots := make(chan struct{}, cmp.Or(e.Jobs, runtime.GOMAXPROCS(0)))
		inOrder(len(pkgs), cap(slots), func(i int, report func(*reports.Result)) {
			e.explorePackage(ctx, pkgs[i], filter, slots, report)
		}, func(result *reports.Result) {
			found = true
			each(result)
		})
		return nil
	})
	switch {
	case found:
		return nil
	case ctx.Err() != nil:
		each(&reports.Result{Version: reports.Version, Name: dir, Verdict: reports.Inconclusive, Message: "the build was interrupted"})
		return nil
	case err != nil:
		return err
	case e.Run != "":
		return fmt.Errorf("no test matches %.100q: go test -list . shows their names", e.Run)
	default:
		return errors.New("the packages have no Test functions: name others, as ./... does")
	}
}

// inOrder does n pieces of work, some at a time, and passes on what they report as if they had been done one by one.
func inOrder(n, jobs int, work func(i int, report func(*reports.Result)), each func(*reports.Result)) {
	const mostAhead = 256
	queues, next := make([]chan *reports.Result, n), make(chan int, n)
	for i := range queues {
		queues[i] = make(chan *reports.Result, mostAhead)
		next <- i
	}
	close(next)
	var workers sync.WaitGroup
	for range min(jobs, n) {
		workers.Go(func() {
			for i := range next {
				work(i, func(result *reports.Result) { queues[i] <- result })
				close(queues[i])
			}
		})
	}
	for _, queue := range queues {
		for result := range queue {
			each(result)
		}
	}
	workers.Wait()
}

// explorePackage searches each test while it holds one of the slots.
func (e *Exploration) explorePackage(
	ctx context.Context, pkg *build.TestPackage, filter testbody.Filter, slots chan struct{}, report func(*reports.Result),
) {
	binary, err := compileTests(ctx, pkg, e.Short)
	var names []string
	if err == nil {
		names, err = binary.list(ctx)
	}
	if err != nil {
		report(binary.named(pkg.Path, inconclusive(ctx, err.Error())))
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !filter.Matches(name) })
	jobs := cap(slots)
	if pkg.HasMain {
		jobs = 1 // what it sets up may be for one process at a time
	}
	inOrder(len(names), jobs, func(i int, report func(*reports.Result)) {
		slots <- struct{}{}
		defer func() { <-slots }()
		report(binary.named(names[i], binary.search(ctx, names[i], e.request(pkg))))
	}, report)
}

func inconclusive(ctx context.Context, message string) *reports.Result {
	if ctx.Err() != nil {
		message = engine.Interruption(ctx)
	}
	return &reports.Result{Verdict: reports.Inconclusive, Message: message}
}

// ReplayExplored repeats a violation that [Explore] found, with the code that is now in dir.
func ReplayExplored(ctx context.Context, dir string, replay *reports.Replay) (result *reports.Result, err error) {
	err = withTestsOf(ctx, dir, replay, false, func(binary *testBinary) {
		result = binary.named(replay.Name, binary.replay(ctx, replay))
	})
	return result, err
}

// BuildForDebugger builds the tests in dir without optimisations. It returns the executable, and the arguments with which
// that repeats the replay if it is run in dir, with the environment variable INTERLEAVE_REPLAY naming the replay's file.
func BuildForDebugger(ctx context.Context, dir string, replay *reports.Replay) (path string, args []string, err error) {
	if replay.Origin.Kind != ExploreOrigin && replay.Origin.Kind != TestOrigin {
		return "", nil, errors.New("the replay is not of a test: use one that interleave explore or interleave test wrote")
	}
	err = withTestsOf(ctx, dir, replay, true, func(binary *testBinary) {
		path, args = binary.path, binary.arguments(cmp.Or(replay.Origin.Settings["test"], replay.Name))
	})
	return path, args, err
}

func withTestsOf(ctx context.Context, dir string, replay *reports.Replay, debug bool, use func(*testBinary)) error {
	settings := replay.Origin.Settings
	return build.Tests(ctx, build.Suite{Dir: dir, Tags: settings[tagsSetting], Debug: debug}, func(pkgs []*build.TestPackage) error {
		if len(pkgs) == 0 {
			return fmt.Errorf("%s has no tests: name the folder of the test with --dir", dir)
		}
		binary, err := compileTests(ctx, pkgs[0], settings[shortSetting] != "")
		if err == nil {
			use(binary)
		}
		return err
	})
}
