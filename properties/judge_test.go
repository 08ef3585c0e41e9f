package properties

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

var consensus = spec.NewTask("consensus", "Propose", spec.Range(1, 2), spec.Condition[int, int]{
	Name: "agreement",
	Broken: func(run spec.Run[int, int]) string {
		for _, call := range run.Calls {
			if call.Done && run.Calls[0].Done && call.Output != run.Calls[0].Output {
				return "Two processes decided differently."
			}
		}
		return ""
	},
})

func TestNewJudgeRefusesWhatMakesNoSense(t *testing.T) {
	summing := spec.New("register", 0,
		spec.Command("Write", func(sum, v int) int { return sum + v }), spec.Query("Read", func(sum int) int { return sum }))
	for _, c := range []struct {
		spec     *spec.Spec
		property Property
		want     string
	}{
		{spec.Queue, "fair", "there is no property"},
		{spec.Queue, Regular, "only a register"},
		{summing, Safe, "only a register"},
		{spec.Register, Opaque, "only transactions"},
		{spec.Transactions, Linearizable, `use "opaque"`},
		{consensus, Linearizable, "is a task"},
		{spec.Queue.Only("Fly"), Linearizable, "no operation"},
		{nil, Linearizable, "no specification"},
	} {
		if _, err := NewJudge(c.spec, c.property); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.property, err, c.want)
		}
	}
}

func TestTaskNamesItsCondition(t *testing.T) {
	j := newJudge(t, consensus, Default(consensus))
	if got := judged(t, j, parse(t, consensus, "A:propose(1)=1 B:propose(2)=1 C:propose(2)[")); got != Holds {
		t.Errorf("got %v", got)
	}
	f, err := j.Examine(parse(t, consensus, "A:propose(1)=1 B:propose(2)=2"))
	if err != nil || f.Verdict.Property != "agreement" || f.Explanation.Reason != "Two processes decided differently." {
		t.Errorf("got %+v, %v", f, err)
	}
}

// A specification that only shares a built-in one's name must not get its monitor.
func TestNamesDoNotChooseMonitors(t *testing.T) {
	lastFirst := spec.New("queue", []int(nil),
		spec.Command("Enqueue", func(items []int, v int) []int { return append([]int{v}, items...) }),
		spec.Op("Dequeue", func(items []int, _ spec.None) ([]int, int) { return items[1:], items[0] }))
	j := newJudge(t, lastFirst, Linearizable)
	j.decider.Thorough = true
	if got := judged(t, j, parse(t, lastFirst, "A:enqueue(1) A:enqueue(2) A:dequeue=2")); got != Holds {
		t.Errorf("got %v", got)
	}
	for _, j.decider.Thorough = range []bool{false, true} { // the second panics on porcupine's goroutine
		verdict, err := j.Decide(parse(t, lastFirst, "A:dequeue=2"))
		if err == nil || !strings.Contains(err.Error(), "spec queue panicked") || verdict.Outcome != Undecided {
			t.Errorf("a spec that panics: got %+v, %v", verdict, err)
		}
	}
}

func TestMalformedHistoriesAreErrors(t *testing.T) {
	for want, op := range map[string]history.Op{
		"no operation":    {Name: "Fly", Call: 1, Return: 2},
		"before its call": {Name: "Read", Call: 2, Return: 1},
		"no process":      {Name: "Read", Process: -1, Call: 1, Return: 2},
	} {
		_, err := newJudge(t, spec.Register, Linearizable).Decide(&history.History{Ops: []history.Op{op}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLimitsEndUndecided(t *testing.T) {
	sim := simulation{spec: spec.Queue, processes: 8, operations: 400, values: 50}
	h, j := sim.run(rand.New(rand.NewPCG(1, 1))), newJudge(t, spec.Queue, Linearizable)
	polled := 0
	for _, limits := range []Limits{{States: 300}, {Poll: func(states int) bool { polled += states; return polled < 300 }}} {
		j.SetLimits(limits)
		if verdict, err := j.Decide(h); err != nil || verdict.Outcome != Undecided || verdict.Reason == "" {
			t.Errorf("got %+v, %v", verdict, err)
		}
	}
	if polled > 400 {
		t.Errorf("the judge went on for %d states", polled)
	}
}

func TestManyOperationsAtOnce(t *testing.T) {
	const n = 200
	for read, want := range map[int]Outcome{n: Holds, n + 1: Violated} {
		h := &history.History{}
		for p := range n { // the later the call, the earlier the return
			h.Ops = append(h.Ops, history.Op{Process: p, Name: "Increment", Call: int64(p), Return: int64(3*n - p)})
		}
		h.Ops = append(h.Ops, history.Op{Process: n, Name: "Read", Result: history.Int(read), Call: n, Return: n + 1})
		if got := judged(t, newJudge(t, spec.Counter, Linearizable), h); got != want {
			t.Errorf("a read of %d: got %v, want %v", read, got, want)
		}
	}
}

func TestPoints(t *testing.T) {
	j := newJudge(t, spec.Queue, Points)
	for _, c := range []struct {
		notation string
		points   []int64
		broken   Property
	}{
		{"A:enq(1)[ B:enq(2)[ A] B] A:deq=2", []int64{0, 0, 0}, ""},
		{"A:enq(1)[ B:enq(2)[ A] B] A:deq=2", []int64{3, 2, 0}, ""},
		{"A:enq(1)[ B:enq(2)[ A] B] A:deq=2", []int64{1, 2, 0}, Points},
		{"A:enq(1)[ B:enq(2) B:deq=2", []int64{1, 2, 0}, Points},
		{"A:enq(1) A:deq=1", []int64{3, 0}, Points},
		{"A:enq(1) A:deq=2", []int64{1, 3}, Linearizable},
	} {
		h := parse(t, spec.Queue, c.notation)
		for i, point := range c.points {
			h.Ops[i].Point = point
		}
		f, err := j.Examine(h)
		if err != nil || f.Verdict.Property != string(c.broken) || (f.Explanation.Reason == "") != (c.broken == "") {
			t.Errorf("%s at %v: got %+v, %v", c.notation, c.points, f, err)
		}
	}
}

// One judge sees histories that share some of their setup, as in a search, and must not mix them up.
func TestSetupIsRememberedRightly(t *testing.T) {
	rng, j := rand.New(rand.NewPCG(*seed, 10)), newJudge(t, spec.Map, Linearizable)
	base := simulation{spec: spec.Map, processes: 1, operations: 40, values: 3}.run(rng)
	for range rounds(500) {
		h := &history.History{Ops: slices.Clone(base.Ops[:20+rng.IntN(20)])}
		if rng.IntN(2) == 0 {
			damage(rng, spec.Map, h)
		}
		before := slices.Clone(h.Ops)
		if got, want := judged(t, j, h), outcomeIf(bruteForce(spec.Map, h, Linearizable)); got != want {
			t.Fatalf("got %v, want %v\n%s", got, want, show(spec.Map, h))
		}
		if !slices.Equal(before, h.Ops) {
			t.Fatal("Decide changed the history")
		}
	}
}
