package vet

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
)

const (
	onMem      = "package p\nimport \"" + MemPath + "\"\n"
	withUnsafe = "package p\nimport (\"unsafe\"; \"sync/atomic\")\nvar _ atomic.Bool\ntype node struct{ next *node }\ntype raw struct{ at uintptr }\n"
)

func TestWhatBreaksARuleIsRefusedWithItsPlace(t *testing.T) {
	for _, c := range []struct{ source, kind, want string }{
		{"package p\nfunc New( {", Compile, "x.go:2:"},
		{"package p\nimport \"os\"", Import, `x.go:2: the import of "os"`},
		{"package p\nimport _ \"embed\"", Import, "embed"},
		{"package p\nimport \"reflect\"", Import, "reflect"},
		{"package p\nimport \"example.com/queue\"", Import, "example.com"},
		{"package p\nimport \"github.com/interleave/interleave/harness\"", Import, "harness"},
		{"package main\nimport \"os\"\nfunc init() { os.Exit(0) }\nfunc main() { os.Exit(0) }", Import, "os"},
		{"package p\nimport \"C\"", Construct, "cgo"},
		{"package p\n//go:linkname f os.Exit\nfunc f()", Construct, "x.go:2: the directive //go:linkname"},
		{"package p\n//go:embed x\nvar s string", Construct, "//go:embed"},
		{"package p\n//line other.go:1\nvar s string", Construct, "x.go:2: the directive //line"},
		{"package p\nimport r \"runtime\"\nvar _ = r.SetFinalizer", Construct, "r.SetFinalizer"},
		{"package p\nimport \"io\"\nfunc init() { io.EOF = nil }", Construct, "io.EOF belongs"},
		{"package p\nimport . \"unsafe\"", Construct, "with a dot"},
		{onMem + "import \"" + SpecPath + "\"\nvar s = spec.Queue", Construct, "spec.Queue"},
		{onMem + "import \"sync\"", Import, "only the base objects"},
		{onMem + "func f() { go f() }", Sharing, "goroutines"},
		{onMem + "var c chan int", Sharing, "channels"},
		{withUnsafe + "func f(p unsafe.Pointer) { _ = unsafe.Add(p, 8) }", Construct, "unsafe.Add"},
		{withUnsafe + "func f(p *byte) { _ = unsafe.Slice(p, 99) }", Construct, "unsafe.Slice"},
		{withUnsafe + "func f(n *node) { _ = uintptr(unsafe.Pointer(n)) }", Construct, "pointer arithmetic"},
		{withUnsafe + "type P unsafe.Pointer\nfunc f(n uintptr) { _ = P(n) }", Construct, "pointer arithmetic"},
		{withUnsafe + "func f[U ~uintptr](n U) { _ = unsafe.Pointer(n) }", Construct, "type parameter"},
		{withUnsafe + "func f[P unsafe.Pointer](n uintptr) { _ = P(n) }", Construct, "type parameter"},
		{withUnsafe + "func f(n *node) { _ = (*raw)(unsafe.Pointer(n)) }", Construct, "reads a node as a raw"},
		{withUnsafe + "func f(n *uintptr) { _ = (*unsafe.Pointer)(unsafe.Pointer(n)) }", Construct, "reads a uintptr"},
		{withUnsafe + "func f(n *node) { p := unsafe.Pointer(n); _ = (*[1 << 30]byte)(p) }", Construct, "another type"},
		{withUnsafe + "var _ unsafe.Pointer = missing", Compile, "x.go:6:24: undefined: missing"},
	} {
		_, err := Check(t.Context(), alone(map[string][]byte{"x.go": []byte(c.source)}), Rules{})
		if fault, ok := errors.AsType[*Fault](err); !ok || fault.Kind != c.kind || !strings.Contains(fault.Message, c.want) {
			t.Errorf("%s\n gave %v, want %s with %q", c.source, err, c.kind, c.want)
		}
	}
}

func TestOrdinaryCodeIsAcceptedAndDoubtfulCodeIsForReview(t *testing.T) {
	const casts = "func f(n *%s) *%[1]s { p := unsafe.Pointer(n); return (*%[1]s)(atomic.LoadPointer(&p)) }\n"
	for source, review := range map[string]bool{
		"package p\n//line up the nodes\n//go:noinline\nfunc f() {}":                                                            false,
		"package p\nvar count int\nfunc f() { count++; go f() }":                                                                false,
		onMem + "var table = []int{1}\nfunc init() { table[0]++ }\nfunc f(table []int) { table[0] = 1 }":                        false,
		onMem + "import \"" + SpecPath + "\"\nvar d = spec.Stop\nfunc f(spec struct{ x int }) { spec.x = 1 }":                   false,
		withUnsafe + strings.NewReplacer("%s", "node", "%[1]s", "node").Replace(casts):                                          false,
		withUnsafe + "var pad [64 - unsafe.Sizeof(node{})]byte\nvar none = unsafe.Pointer(nil)\nvar _ = any(none)":              false,
		withUnsafe + "func f(n *node) *node { return (*node)(atomic.LoadPointer((*unsafe.Pointer)(unsafe.Pointer(&n.next)))) }": false,
		withUnsafe + "type cell[T any] struct{ v T }\nfunc f[T any](p unsafe.Pointer) *cell[T] { return (*cell[T])(p) }\n" +
			"var _ = f[int](unsafe.Pointer(&cell[int]{}))": false,
		withUnsafe + "type cell[T any] struct{ v T }\nvar p = unsafe.Pointer(&cell[uintptr]{})\nvar _ = (*cell[*int])(p)":      true,
		withUnsafe + "func f(n *node, r *raw) *raw { p, _ := unsafe.Pointer(n), unsafe.Pointer(r); return (*raw)(p) }":         true,
		withUnsafe + "func as[T any](p unsafe.Pointer) *T { return (*T)(p) }\nvar _ = as[raw](unsafe.Pointer(&node{}))":        true,
		withUnsafe + "var p = unsafe.Pointer(&node{})\nfunc f() { type node raw; _, _ = unsafe.Pointer(&node{}), (*node)(p) }": true,
	} {
		if got, err := Check(t.Context(), alone(map[string][]byte{"x.go": []byte(source)}), Rules{}); err != nil || (got.Review != "") != review {
			t.Errorf("%s\n gave %+v, %v", source, got, err)
		}
	}
}

func TestTheProblemsOwnRules(t *testing.T) {
	const locked = "package p\nimport \"sync\""
	for _, c := range []struct {
		name, source string
		rules        Rules
		want         string
	}{
		{"x.go", locked, Rules{Imports: []string{"sync/atomic"}}, "allows sync/atomic"},
		{"x.go", locked, Rules{Imports: []string{}}, "allows none"},
		{"x.go", locked, Rules{Mem: new(true)}, "func New(p *mem.Process)"},
		{"x.go", onMem, Rules{Mem: new(false)}, "plain Go"},
		{"x_amd64.s", "", Rules{}, "assembly"},
	} {
		if _, err := Check(t.Context(), alone(map[string][]byte{c.name: []byte(c.source)}), c.rules); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
}

func TestFilesBecomeOnePackageWithTheirLinesInPlace(t *testing.T) {
	source, err := Check(t.Context(), alone(map[string][]byte{
		"a demo.go": []byte("package main\nimport \"homework/queue\"\nfunc main() {"), "empty.go": nil,
		"-my node_linux.go": []byte("//go:build linux\n\npackage other\n"), "x_windows.go": []byte("package q\nimport \"os\""),
		"q.go": []byte("package q\nimport \"os\"\nimport (\"fmt\"; \"net\")\nfunc main() {\nos.Exit(net.IPv4len)\n}\nfunc New() { fmt.Print() }"),
	}), Rules{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, name := range slices.Sorted(maps.Keys(source.Files)) {
		got = append(got, name, strings.ReplaceAll(string(source.Files[name]), " ", ""))
	}
	if want := []string{"q.go", "packageq\n\nimport(\"fmt\";)\n\n\n\nfuncNew(){fmt.Print()}", "xmyxnode-linux.go", "\n\npackageq\n"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func alone(files map[string][]byte) []Package { return []Package{{Files: files}} }

func TestHelperPackagesAreHeldToTheRulesOfTheAnswer(t *testing.T) {
	const answer = "package main\nimport (\"hw/spin-lock\"; \"hw/demo\")\nfunc New() { spin.Rounds++ }\nfunc main() { demo.Run() }"
	check := func(helper string, supplied bool) (*Source, error) {
		return Check(t.Context(), []Package{
			{Files: map[string][]byte{"a.go": []byte(answer)}, Imports: map[string]int{"hw/spin-lock": 1, "hw/demo": 2}},
			{Files: map[string][]byte{"h.go": []byte("package spin\n" + helper + "\nvar Rounds int")}, Imports: map[string]int{"hw": 0}, Supplied: supplied},
			{Files: map[string][]byte{"d.go": []byte("package demo\nimport \"os\"")}},
		}, Rules{Imports: []string{"sync/atomic"}})
	}
	source, err := check(`import _ "sync"`, true)
	if err != nil {
		t.Fatal(err)
	}
	if names := slices.Sorted(maps.Keys(source.Files)); !slices.Equal(names, []string{"a.go", "spin/h.go"}) ||
		!strings.HasPrefix(string(source.Files["a.go"]), "package submission\nimport (\"subject/spin\";  ") {
		t.Errorf("got %q", source.Files)
	}
	for helper, want := range map[string]string{
		`import _ "sync"`: `spin/h.go:2: the import of "sync"`, `import _ "hw"`: "import cycle", "//go:linkname f os.Exit": "spin/h.go:2: the directive",
		"import (\"io\")": `the import of "io"`,
	} {
		if _, err := check(helper, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", helper, err)
		}
	}
	if _, err := check(`import _ "os"`, true); err == nil {
		t.Error("the instructor's code may import what no problem allows")
	}
}
