package bodies

import (
	"flag"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/interleave/interleave/harness"
)

var prepared bool

func TestMain(m *testing.M) {
	prepared = true
	os.Exit(m.Run())
}

// ok "in its only schedule"
func TestSequential(t *testing.T) {
	var order []string
	note := func(s string) func() { return func() { order = append(order, s) } }
	t.Cleanup(func() {
		if want := []string{"TestSequential/a_b", "TestSequential/a_b#01", "deferred", "second", "first"}; !slices.Equal(order, want) || !prepared {
			t.Errorf("the order is %q", order)
		}
	})
	for range 2 {
		t.Run("a b", func(t *testing.T) { note(t.Name())() })
	}
	t.Run("skips", func(t *testing.T) {
		t.Cleanup(note("first"))
		t.Cleanup(note("second"))
		defer note("deferred")()
		t.Skip()
		note("after the skip")()
	})
}

// ok "was skipped"
func TestSkipped(t *testing.T) {
	go func() { select {} }()
	t.Skip("not today")
}

// ok
func TestParallelSubtestsComeBetweenReturnAndCleanup(t *testing.T) {
	var ended atomic.Int64
	returned := false
	t.Cleanup(func() {
		if ended.Load() != 2 || t.Context().Err() == nil {
			t.Error("the cleanup came too early")
		}
	})
	for range 2 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			if ended.Add(1); !returned {
				t.Error("the subtest came too early")
			}
		})
	}
	returned = true
}

// race-free
func TestParallelSubtestsShare(t *testing.T) {
	shared := 0
	for range 2 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			shared++
		})
	}
}

type fataler interface{ Fatalf(string, ...any) }

func mustBeZero(t testing.TB, n int64) {
	t.Helper()
	if n != 0 {
		fataler(t).Fatalf("it is %d", n)
	}
}

// assertion "TestFatalInGoroutine/inner failed: it is 1" "mustBeZero(t, n.Load())" "Output:\n  printed\n  testing_test.go:"
func TestFatalInGoroutine(t *testing.T) {
	fmt.Println("printed")
	t.Log("logged")
	t.Run("inner", func(t *testing.T) {
		var n atomic.Int64
		together(func() { mustBeZero(t, n.Load()) }, func() { n.Store(1) })
	})
}

// no-leak "in TestLeakInOneOfMany/b alone"
func TestLeakInOneOfMany(t *testing.T) {
	t.Run("a", TestPackageVariablesAreFresh)
	t.Run("b", func(*testing.T) { go idleWorker(nil) })
}

// race-free "in order to log"
func TestLogsWithoutBeingAwaited(t *testing.T) { go t.Log("perhaps late") }

// assertion "after it had ended"
func TestFailsAfterItsEnd(t *testing.T) {
	go func() {
		time.Sleep(time.Millisecond)
		t.Error("late")
	}()
}

// assertion
func TestAlwaysFails(t *testing.T) { t.FailNow() }

// ok
func TestFilesAndEnvironment(t *testing.T) {
	if os.Getenv("BODIES") != "" {
		t.Fatal("the environment is not fresh")
	}
	t.Setenv("BODIES", "set")
	dir := t.TempDir()
	var made atomic.Int64
	create := func() {
		if os.Mkdir(filepath.Join(dir, "once"), 0o700) == nil {
			made.Add(1)
		}
	}
	together(create, create)
	if made.Load() != 1 {
		t.Errorf("it was made %d times", made.Load())
	}
}

// ok
func TestBubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, fired := time.Now(), false
		time.AfterFunc(time.Hour, func() { fired = true })
		time.Sleep(time.Hour)
		if synctest.Wait(); !fired || time.Since(start) != time.Hour || start.UTC().Year() != 2000 {
			t.Errorf("from %v to %v it has fired: %v", start, time.Now(), fired)
		}
	})
}

// assertion
func TestLostUpdateInBubble(t *testing.T) { synctest.Test(t, TestLostUpdate) }

// no-leak "bubble"
func TestLeakInBubble(t *testing.T) {
	synctest.Test(t, func(*testing.T) { go time.Sleep(time.Second) })
}

func idleWorker(jobs chan int) { <-jobs }

// checkLeaks is a leak checker in the manner of goleak.
func checkLeaks(t *testing.T, ignored string) {
	time.Sleep(time.Millisecond)
	buffer := make([]byte, 1<<14)
	for _, stack := range strings.Split(string(buffer[:runtime.Stack(buffer, true)]), "\n\n")[1:] {
		if !strings.Contains(stack, ignored) && !strings.Contains(stack, "testing.") {
			t.Errorf("left behind: %s", stack)
		}
	}
}

// ok
func TestLeakCheckerIgnores(t *testing.T) {
	defer checkLeaks(t, "idleWorker")
	go idleWorker(nil)
}

// no-leak "leak check"
func TestLeakCheckerObjects(t *testing.T) {
	defer checkLeaks(t, "another")
	go idleWorker(nil)
}

// ok
func TestExploreWaives(t *testing.T) {
	harness.Explore(t, func(*testing.T) { go idleWorker(nil) }, harness.WaiveLeaks("bodies.idleWorker"))
}

// no-leak
func TestExploreWaivesAnother(t *testing.T) {
	harness.Explore(t, func(*testing.T) { go idleWorker(nil) }, harness.WaiveLeaks("Worker"))
}

// assertion "Timers were allowed"
func TestExploreTiming(t *testing.T) { harness.Explore(t, TestSleepThenSee, harness.Timing()) }

// ok
func TestSleepThenSee(t *testing.T) {
	var ran atomic.Bool
	go ran.Store(true)
	time.Sleep(time.Second)
	if !ran.Load() {
		t.Fail()
	}
}

// assertion "Data races were waived"
func TestExploreWaivedRace(t *testing.T) {
	total := 0
	harness.Explore(t, func(t *testing.T) {
		together(func() { total++ }, func() { total++ })
		if total != 2 {
			t.Errorf("the total is %d", total)
		}
	}, harness.WaiveRaces())
}

// inconclusive "calls net.LookupPort" "not modelled"
func TestNetwork(t *testing.T) { _, _ = net.LookupPort("tcp", "80") }

var defineOnce sync.Once

// inconclusive
func TestLeavesStateInStandardLibrary(t *testing.T) {
	defineOnce.Do(func() { flag.Bool("bodies", false, "") })
	together(nothing, nothing)
}

// inconclusive "passes under go test"
func TestKnowsTheYear(t *testing.T) {
	info, err := os.Stat(t.TempDir())
	if err != nil || time.Since(info.ModTime()).Abs() > time.Hour {
		t.Error("the folder is not new")
	}
}
