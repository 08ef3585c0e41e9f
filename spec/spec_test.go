package spec_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

func value(t *testing.T, text string) (v history.Value) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); text != "" && err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

// play runs calls such as "Store [1,2]" or "Load 1 = 2", by process 0 unless they begin with "1:". It
// returns the index of the first that the specification refuses, or -1.
func play(t *testing.T, s *spec.Spec, script string) int {
	t.Helper()
	state := s.Initial()
	for i, line := range strings.Split(script, "; ") {
		line, second := strings.CutPrefix(line, "1:")
		call, result, _ := strings.Cut(line, " = ")
		name, arg, _ := strings.Cut(call, " ")
		op, process := s.Operation(name), 0
		if second {
			process = 1
		}
		before := state.String()
		next := op.Step(nil, state, process, value(t, arg))
		if state.String() != before {
			t.Errorf("%s changed its state from %s to %s", line, before, state)
		}
		j := slices.IndexFunc(next, func(o spec.Transition) bool { return op.Matches(value(t, result), o.Result) })
		if j < 0 {
			return i
		}
		state = next[j].State
	}
	return -1
}

// Each script is accepted. With any of its endings it is refused, at that ending.
func TestBuiltInObjects(t *testing.T) {
	for _, c := range []struct {
		spec    *spec.Spec
		script  string
		endings []string
	}{
		{spec.Register, "Read = 0; Write 4; Read = 4", []string{"Read = 0", "Read = null"}},
		{spec.Register.WithInitial(history.Int(7)), "Read = 7", []string{"Read = 0"}},
		{spec.CASRegister, "Read; Write 1; CAS [1,2] = true; CAS [1,3] = false", []string{"Read = 1", "CAS [2,3] = false"}},
		{spec.Counter, "Increment; Add 4 = 5; Add -1 = 4", []string{"Read = 5", "Add 1 = 4"}},
		{spec.Queue, "Dequeue; Enqueue 1; Enqueue 2; Peek = 1; Len = 2; Take = 1", []string{"Dequeue", "Dequeue = 1", "Len = 2"}},
		{spec.Queue, "Peek", []string{"Take", "Take = 0", "Dequeue = 0"}},
		{spec.BoundedQueue.WithSize(2), "Put 1; TryEnqueue 2 = true; TryEnqueue 3 = false", []string{"Put 3", "Len = 3", "Take = 2"}},
		{spec.Stack, "Pop; Push 1; Push 2; Peek = 2; Pop = 2; Push 3", []string{"Pop = 1", "Pop", "Len = 3"}},
		{spec.PriorityQueue, "Insert 5; Insert 2; Insert 2; RemoveMin = 2; Len = 2", []string{"RemoveMin = 5", "RemoveMin"}},
		{spec.Set, "Add 2 = true; Add 1 = true; Add 2 = false; Remove 1 = true", []string{"Contains 1 = true", "Remove 1 = true", "Len = 2"}},
		{spec.Map, "Store [1,5]; LoadOrStore [1,6] = [5,true]; LoadOrStore [2,7] = [7,false]; Swap [2,8] = 7; Swap [3,1]; " +
			"CompareAndSwap [1,5,9] = true; CompareAndDelete [1,5] = false; LoadAndDelete 3 = 1; Delete 2; Len = 1",
			[]string{"Load 1 = 5", "Load 2 = 8", "CompareAndSwap [2,0,1] = true", "CompareAndDelete [1,9] = false"}},
		{spec.Map, "Store [1,5]; Clear; Load 1", []string{"Len = 1"}},
		{spec.KV, `Get 1 = ""; Append [1,"a"]; Append [1,"b"]; Put [2,"c"]; Get 1 = "ab"`, []string{`Get 1 = "b"`, `Get 2 = ""`}},
		{spec.Mutex, "Lock; TryLock = false; Unlock; TryLock = true", []string{"Lock", "TryLock = true"}},
		{spec.Mutex, "Lock; Unlock", []string{"Unlock", "TryLock = false"}},
		{spec.Snapshot, "Scan = [0,0]; 1:Update 4; Scan = [0,4,0]", []string{"Scan = [4,0]", "Scan = []"}},
		{spec.UnorderedSnapshot, "1:Update 4; Update 5; Scan = [4,5]; Scan = [5,0,4]", []string{"Scan = [4]", "Scan = [4,4,5]"}},
		{spec.ValuedCounter(3), "Increment; Increment; Read = 2", []string{"Read = 1"}},
		{spec.ValuedCounter(2), "Increment; Increment; Read = 0; Increment; Read = 1; Read = 0", []string{"Read = 2"}},
		{spec.CASn, "CASn [[1,0],[0,0],[2,1]] = true; CASn [[0,1],[1,0],[3,3]] = false; Read 0 = 1", []string{"Read 1 = 3"}},
		{spec.Transactions, "Begin; Read 0 = 0; Write [0,3] = true; Commit = true", []string{"Read 0 = 0", "Read 1 = 3"}},
	} {
		if at := play(t, c.spec, c.script); at >= 0 || c.spec.Err() != nil {
			t.Errorf("%s refuses call %d of %q (%v)", c.spec.Name(), at, c.script, c.spec.Err())
		}
		for _, ending := range c.endings {
			if at := play(t, c.spec, c.script+"; "+ending); at != strings.Count(c.script, ";")+1 {
				t.Errorf("%s: after %q, %q is not what is refused", c.spec.Name(), c.script, ending)
			}
		}
	}
}

// A run is calls of the form "input>output"; a crashed process has no ">".
func TestBuiltInTasks(t *testing.T) {
	for _, c := range []struct {
		spec        *spec.Spec
		n           int
		run, broken string
	}{
		{spec.Splitter, 3, ">0 >1 >2", ""},
		{spec.Splitter, 3, ">1 >2", ""},
		{spec.Splitter, 3, ">2 null", ""},
		{spec.Splitter, 3, ">1", "split"},
		{spec.Splitter, 3, ">2 >2 >2", "split"},
		{spec.Splitter, 3, ">0 >0 null", "one-stops"},
		{spec.Splitter, 3, ">3 >0", "validity"},
		{spec.FairSplitter, 4, ">0 >1 >1 >2", ""},
		{spec.FairSplitter, 4, "null >1 >2 >2", ""},
		{spec.FairSplitter, 5, ">0 >2 >2", ""},
		{spec.FairSplitter, 5, ">2", "fairness"},
		{spec.FairSplitter, 3, ">0 >2 >2", "fairness"},
		{spec.FairSplitter, 2, ">1 >2", "fairness"},
		{spec.AdaptiveFairSplitter, 5, "null >2 >2", "fairness"},
		{spec.Renaming, 9, ">2 >0", ""},
		{spec.Renaming, 9, ">3 >0", "name-range"},
		{spec.TightRenaming, 9, ">1 null", ""},
		{spec.TightRenaming, 9, ">1", "name-range"},
		{spec.TightRenaming, 9, ">1 >1", "uniqueness"},
		{spec.Consensus, 3, "1 2>1 3>1", ""},
		{spec.Consensus, 3, "1>1 2>2", "agreement"},
		{spec.Consensus, 3, "1>0 2>0", "validity"},
		{spec.SetAgreement(2), 3, "1>1 2>2 3>1", ""},
		{spec.SetAgreement(2), 3, "1>1 2>2 3>3", "agreement"},
		{spec.CommitAdopt, 3, "1>[2,false] 2>[1,false]", ""},
		{spec.CommitAdopt, 3, "1>[1,true] 2>[1,false]", ""},
		{spec.CommitAdopt, 3, "1>[1,false] 1", "commitment"},
		{spec.CommitAdopt, 3, "1>[1,true] 2>[2,false]", "agreement"},
		{spec.CommitAdopt, 3, "1>[0,false] 2", "validity"},
	} {
		h := &history.History{N: c.n}
		for p, call := range strings.Fields(c.run) {
			input, output, done := strings.Cut(call, ">")
			h.Ops = append(h.Ops, history.Op{Process: p, Arg: value(t, input), Result: value(t, output)})
			if !done {
				h.Ops[p].Return = history.Never
			}
		}
		if broken, reason := c.spec.CheckTask(h); broken != c.broken || (reason == "") != (broken == "") {
			t.Errorf("%s, %q: got %q (%s), want %q", c.spec.Name(), c.run, broken, reason, c.broken)
		}
	}
}

func TestBadDefinitionsSayWhatToDo(t *testing.T) {
	add := spec.Command("Add", func(a, b int) int { return a + b })
	for words, s := range map[string]*spec.Spec{
		"no operations":        spec.New("s", 0),
		"defined twice":        spec.New("s", 0, add, add),
		"no arguments to draw": spec.New("s", 0, add.With(spec.Range(2, 1))),
		"65,536":               spec.New("s", 0, add.With(spec.Range(0, 1<<30))),
		"which is no int":      spec.New("s", 0, add.With(spec.OneOf("a"))),
		"not plain data":       spec.New("s", 0, spec.Query("Get", func(int) *int { return nil })),
		"capitalise":           spec.New("s", 0, spec.Query("Get", func(int) (r struct{ x int }) { return r })),
		"spec.OneOf":           spec.New("s", 0, spec.Command("Sum", func(int, []int) int { return 0 })),
		"no conditions":        spec.NewTask[int, int]("s", "Do", spec.Fresh()),
		"only the last":        spec.Queue.WithRoles(spec.Role{}, spec.Role{Count: 1}),
		"it has Enqueue":       spec.Queue.WithArguments("Push", spec.Fresh()),
		"initial state":        spec.Queue.WithInitial(history.Int(1)),
		"at least 1":           spec.BoundedQueue.WithSize(0),
		"no size":              spec.Queue.WithSize(1),
	} {
		if err := s.Err(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
	for _, name := range spec.Names() {
		if err := spec.Lookup(name).Err(); err != nil {
			t.Error(err)
		}
	}
}

func TestEqualStatesHashAlike(t *testing.T) {
	type state struct {
		owners map[string][]int
		next   *int
	}
	s := spec.New("s", state{}, spec.Command("Own", func(_ state, v int) state {
		return state{map[string][]int{"a": {v}, "b": {1}}, &v}
	}))
	after := func(v int) spec.State { return s.Operations()[0].Step(nil, s.Initial(), 0, history.Int(v))[0].State }
	if a, b := after(1), after(1); !s.Equal(a, b) || s.Hash(a) != s.Hash(b) || s.Diff(a, b) != "" {
		t.Errorf("%v and %v are told apart", a, b)
	}
	if a, b := after(1), after(2); s.Equal(a, b) || s.Hash(a) == s.Hash(b) || s.Diff(a, b) == "" {
		t.Errorf("%v and %v are taken for the same", a, b)
	}
}

func ExampleNew() {
	latch := spec.New("latch", false,
		spec.Command("Open", func(bool, spec.None) bool { return true }),
		spec.Waiting("Pass", func(open bool, _ spec.None) (bool, spec.None, bool) { return open, spec.None{}, open }),
	)
	outcomes := latch.Operation("Pass").Step(nil, latch.Initial(), 0, history.Null())
	fmt.Println("Pass waits at first:", len(outcomes) == 0)
	// Output: Pass waits at first: true
}

func ExampleNewTask() {
	election := spec.NewTask("election", "Elect", spec.OneOf(spec.None{}), spec.Condition[spec.None, bool]{
		Name: "one-leader",
		Broken: func(run spec.Run[spec.None, bool]) string {
			leaders := 0
			for _, call := range run.Done() {
				if call.Output {
					leaders++
				}
			}
			if leaders > 1 {
				return fmt.Sprint(leaders, " processes were elected.")
			}
			return ""
		},
	})
	won := history.Bool(true)
	fmt.Println(election.CheckTask(&history.History{Ops: []history.Op{{Process: 0, Result: won}, {Process: 1, Result: won}}}))
	// Output: one-leader 2 processes were elected.
}
