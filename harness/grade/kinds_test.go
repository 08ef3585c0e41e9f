package grade_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/harness/grade"
)

// consensusWith returns consensus from one compare-and-swap. Propose runs the statements first.
func consensusWith(imports, declarations, statements string) string {
	return `package c
		import ("github.com/interleave/interleave/harness/mem"; ` + imports + `)
		type C struct{ decided mem.CAS[int] }
		func New(p *mem.Process) C { return C{mem.NewCAS(p, "decided", -1)} }
		func (c C) Propose(v int) int {
			` + statements + `
			c.decided.CAS(-1, v)
			return c.decided.Read()
		}
		` + declarations
}

const consensus = "[[problem]]\nname = \"consensus\"\nspec = \"consensus\"\npoints = 10\nexecutions = 500\n"

// The one right answer has all that the rewriting of an algorithm could trip over.
func TestAnAlgorithmMayReadWhatItMayNotChange(t *testing.T) {
	slow(t)
	dir := write(t, tree{
		"a.toml": consensus,
		"class/right/c.go": consensusWith(`m "maps"; "slices"; "strings"`, `
			type row struct{ n int }
			func (r *row) same(v int) int { return v + r.n }
			var table, names, same = map[int]*row{}, strings.NewReplacer("a", "b"), (&row{}).same
			var twice = func() func(int) int { factor := 2; return func(v int) int { return factor * v } }()
			func fill() { table[1], table[2] = &row{}, &row{} }
			func init() { fill() }
			func total[M ~map[int]bool](set M) (sum int) { for k := range set { sum += k }; return }
			func never() int { switch { case true: panic("no"); default: done: for { break done }; panic("no") } }`, `
			for _, r := range table { v = same(r.same(v)); c.decided.Read() }
			for k := range map[int]bool{1: true, 2: true} { if k == 1 { c.decided.Read() } else { c.decided.CAS(-2, -2) } }
			func() { defer func() { _ = recover() }(); v = twice(v) / 2; _ = names.Replace("a") }()
			v = total(map[int]bool{v: true, 0: true}) + slices.Max(slices.Collect(m.Keys(table))) - 2`),
		"class/closure/c.go":   consensusWith("", "var next = func() func() int { n := 0; return func() int { n++; n--; return n } }()", "v += next()"),
		"class/map-order/c.go": consensusWith("", "", "for k := range map[int]bool{v: true, 9: true} { v = k; break }"),
	})
	out, got := gradeAll(t, filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"))
	if diff := cmp.Diff([]string{
		"closure consensus 0 shares state outside its base objects", "map-order consensus 0 violates validity", "right consensus 10",
	}, got); diff != "" {
		t.Error(diff, read(t, out, "feedback/right/feedback.txt"))
	}
	if text := read(t, out, "feedback/closure/feedback.txt"); !strings.Contains(text, "c.go:10: the variable n of the closure at c.go:10") {
		t.Error(text)
	}
}

func TestSweepStateThatIsSharedByAnyMeansBreaksARule(t *testing.T) {
	sweep(t)
	dir := write(t, tree{
		"a.toml":                  consensus,
		"class/alias/c.go":        consensusWith("", "var state = &struct{ held bool }{}", "s := state; s.held = true; c.decided.Read(); s.held = false"),
		"class/container/c.go":    consensusWith(`"container/list"`, "var seen = list.New()", "seen.PushBack(v)"),
		"class/helper/c.go":       consensusWith(`"hw/board"`, "", "board.Post(v)"),
		"class/helper/board/b.go": "package board\nvar posts = map[int]bool{}\nfunc Post(v int) { posts[v] = true }",
		"class/method-value/c.go": consensusWith("", "type n int\nfunc (x *n) up() { *x++ }\nvar up = new(n).up", "up()"),
		"class/unreached/c.go":    consensusWith("", "func spare(v int) { "+strings.Repeat("v++; ", 20)+"}", ""),
	})
	out, got := gradeAll(t, filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"))
	const broken = " consensus 0 shares state outside its base objects"
	if diff := cmp.Diff([]string{"alias" + broken, "container" + broken, "helper" + broken, "method-value" + broken, "unreached consensus 10"}, got); diff != "" {
		t.Error(diff)
	}
	if _, section, _ := strings.Cut(read(t, out, "index.html"), "never reached</h2>"); !strings.Contains(section, ">13%</td>\n<td>spare</td>") {
		t.Errorf("the class page has:\n%s", section)
	}
}

func TestAPlainAnswerMayBuildOnAnotherButNotOnAGoroutine(t *testing.T) {
	slow(t)
	locked := strings.NewReplacer(`import "sync"`, `import "github.com/me/hw/spin-lock"`, "sync.Mutex", "spin.Mutex").Replace(answerOf(t, "partial", "queue"))
	dir := write(t, tree{
		"a.toml":                       strings.Replace(least, "10", "{ linearizable = 6, lock-free = 4 }\nexecutions = 500", 1),
		"class/layered/queue/q.go":     locked,
		"class/layered/spin-lock/l.go": "package spin\nimport \"sync\"\ntype Mutex struct{ sync.Mutex }\nfunc New() *Mutex { return nil }",
		"class/server/q.go":            answerOf(t, "hasty", "queue"),
	})
	_, got := gradeAll(t, filepath.Join(dir, "a.toml"), filepath.Join(dir, "class"))
	if diff := cmp.Diff([]string{"layered queue 6+0 is not lock-free", "server queue 6+0 is not lock-free"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestSweepASequentialSolutionIsASpecAndItsHandoutWorksOffline(t *testing.T) {
	sweep(t)
	const sequential = `package tank
		type Tank struct{ level, most int }
		func New(capacity int) *Tank { return &Tank{most: capacity} }
		func (t *Tank) Pour(v int) int { t.level = min(t.level+v, t.most); return t.level }`
	dir := write(t, tree{
		"tank/tank.go": sequential, "lib/lib.go": "package lib\nimport \"sync\"\ntype Lock = sync.Mutex",
		"a.toml": "executions = 500\n[[problem]]\nname = \"tank\"\nspec = \"./tank\"\ncapacity = 5\nhelpers = [\"./lib\"]\nimports = []\npoints = 1\n" +
			"[[problem]]\nname = \"Vöter 2\"\nspec = \"splitter\"\npoints = 1\n",
	})
	if _, err := grade.Handout(t.Context(), filepath.Join(dir, "a.toml"), filepath.Join(dir, "handout")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(dir, "handout"))
	for _, verb := range []string{"build", "vet", "test"} {
		cmd := exec.CommandContext(t.Context(), "go", verb, "./...")
		cmd.Env = append(os.Environ(), "GOPROXY=off", "GOFLAGS=", "GOMODCACHE="+t.TempDir())
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("go %s: %v\n%s", verb, err, out)
		}
	}
	locked := strings.NewReplacer("package tank", "package tank; import \"homework/lib\"", "most int }", "most int; l lib.Lock }",
		"int { t.level", "int { t.l.Lock(); defer t.l.Unlock(); t.level").Replace(sequential)
	for source, want := range map[string]string{locked: `"tank":1`, sequential + "// mine": `"tank":0`, strings.Replace(locked, "most: capacity", "most: 4", 1): `"tank":0`} {
		if err := os.WriteFile("tank/tank.go", []byte(source), 0o600); err != nil {
			t.Fatal(err)
		}
		report, err := grade.One(t.Context(), "assignment.toml", ".", grade.Options{AllowUnconfined: true, Problem: "tank"})
		if err != nil || !strings.Contains(report.Autolab, want) {
			t.Errorf("%s\ngave %+v, %v", source, report, err)
		}
	}
}
