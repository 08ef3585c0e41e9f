package oracle_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// grammar holds the forms of each kind of phrase: an Expression, a Place, an Assignment, a Test or a Statement.
// Those that have no phrase in them come first, and leaves counts them.
var grammar = map[byte]struct {
	leaves int
	forms  []string
}{
	'E': {11, []string{
		"1", "x", "y", "s.a", "s.b", "s.e", "s.p.v", "s.xs[1]", "s.m[0]", "s.arr[1]", "s.call(1)",
		"s.call(«E»)", "s.call(«E»)", "(«E» + «E»)", "(«E» - «E»)", "sum(«E», «E»)", "s.xs[«E»&1]", "s.arr[«E»&1]", "s.m[«E»&1]",
		"s.p.plus(«E»)", "s.i.plus(«E»)", "s.xs[1:][«E»&1]", "max(«E», «E»)", "len(append(s.xs[:1:1], «E»))", "append(s.xs, «E»)[0]",
		"[]int{«E», «E»}[1]", "(&node{v: «E»}).v", "sum(s.pair(«E»))", "func() int { x++; return «E» }()", "int(int8(«E»))",
	}},
	'P': {9, []string{
		"x", "y", "s.a", "s.e", "s.p.v", "s.p.next.v", "s.xs[0]", "s.m[1]", "s.arr[0]",
		"s.xs[«E»&1]", "s.m[«E»&1]", "s.arr[«E»&1]", "s.xs[«E»&1]", "s.m[«E»&1]", "s.xs[«E»&3]",
	}},
	'A': {0, []string{
		"«P» = «E»", "«P» = «E»", "«P» += «E»", "«P»++", "«P», «P» = «E», «E»", "«P», «P» = s.pair(«E»)", "«P», s.ok = s.m[«E»&3]",
		"s.xs = append(s.xs, «E», «E»)", "copy(s.xs, []int{«E»})", "s.c <- «E»",
	}},
	'T': {0, []string{"«E» > «E»", "«E» > 2 && «E» > 3", "«E» < 2 || «E» > «E»"}},
	'S': {0, []string{
		"«A»", "«A»", "«A»", "«A»", "if «A»; «T» { «S» } else { «S» }", "for i := 0; i < 2; «A» { i++ }",
		"switch «A»; «E» & 1 { case «E» & 1: «S»; default: «S» }", "for _, «P» = range s.xs { «A» }", "for «P» = range 2 { «A» }",
		"for _, v := range s.xs { v++; defer func() { x += v }() }", "s.c <- 1; select { case «P» = <-s.c: «A»; case <-never: }",
		"s.c <- 2; «P», s.ok = <-s.c", "func() { defer sum(«E», «E»); defer copy(s.xs, s.arr[:]); «A» }()",
		"x += func() (r int) { defer func() { r += s.a }(); r, z := s.pair(«E»); return «E» + z }()",
		"{ done := make(chan int); go func(a int8, b flag, c int) { y = int(a) + c; s.ok = b; close(done) }(1<<(s.call(0)&3), s.a > 5, «E»); <-done }",
		"if «E»&7 == 0 { s.a, s.none().v = «E», 1 }",
	}},
}

func phrase(kind byte, depth int, random *rand.Rand) string {
	forms := grammar[kind].forms
	if leaves := grammar[kind].leaves; depth <= 0 && leaves > 0 {
		forms = forms[:leaves]
	} else if depth <= 0 && kind == 'S' {
		forms = forms[:1]
	}
	parts := strings.Split(forms[random.IntN(len(forms))], "«")
	for i := 1; i < len(parts); i++ {
		_, rest, _ := strings.Cut(parts[i], "»")
		parts[i] = phrase(parts[i][0], depth-1, random) + rest
	}
	return strings.Join(parts, "")
}

const printResults = `for _, program := range subject.Programs {
	outside, inside := program(), ""
	if !%t {
		inside = outside
	} else if result := search(func() { inside = program() }, harness.Executions(1)); result.Verdict != reports.OK {
		inside = string(result.Verdict) + " " + result.Property
	}
	fmt.Println(outside, "|", inside)
}`

// The programs depend on the order of evaluation, also where the language leaves that to the compiler.
func TestSweepGeneratedProgramsGiveTheSameResults(t *testing.T) {
	sweep(t)
	count, random := 200**scale, rand.New(rand.NewPCG(*seed, 0))
	source, bodies := "package subject\nvar never chan int\nvar Programs []func() string\n", make([]string, count)
	for i := range bodies {
		bodies[i] = phrase('S', 3+random.IntN(2), random)
		source += fmt.Sprintf("func init() { Programs = append(Programs, func() (result string) {\ns, x, y := newState(), 1, 2\n"+
			"defer s.describe(&result, &x, &y)\n%s\nreturn\n}) }\n", bodies[i])
	}
	dir := module(t, map[string]string{"programs.go": source, "support.go": read(t, "testdata/results.go.txt")})
	want := strings.Split(output(t, executable(t, dir, false, fmt.Sprintf(printResults, false))), "\n")
	got := strings.Split(output(t, executable(t, dir, true, fmt.Sprintf(printResults, true))), "\n")
	for i, body := range bodies {
		if got[i] != want[i] {
			t.Errorf("%s\noutside and inside the scheduler it gave\n%s, want\n%s", body, got[i], want[i])
		}
	}
}
