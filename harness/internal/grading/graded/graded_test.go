package graded

import (
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func TestFormulas(t *testing.T) {
	for text, want := range map[string]int{ // for n = 5 and k = 3
		"4": 4, " n*(n+1) + 1 ": 31, "10-k-n": 2, "2^k^2": 512, "(n+2)/2*2": 6, "log2(n) + log2(4)": 5, "k-n": 0, "1/(k-3)": 1e9, "n^99": 1e9,
	} {
		if f, err := ParseFormula(text, "nk"); err != nil || f(5, 3) != want {
			t.Errorf("%q is not %d (%v)", text, want, err)
		}
	}
	for _, text := range []string{"", "2k", "k+", "(k", "k)", "m", "n", "1.5", "-1", "log2 k", strings.Repeat("(", 1000)} {
		if _, err := ParseFormula(text, "k"); err == nil {
			t.Errorf("%.20q is accepted", text)
		}
	}
}

func TestOnlyTheGoroutineWithTheTurnIsBusy(t *testing.T) {
	const waiting = "goroutine 7 [coroutine]:\niter.Pull(...)\nsubject.(*Q).Take(0x1)\n\t/q.go:3\n\n"
	const judging = "goroutine 1 [runnable]:\nexample/properties.search(...)\n\t/judge.go:1\n\n"
	const looping = "goroutine 8 [runnable]:\nsubject.helper(...)\n\t/q.go:9\nsubject.(*Q).Put(0x1, {0x2})\n\t/q.go:5\n"
	if got := busyFunction(waiting + judging); got != "" {
		t.Errorf("a slow judge is blamed on %q", got)
	}
	if got := busyFunction(waiting + looping); got != "(*Q).Put" {
		t.Errorf("got %q", got)
	}
}

type ticker struct{}

func (ticker) Tick() int { return 0 }

func TestAFaultySpecIsNeverTheStudentsFault(t *testing.T) {
	job := Job{Claims: Claims{Property: "linearizable"}, Search: Search{Executions: 50}}
	calls := 0
	for name, step := range map[string]func(int, spec.None) (int, int){
		"panics later": func(n int, _ spec.None) (int, int) { return n + 1, []int{0, 0}[n] },
		"is not pure":  func(int, spec.None) (int, int) { calls++; return 0, calls },
	} {
		submission := Algorithm(func(*mem.Process) ticker { return ticker{} })
		if answer := submission.Answer(Request{Job: &job}, func(int) *spec.Spec { return spec.New("clock", 0, spec.Op("Tick", step)) }); answer.Fault == "" {
			t.Errorf("a spec that %s gave %+v", name, answer.Result)
		}
	}
	job.Spec = "queue"
	if answer := Algorithm(func(*mem.Process) ticker { return ticker{} }).Answer(Request{Job: &job}, nil); answer.Fault != "" ||
		answer.Result.Verdict != reports.Error {
		t.Errorf("an object with the wrong methods gave %+v", answer)
	}
}

type pile []int

func (p *pile) Push(v int) { *p = append(*p, v) }

func (p *pile) Pop() (v int, ok bool) {
	if len(*p) == 0 {
		return 0, false
	}
	v, *p = (*p)[len(*p)-1], (*p)[:len(*p)-1]
	return v, true
}

type greatest struct{ value int }

func (g *greatest) Push(v int) { g.value = max(g.value, v) }

func (g *greatest) Peek() int { return g.value }

func TestOnlyASequentialContainerGetsAnyItems(t *testing.T) {
	container, other := Sequential("pile", func() *pile { return &pile{} }), Sequential("greatest", func() *greatest { return &greatest{} })
	if !container.Operation("Push").Domain.Repeats || other.Operation("Push").Domain.Repeats || container.Err() != nil {
		t.Errorf("the domains are %+v and %+v", container.Operation("Push").Domain, other.Operation("Push").Domain)
	}
}
