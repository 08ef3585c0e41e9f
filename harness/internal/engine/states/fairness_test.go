package states_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

const turn = 2 // the cell after the two flags

// locks holds Peterson's lock, Dekker's, one that gives way, one that gives way to process 0 alone, and test-and-set.
var locks = []program{
	{{{write, me, 1, 0}, {write, turn, me, 0}, {jumpIf, other, 0, 4}, {jumpIf, turn, me, 2}}, {{write, me, 0, 0}}},
	{
		{{write, me, 1, 0}, {jumpIf, other, 0, 6}, {jumpIf, turn, me, 1}, {write, me, 0, 0}, {jumpIfNot, turn, me, 4}, {jumpIf, me, 0, 0}},
		{{write, turn, other, 0}, {write, me, 0, 0}},
	},
	{{{write, me, 1, 0}, {jumpIf, other, 0, 4}, {write, me, 0, 0}, {jumpIf, me, 0, 0}}, {{write, me, 0, 0}}},
	{
		{{write, me, 1, 0}, {jumpIf, other, 0, 6}, {jumpIf, turn, me, 1}, {write, me, 0, 0}, {jumpIf, other, 1, 4}, {jumpIf, me, 0, 0}},
		{{write, me, 0, 0}},
	},
	{{{swapJump, turn, 1, 0}}, {{write, turn, 0, 0}}},
}

// randomLock returns one of the locks with up to two changes, which keeps its processes apart.
func randomLock(t *testing.T, seed uint64) program {
	random := rand.New(rand.NewPCG(seed, 4))
	for {
		p := locks[random.IntN(len(locks))]
		p = program{slices.Clone(p[0]), slices.Clone(p[1])}
		for range random.IntN(3) {
			op := random.IntN(4) / 3
			fresh := instruction{opcode(random.IntN(int(load))), other + random.IntN(5), other + random.IntN(4), random.IntN(len(p[op]) + 1)}
			switch in := &p[op][random.IntN(len(p[op]))]; random.IntN(4) {
			case 0:
				in.value = fresh.value
			case 1:
				in.to = fresh.to
			case 2:
				*in = fresh
			default:
				p[op] = append(p[op], fresh)
			}
		}
		result := p.check(t, harness.Prove())
		if result.Verdict == reports.OK || result.Property != "linearizable" && random.IntN(4) == 0 {
			return p
		}
	}
}

func (p program) check(t *testing.T, options ...harness.Option) *reports.Result {
	options = append([]harness.Option{harness.System(2), harness.Executions(20), harness.StepLimit(200)}, options...)
	return harness.Run(t.Context(), spec.Mutex, harness.Algorithm(p.build), options...)
}

// promela returns the lock as a model. A process may stop for good only where it holds nothing.
func (p program) promela() string {
	var model strings.Builder
	model.WriteString("byte cell[3]; bool busy[2], served[2]; byte inside\nactive [2] proctype p() {\nbyte old\n" +
		"start: if :: served[_pid] = false; goto end :: atomic { served[_pid] = false; busy[_pid] = true } fi\n")
	name := func(x int) string { return map[int]string{me: "_pid", other: "1 - _pid", 0: "0", 1: "1", 2: "2"}[x] }
	for op, code := range p {
		for pc, in := range code {
			cell, value := "cell["+name(in.cell)+"]", name(in.value)
			action, jumps := "", "old == "+value
			if in.code == write || in.code == swapJump {
				action = cell + " = " + value + "; "
			}
			switch in.code {
			case write:
				jumps = "false"
			case jumpIfNot:
				jumps = "old != " + value
			}
			fmt.Fprintf(&model, "l%d_%d: atomic { old = %s; %sold = (%s) }\nif :: old -> goto l%[1]d_%[6]d :: else fi\n", op, pc, cell, action, jumps, in.to)
		}
		fmt.Fprintf(&model, "l%d_%d: skip; d_step { busy[_pid] = false; served[_pid] = true; inside = inside + %d }\n", op, len(code), 1-op)
		if op == 0 {
			model.WriteString("d_step { busy[_pid] = true; served[_pid] = false; inside-- }\n")
		}
	}
	model.WriteString("goto start\nend: skip }\nltl exclusive { [] (inside < 2) }\n" +
		"ltl deadlock { []<> (served[0] || served[1] || !busy[0] && !busy[1]) }\nltl starvation { ([]<> !busy[0]) && ([]<> !busy[1]) }\n")
	return model.String()
}

// askSpin returns which of the model's claims hold under weak fairness.
func askSpin(t *testing.T, model string) map[string]bool {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "lock.pml"), []byte(model), 0o600); err != nil {
		t.Fatal(err)
	}
	run := func(words ...string) string {
		command := exec.CommandContext(t.Context(), words[0], words[1:]...)
		command.Dir = dir
		out, err := command.CombinedOutput()
		if err != nil || strings.Contains(string(out), "depth too small") {
			t.Fatalf("%v: %v\n%s\n%s", words, err, out, model)
		}
		return string(out)
	}
	run("spin", "-a", "lock.pml")
	run("gcc", "-w", "-DNOREDUCE", "-DNFAIR=3", "-o", "pan", "pan.c")
	holds := map[string]bool{}
	for _, claim := range []string{"exclusive", "deadlock", "starvation"} {
		holds[claim] = strings.Contains(run(filepath.Join(dir, "pan"), "-a", "-f", "-w16", "-m100000", "-N", claim), "errors: 0")
	}
	return holds
}

func TestSweepFairnessIsThatOfSpin(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	if _, err := exec.LookPath("spin"); err != nil {
		t.Skip("Spin is not installed")
	}
	kinds := map[string]int{}
	for seed := range uint64(24) {
		p := randomLock(t, seed)
		want := askSpin(t, p.promela())
		kinds[fmt.Sprint(want["exclusive"], want["deadlock"], want["starvation"])]++
		for claim, option := range map[string]harness.Option{"deadlock": harness.DeadlockFree(), "starvation": harness.StarvationFree()} {
			result := p.check(t, option)
			if result.Property == "no-deadlock" || result.Property == "no-livelock" {
				continue // an Unlock waits for the next holder, which no lock may do, however fair it is
			}
			holds := want[claim] && want["exclusive"]
			if result.Unbounded != holds || !holds && result.Verdict != reports.Violation || !holds && want["exclusive"] && result.Property != claim+"-free" {
				t.Errorf("seed %d, %v: Spin says %v, and we\n%s", seed, p, want, reports.Text(result, reports.TextOptions{}))
			}
		}
	}
	if kinds["true true true"] == 0 || kinds["true true false"] == 0 || kinds["true false false"] == 0 {
		t.Errorf("the locks are too much alike: %v", kinds)
	}
	t.Log(kinds)
}

// With next to no states to spend, all is left to sampling, as it is for plain Go.
func TestSamplingFindsTheLoopsOfTheGraphAndNoOthers(t *testing.T) {
	var broken, found int
	for seed := range seeds(3, 20) {
		p := randomLock(t, seed)
		for _, claim := range []harness.Option{harness.DeadlockFree(), harness.StarvationFree(), harness.FirstComeFirstServed()} {
			exact, sampled := p.check(t, claim), p.check(t, claim, harness.States(1), harness.Executions(2000))
			if exact.Verdict == reports.OK && sampled.Verdict != reports.OK || sampled.Unbounded {
				t.Fatalf("seed %d, %v:\n%s", seed, p, reports.Text(sampled, reports.TextOptions{}))
			}
			if exact.Verdict == reports.Violation {
				broken++
				if sampled.Verdict == reports.Violation {
					found++
				} else {
					t.Logf("seed %d, %v: sampling missed\n%s", seed, p, reports.Text(exact, reports.TextOptions{}))
				}
			}
		}
	}
	t.Logf("sampling found %d of %d", found, broken)
	if broken == 0 || found*10 < broken*9 {
		t.Error("that is too few")
	}
}
