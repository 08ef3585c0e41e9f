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
		{onMem + "var v struct{ a [2]int }\nfunc f() { v.a[1]++ }", Sharing, "x.go:4: this can change the package variable v"},
		{onMem + "var v int\nvar f = func() *int { return &v }", Sharing, "variable v"},
		{onMem + "var v map[int]int\nfunc f() { delete(v, 1) }", Sharing, "variable v"},
		{onMem + "type T int\nfunc (t *T) Up() { *t++ }\nvar v T\nfunc f() { v.Up() }", Sharing, "variable v"},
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
		_, err := Check(t.Context(), map[string][]byte{"x.go": []byte(c.source)}, Rules{})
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
		if got, err := Check(t.Context(), map[string][]byte{"x.go": []byte(source)}, Rules{}); err != nil || (got.Review != "") != review {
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
		if _, err := Check(t.Context(), map[string][]byte{c.name: []byte(c.source)}, c.rules); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
}

func TestFilesBecomeOnePackageWithTheirLinesInPlace(t *testing.T) {
	source, err := Check(t.Context(), map[string][]byte{
		"a demo.go": []byte("package main\nimport \"homework/queue\"\nfunc main() {"), "empty.go": nil,
		"-my node_linux.go": []byte("//go:build linux\n\npackage other\n"), "x_windows.go": []byte("package q\nimport \"os\""),
		"q.go": []byte("package q\nimport \"os\"\nimport (\"fmt\"; \"net\")\nfunc main() {\nos.Exit(net.IPv4len)\n}\nfunc New() { fmt.Print() }"),
	}, Rules{})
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
