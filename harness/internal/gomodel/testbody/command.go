package testbody

import (
	"context"
	"encoding/json"
	"os"
	"os/signal"
	"runtime/debug"
	"testing"
	"time"

	"github.com/interleave/interleave/harness/internal/engine"
	"github.com/interleave/interleave/harness/internal/engine/strategy"
	"github.com/interleave/interleave/harness/internal/gomodel/relay"
	"github.com/interleave/interleave/reports"
)

// The environment variables by which a test binary is told to search its tests, or to replay one.
const (
	RequestVariable = "INTERLEAVE_EXPLORE"
	ReplayVariable  = "INTERLEAVE_REPLAY"
)

// Origin is the kind of origin of the replays that the command's searches write.
const Origin = "explore"

// RunSetting is the setting of such an origin that holds the pattern for subtests.
const RunSetting = "run"

// Request is what the command asks of a test binary.
type Request struct {
	Origin             reports.Origin
	Seed               uint64
	Executions         int
	Exhaustive         bool
	Preemptions        *int
	TimeLimit          time.Duration
	Leaks              engine.Leaks
	WaiveRaces, Timing bool
	Manners            []strategy.Manner
}

// withCancel is that of the stand-in for package context which the tests use, or nil if they are not linked for searching.
var withCancel func(context.Context) (context.Context, context.CancelFunc)

// Available reports whether the program was built so that bodies can be searched.
func Available() bool { return withCancel != nil }

// Link is called when such a program is initialised. If the command has asked for it, each test is searched in place of being run.
func Link(standIn func(context.Context) (context.Context, context.CancelFunc)) {
	shell, ok := any(new(testing.T)).(overlaid)
	if !ok {
		return
	}
	withCancel = standIn
	request, replay := new(Request), (*reports.Replay)(nil)
	if path := os.Getenv(ReplayVariable); path != "" {
		replay, _ = reports.ReadReplay(path) // a check that it may be for says what is wrong with it
		if replay == nil || replay.Origin.Kind != Origin {
			return
		}
		request.Origin = replay.Origin
	} else if json.Unmarshal([]byte(os.Getenv(RequestVariable)), request) != nil {
		return
	}
	// A test that starts its own binary again expects that to run as usual.
	_, _ = os.Unsetenv(RequestVariable), os.Unsetenv(ReplayVariable)
	shell.InterleaveIntercept(func(body func(*testing.T)) func(*testing.T) {
		return func(t *testing.T) { request.serve(t, body, replay) }
	})
}

func (r *Request) serve(t *testing.T, body func(*testing.T), replay *reports.Replay) {
	const gcPercent, deepestStack = 400, 256 << 20
	debug.SetGCPercent(gcPercent) // each execution makes all anew, while little stays live
	debug.SetMaxStack(deepestStack)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	subject, o := &Subject{Body: body}, &engine.Options{
		Name: t.Name(), Origin: r.Origin, Seed: r.Seed, Executions: r.Executions, Exhaustive: r.Exhaustive, Preemptions: r.Preemptions,
		TimeLimit: r.TimeLimit, Leaks: r.Leaks, WaiveRaces: r.WaiveRaces, Timing: r.Timing, Manners: r.Manners,
	}
	subject.Filter, o.Err = ParseFilter(r.Origin.Settings[RunSetting])
	var result *reports.Result
	switch {
	case replay == nil:
		result = subject.Run(ctx, o)
	case replay.Name == t.Name():
		result = subject.Replay(ctx, replay, o)
	default:
		t.Skip("the replay is of another test")
	}
	if err := relay.Deposit(result); err != nil {
		t.Errorf("the result could not be passed to the interleave command: %v", err)
	}
	if os.Getenv(relay.Variable) == "" {
		t.Errorf("\n%s", reports.Text(result, reports.TextOptions{}))
	}
}
