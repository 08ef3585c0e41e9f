package spec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

func TestObjectsOfACourse(t *testing.T) {
	for _, c := range []struct {
		spec    *spec.Spec
		script  string
		endings []string
	}{
		{spec.RWLock, "RLock; TryRLock = true; TryLock = false; RUnlock", []string{"Lock", "Unlock", "TryLock = true"}},
		{spec.RWLock, "Lock; Unlock; TryLock = true", []string{"RLock", "Lock", "RUnlock", "TryRLock = true"}},
		{spec.Semaphore.WithSize(2), "Acquire; Release; Acquire; TryAcquire = true; TryAcquire = false", []string{"Acquire", "TryAcquire = true"}},
		{spec.Semaphore.WithSize(1), "Acquire; Release", []string{"Release", "TryAcquire = false"}},
		{spec.Deque, "PopTop; PushBottom 1; PushBottom 2; PushBottom 3; PopBottom = 3", []string{"PopTop = 2", "PopBottom = 1", "PopTop"}},
		{spec.MaxRegister, "Read = 0; Write 5; Write 2; Read = 5", []string{"Read = 2"}},
	} {
		if at := play(t, c.spec, c.script); at >= 0 {
			t.Errorf("%s refuses call %d of %s", c.spec.Name(), at, c.script)
		}
		for _, ending := range c.endings {
			if play(t, c.spec, c.script+"; "+ending) < 0 {
				t.Errorf("%s accepts %s after %s", c.spec.Name(), ending, c.script)
			}
		}
	}
}

func TestAReleaseMatchesItsOwnAcquire(t *testing.T) {
	type none = spec.None
	// These releases never wait, and Unlock would undo a lone RLock too.
	careless := spec.New("careless", 0,
		spec.Command("Unlock", func(int, none) int { return 0 }).Releases(),
		spec.Command("RUnlock", func(s int, _ none) int { return s - 1 }).Releases(),
		spec.Waiting("Lock", func(s int, _ none) (int, none, bool) { return -1, none{}, s == 0 }).Acquires(),
		spec.Waiting("RLock", func(s int, _ none) (int, none, bool) { return s + 1, none{}, s >= 0 }).Acquires(),
	)
	for _, s := range []*spec.Spec{spec.RWLock, careless} {
		for acquire, want := range map[string]string{"Lock": "[Unlock] false", "RLock": "[RUnlock] true"} {
			held, allowed := spec.Holding{}.After(s.Operation(acquire), history.Null()), []string{}
			for _, op := range s.Operations() {
				if held.Allows(op) {
					allowed = append(allowed, op.Name)
				}
			}
			if got := fmt.Sprint(allowed, " ", s.Operation(acquire).Shared); got != want || !s.HasModes() {
				t.Errorf("%s after %s: %s", s.Name(), acquire, got)
			}
		}
	}
	if spec.Mutex.HasModes() || spec.Semaphore.HasModes() {
		t.Error("an object with one release has modes")
	}
}

// timed reads calls such as "0 Await 1 4": a process, a name, and two times of which the second may be missing.
func timed(n int, text string) *history.History {
	h := &history.History{N: n}
	for line := range strings.SplitSeq(text, "; ") {
		op := history.Op{Return: history.Never}
		_, _ = fmt.Sscan(line, &op.Process, &op.Name, &op.Call, &op.Return)
		if strings.HasPrefix(op.Name, "Try") {
			op.Result = history.Bool(false)
		}
		h.Ops = append(h.Ops, op)
	}
	return h
}

func TestATryMayFailOnlyForAReason(t *testing.T) {
	for text, want := range map[string]int{
		"0 TryLock 1 2": 0, "0 RLock 1 2; 1 TryRLock 3 4": 1, "0 Lock 1 2; 0 Unlock 3 4; 1 TryRLock 5 6": 2,
		"0 RLock 1 2; 1 TryLock 3 4": -1, "0 Lock 1 2; 1 TryRLock 3 4": -1,
		"0 RLock 1 2; 1 Lock 3; 2 TryRLock 4 5": -1, "0 TryLock 1 3; 1 RLock 2 4": -1,
	} {
		if got, _ := spec.RWLock.CheckRule(timed(3, text)); got != want {
			t.Errorf("%s: the culprit is %d, want %d", text, got, want)
		}
	}
}

func TestBarrierGoesRoundByRound(t *testing.T) {
	const first = "0 Await 1 3; 1 Await 2 4; "
	for _, c := range []struct {
		text          string
		broken, waits bool
	}{
		{"0 Await 1", false, true}, {"0 Await 1 2", true, false}, {"0 Await 1 2; 1 Await 3 4", true, false},
		{"0 Await 1 3; 1 Await 2", false, false}, {first + "0 Await 5", false, true},
		{first + "0 Await 5 6; 1 Await 7", true, false}, {first + "0 Await 5 8; 1 Await 7", false, false},
	} {
		h := timed(2, c.text)
		last := len(h.Ops) - 1
		condition, _ := spec.Barrier.CheckTask(h)
		if waits := h.Ops[last].Pending() && spec.Barrier.TaskWaits(h, last); (condition != "") != c.broken || waits != c.waits {
			t.Errorf("%s: breaks %q, waits = %t", c.text, condition, waits)
		}
	}
}

func ExampleNewWaitingTask() {
	type run = spec.Run[spec.None, int]
	// Each process learns how many there are, once all have come.
	census := spec.NewWaitingTask("census", "Count", spec.OneOf(spec.None{}),
		func(r run, _ spec.TaskCall[spec.None, int]) bool { return len(r.Calls) < r.N },
		spec.Condition[spec.None, int]{Name: "complete", Broken: func(r run) string {
			for _, call := range r.Done() {
				if call.Output != r.N || len(r.Calls) < r.N {
					return "A process had a count that was wrong, or early."
				}
			}
			return ""
		}})
	alone := &history.History{N: 2, Ops: []history.Op{{Name: "Count", Call: 1, Return: history.Never}}}
	fmt.Println("One of two may wait:", census.TaskWaits(alone, 0))
	// Output: One of two may wait: true
}
