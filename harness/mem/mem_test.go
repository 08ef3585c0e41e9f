package mem_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

type script func() string

func (s script) Run() string { return s() }

// outcomes runs each of the scripts as a process, in every way, and returns all that they can say.
func outcomes(scripts ...func(p *mem.Process) any) string {
	seen := map[string]bool{}
	task := spec.NewTask("litmus", "Run", spec.OneOf(spec.None{}), spec.Condition[spec.None, string]{
		Name: "noted",
		Broken: func(run spec.Run[spec.None, string]) string {
			said := make([]string, run.N)
			for _, call := range run.Done() {
				said[call.Process] = call.Output
			}
			seen[strings.TrimSpace(strings.Join(said, " "))] = true
			return ""
		},
	})
	w := generators.Workload{N: len(scripts)}
	for p := range scripts {
		w.Processes = append(w.Processes, []generators.Call{{Process: p, Op: "Run"}})
	}
	result := harness.Run(context.Background(), task, harness.Algorithm(func(p *mem.Process) script {
		return func() string { return fmt.Sprint(scripts[p.ID()](p)) }
	}), harness.Exhaustive(), harness.Workloads(w), harness.Crashes(0), harness.Workers(1))
	if result.Verdict != reports.OK {
		return reports.Text(result, reports.TextOptions{})
	}
	return strings.Join(slices.Sorted(maps.Keys(seen)), "; ")
}

type process = func(p *mem.Process) any

func writeAgainstTwoReads(declare func(p *mem.Process) mem.Register[int]) []process {
	return []process{
		func(p *mem.Process) any { declare(p).Write(1); return "" },
		func(p *mem.Process) any { return [2]int{declare(p).Read(), declare(p).Read()} },
	}
}

func twice(p process) []process { return []process{p, p} }

func TestLitmus(t *testing.T) {
	type node struct {
		next  []node
		names map[string][]int
	}
	for name, c := range map[string]struct {
		processes []process
		want      string
	}{
		"an atomic register never goes back": {
			writeAgainstTwoReads(func(p *mem.Process) mem.Register[int] { return mem.NewRegister(p, "r", 0) }),
			"[0 0]; [0 1]; [1 1]"},
		"a regular one may": {
			writeAgainstTwoReads(func(p *mem.Process) mem.Register[int] { return mem.NewRegularRegister(p, "r", 0) }),
			"[0 0]; [0 1]; [1 0]; [1 1]"},
		"a safe one returns anything": {
			writeAgainstTwoReads(func(p *mem.Process) mem.Register[int] { return mem.NewSafeRegister(p, "r", []int{0, 1, 2}) }),
			"[0 0]; [0 1]; [0 2]; [1 0]; [1 1]; [1 2]; [2 0]; [2 1]; [2 2]"},
		"one CAS wins":  {twice(func(p *mem.Process) any { return mem.NewCAS(p, "c", 0).CAS(0, 1) }), "false true; true false"},
		"one swap wins": {twice(func(p *mem.Process) any { return mem.NewSwap(p, "s", 0).Swap(p.ID() + 1) }), "0 1; 2 0"},
		"CASn is all or nothing": {twice(func(p *mem.Process) any {
			own, both := mem.NewCAS(p, fmt.Sprint("own", p.ID()), 0), mem.NewCAS(p, "both", 0)
			mem.CASn([]mem.CAS[int]{own, both}, []int{0, 0}, []int{1, 1})
			return own.Read()
		}), "0 1; 1 0"},
		"a mod-2 counter wraps": {twice(func(p *mem.Process) any {
			c := mem.NewModCounter(p, "c", 2)
			c.Increment()
			return c.Read()
		}), "0 0; 0 1; 1 0"},
		"one scan sees the other's update": {twice(func(p *mem.Process) any {
			s := mem.NewSnapshot(p, "s", 0)
			s.Update(1)
			return s.Scan()
		}), "[1 0] [1 1]; [1 1] [0 1]; [1 1] [1 1]"},
		"a move empties its source, a copy does not": {[]process{func(p *mem.Process) any {
			a, b, c := mem.NewRegister(p, "a", 5), mem.NewRegister(p, "b", 0), mem.NewRegister(p, "c", 0)
			b.Copy(a)
			c.Move(b)
			return []int{a.Read(), b.Read(), c.Read()}
		}}, "[5 0 5]"},
		"binary consensus agrees": {twice(func(p *mem.Process) any { return mem.NewBinaryConsensus(p, "c").Propose(p.ID() == 0) }),
			"false false; true true"},
		"set agreement need not": {twice(func(p *mem.Process) any { return mem.NewSetAgreement[int](p, "a", 2).Propose(p.ID()) }),
			"0 0; 0 1; 1 1"},
		"stacks and queues": {[]process{func(p *mem.Process) any {
			s, q := mem.NewStack(p, "s", 1), mem.NewQueue(p, "q", 1)
			s.Push(2)
			q.Enqueue(2)
			top, _ := s.Pop()
			head, _ := q.Dequeue()
			next, _ := q.Peek()
			_, ok := mem.NewStack[int](p, "empty").Pop()
			return fmt.Sprint(top, head, next, ok)
		}}, "2 1 2 false"},
		"no write skew": {twice(func(p *mem.Process) any {
			tm := mem.NewTransactionalMemory(p, "tm")
			tm.Begin()
			other, _ := tm.Read(1 - p.ID())
			if tm.Write(p.ID(), 1); !tm.Commit() {
				return "aborted"
			}
			return other
		}), "0 1; 0 aborted; 1 0; aborted 0"},
		"at most one register fails": {[]process{func(p *mem.Process) any {
			r := mem.NewFailingRegisters(p, "r", 2, 0, mem.Failures{Most: 1})
			return [3]bool{r.Write(0, 1), r.Write(1, 1), r.Write(0, 2)}
		}}, "[false true false]; [true false true]; [true true false]; [true true true]"},
		"a write that nobody waits for lands later, or not": {[]process{
			func(p *mem.Process) any {
				mem.NewFailingRegisters(p, "r", 2, 0, mem.Failures{}).WriteAll(1, 1)
				mem.NewRegister(p, "done", false).Write(true)
				return ""
			},
			func(p *mem.Process) any {
				for !mem.NewRegister(p, "done", false).Read() {
				}
				replies := mem.NewFailingRegisters(p, "r", 2, 0, mem.Failures{}).ReadAll(2)
				return replies[0].Value + replies[1].Value
			},
		}, "1; 2"},
		"values are copied in and out": {[]process{func(p *mem.Process) any {
			r := mem.NewRegister(p, "r", node{})
			mine := node{next: []node{{names: map[string][]int{"a": {1}}}}}
			r.Write(mine)
			mine.next[0].names["a"][0] = 2
			r.Read().next[0].names["a"][0] = 3
			return r.Read().next[0].names
		}}, "map[a:[1]]"},
		"scopes and indexes are different names": {[]process{func(p *mem.Process) any {
			grid := mem.NewGrid(p, "r", func(p *mem.Process, _, _ int) mem.Register[int] { return mem.NewRegister(p, "", 0) })
			grid.At(1, 20).Write(1)
			return []int{grid.At(20, 1).Read(), mem.NewRegister(p.Scope("r"), "r", 0).Read(), grid.At(1, 20).Read()}
		}}, "[0 0 1]"},
		"a coin has all its sides": {[]process{func(p *mem.Process) any { return p.Choose(3) }}, "0; 1; 2"},
	} {
		if got := outcomes(c.processes...); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestMisuseIsNamed(t *testing.T) {
	for words, processes := range map[string][]process{
		"index -1 of r is out of range": {func(p *mem.Process) any { return mem.NewRegisters(p, "r", 0).At(-1) }},
		"never declared":                {func(*mem.Process) any { return mem.Register[int]{}.Read() }},
		"only one process may write":    twice(func(p *mem.Process) any { mem.NewSafeBit(p, "b").Write(true); return "" }),
		"declared twice": {func(p *mem.Process) any {
			return fmt.Sprint(mem.NewRegister(p, "r", 0).Read(), mem.NewRegister(p, "r", "").Read())
		}},
	} {
		if got := strings.Join(strings.Fields(outcomes(processes...)), " "); !strings.Contains(got, words) {
			t.Errorf("want %q in %s", words, got)
		}
	}
}

func TestEveryKindCanBeAllowed(t *testing.T) {
	named := []mem.Kind{
		mem.SafeBits, mem.SafeRegisters, mem.RegularBits, mem.RegularRegisters, mem.AtomicBits, mem.Registers, mem.CASes,
		mem.FetchAndIncrements, mem.Swaps, mem.Snapshots, mem.BinaryConsensuses, mem.SetAgreements, mem.Stacks, mem.Queues,
		mem.PeekQueues, mem.Copies, mem.Moves, mem.DoubleCASes, mem.CASns, mem.ModCounters, mem.TransactionalMemories,
		mem.FailingRegisterSets,
	}
	if !slices.Equal(named, mem.Kinds()) {
		t.Errorf("the constants are %v, the kinds %v", named, mem.Kinds())
	}
}

// Election is a task for two: whoever swaps first wins.
type Election struct {
	id        int
	proposals mem.RegisterArray[int]
	taken     mem.Swap[bool]
}

func (e Election) Propose(v int) int {
	e.proposals.At(e.id).Write(v)
	if e.taken.Swap(true) {
		return e.proposals.At(1 - e.id).Read()
	}
	return v
}

func Example() {
	build := func(p *mem.Process) Election {
		return Election{p.ID(), mem.NewSingleWriterRegisters(p, "proposal", 0), mem.NewSwap(p, "taken", false)}
	}
	result := harness.Run(context.Background(), spec.Consensus, harness.Algorithm(build), harness.System(2), harness.Exhaustive())
	fmt.Println(result.Verdict)
	// Output: ok
}
