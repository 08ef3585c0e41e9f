package build

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"strings"
)

// A test body must be given a real *testing.T, since it passes that to code of every kind. So package testing is
// overlaid: each exported method of a T first looks whether the T has a stand-in, and if so calls that instead.

// testingAdditions is a file for package testing. Package testbody finds its methods by type assertions.
const testingAdditions = `package testing

func (t *T) InterleaveSetStandIn(standIn any) { t.standIn = standIn }

func (c *common) InterleaveStandIn() any { return c.standIn }

func (*T) InterleaveIntercept(wrap func(func(*T)) func(*T)) { interceptor = wrap }

var interceptor func(func(*T)) func(*T)

func (m *M) intercept() {
	if interceptor == nil {
		return
	}
	for i := range m.tests {
		m.tests[i].F = interceptor(m.tests[i].F)
	}
	m.benchmarks, m.fuzzTargets, m.examples, interceptor = nil, nil, nil, nil
}

func standInWith[Method any](standIn any, name string) Method {
	method, ok := standIn.(Method)
	if !ok {
		standIn.(interface{ Lacks(method string) }).Lacks(name)
	}
	return method
}
`

// overlayTesting lets a testing.T have a stand-in.
func (w *workspace) overlayTesting() error {
	path := filepath.Join(w.GOROOT, "src", "testing", "testing.go")
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	patched, err := withStandIns(string(text))
	if err != nil {
		return fmt.Errorf("package testing of %s is not as interleave expects: %w: update interleave", w.GOVERSION, err)
	}
	w.generated[path], w.generated[filepath.Join(filepath.Dir(path), "interleave.go")] = []byte(patched), []byte(testingAdditions)
	return nil
}

// withStandIns returns the source of package testing with the calls of stand-ins. Every line stays where it was.
func withStandIns(source string) (string, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "testing.go", source, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	copied, hasField := 0, false
	insertAfter := func(brace token.Pos, text string) {
		end := int(brace-file.FileStart) + 1
		out.WriteString(source[copied:end] + text)
		copied = end
	}
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.TypeSpec:
			if fields, ok := node.Type.(*ast.StructType); ok && node.Name.Name == "common" {
				insertAfter(fields.Fields.Opening, "standIn any;")
				hasField = true
			}
		case *ast.FuncDecl:
			if node.Recv != nil && node.Name.IsExported() {
				insertAfter(node.Body.Lbrace, prologueOf(node))
			}
		}
	}
	if !hasField {
		return "", fmt.Errorf("it has no type %q", "common")
	}
	return out.String() + source[copied:], nil
}

func prologueOf(method *ast.FuncDecl) string {
	receiver, name := method.Recv.List[0], method.Name.Name
	switch typ := types.ExprString(receiver.Type); {
	case typ == "*M" && name == "Run":
		return receiver.Names[0].Name + ".intercept();"
	case typ != "*T" && typ != "*common" || len(receiver.Names) == 0:
		return ""
	}
	var args []string
	for _, field := range method.Type.Params.List {
		for _, parameter := range field.Names {
			args = append(args, parameter.Name)
		}
		if _, variadic := field.Type.(*ast.Ellipsis); variadic {
			args[len(args)-1] += "..."
		}
	}
	standIn, signature := receiver.Names[0].Name+".standIn", strings.TrimPrefix(types.ExprString(method.Type), "func")
	call := fmt.Sprintf("standInWith[interface{ %s%s }](%s, %[1]q).%[1]s(%[4]s)", name, signature, standIn, strings.Join(args, ", "))
	if method.Type.Results == nil {
		return fmt.Sprintf("if %s != nil { %s; return };", standIn, call)
	}
	return fmt.Sprintf("if %s != nil { return %s };", standIn, call)
}
