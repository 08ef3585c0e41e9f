package discover

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

func check(t *testing.T, sources ...string) *types.Package {
	t.Helper()
	fset := token.NewFileSet()
	var files []*ast.File
	for _, source := range sources {
		file, err := parser.ParseFile(fset, "", source, 0)
		if err != nil {
			t.Fatalf("%v in\n%s", err, source)
		}
		files = append(files, file)
	}
	pkg, err := (&types.Config{Importer: importer.Default()}).Check("example.com/p", fset, files, nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, sources)
	}
	return pkg
}

func TestRecipesAreFoundAndCompile(t *testing.T) {
	const generic = "type T[K comparable, V any] struct{}; func (*T[K, V]) M() {}; "
	const plain = "type T struct{}; func (*T) M() {}; "
	for _, c := range []struct {
		source  string
		request Request
		want    string
	}{
		{generic + "func New[K comparable, V any](size int, more ...func()) (*T[K, V], error) { return nil, nil }", Request{}, "T p.New[int, int](2)"},
		{plain + "func New[S ~[]E, E ~uint8](s S) *T { return nil }", Request{}, "T p.New[[]uint8, uint8](nil)"},
		{plain + "func New[K ~string](less func(a, b K) bool) *T { return nil }", Request{}, "T p.New[string](func(a string, b string) bool { return a < b })"},
		{plain + "type C struct{ N int }; func New(*C) *T { return nil }",
			Request{}, "T p.New(&p.C{})"},
		{plain + "type C struct{ N int }; func DefaultC() C { return C{} }; func New(C) *T { return nil }", Request{}, "T p.New(p.DefaultC())"},
		{"type S interface{ M() }; func NewUnsafe() S { return nil }; func NewSafely(int) S { return nil }", Request{}, "S p.NewSafely(2)"},
		{plain + "type B struct{}; func New(int) *B { return nil }; func (*B) Build() *T { return nil }", Request{}, "T p.New(2).Build()"},
		{"type T struct{ c chan int }; func (*T) M() {}; func Table(string) *T { return nil }", Request{}, `T p.Table("a")`},
		{`import "sort"; func New() sort.Interface { return nil }`, Request{}, "Interface p.New()"},
		{generic, Request{}, "T new(p.T[int, int])"},
		{"type t struct{ c chan int }; func (t) m() {}", Request{Unexported: true}, "t new(p.t)"},
		{plain + "func New[K interface{ M(K) }]() *T { return nil }", Request{}, "T Give the arguments of New"},
		{generic, Request{New: "&p.T[string, p.T[int, int]]{}"}, "T &p.T[string, p.T[int, int]]{}"},
		{plain + "func New(int64) *T { return nil }", Request{New: "p.New(int64(time.Second))"}, "T p.New(int64(time.Second))"},
		{plain, Request{New: "p.Missing()"}, "undefined: Missing"},
		{plain, Request{New: "p.New("}, "Give a Go expression"},
		{plain, Request{New: "3"}, "must give a value that has methods"},
		{plain, Request{New: "&p.T{}", Type: "U"}, "leave --type out"},
		{plain, Request{Type: "U"}, "those with methods are T"},
		{"func F() {}", Request{}, "has no type with methods"},
	} {
		source := "package p; " + c.source
		found, err := Find(check(t, source), c.request)
		got := fmt.Sprint(err)
		switch {
		case err != nil:
		case len(found[0].Recipes) == 0:
			got = found[0].Name + " " + found[0].Advice
		default:
			got = found[0].Name + " " + found[0].Recipes[0].String()
			check(t, source, Source("p", found[0].Recipes))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s with %+v: got %q, want %q", c.source, c.request, got, c.want)
		}
	}
}
