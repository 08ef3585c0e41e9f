// Package rewrite has an answer on package mem call package watch. It only inserts text, and no line breaks,
// so every line stays where it was.
package rewrite

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// Watch is the folder of package watch in our module, and WatchPath the import path of the answer's copy.
const (
	Watch     = "harness/internal/grading/watch"
	WatchPath = instrument.Module + "/" + instrument.Mapped + "/watch"
)

// The names that are added to the answer.
const (
	watch = "interleave_watch"
	ran   = "interleave_ran"
)

// Survey is what rewriting has learnt of an answer.
type Survey struct {
	// Blocks are those of the answer's own package, in the order of watch.Ran.
	Blocks []Block
	// Sizes are the numbers at which the code may behave differently, the least first.
	Sizes []int
}

// Block is some statements that run together.
type Block struct {
	Function   string
	Statements int
}

// Packages returns the new text of each file, by its path. The answer is the last of the packages.
func Packages(packages []*instrument.Package) (map[string][]byte, *Survey) {
	files, survey := map[string][]byte{}, &Survey{Sizes: sizesIn(packages)}
	shared := sharingIn(packages)
	for i, p := range packages {
		isAnswer := i == len(packages)-1
		for j, f := range p.Files {
			r := &rewriter{Package: p, file: f.Syntax, sharing: shared}
			if isAnswer {
				r.survey = survey
			}
			r.insert(f.Syntax.Name.End(), "; import %s %q", watch, WatchPath)
			r.visit()
			r.tail = append(r.tail, "var _ = "+watch+".Check")
			if isAnswer && j == len(p.Files)-1 {
				r.tail = append(r.tail, fmt.Sprintf("var %s = %s.Blocks(%d)", ran, watch, len(survey.Blocks)))
			}
			files[f.Path] = r.apply(f.Text)
		}
	}
	return files, survey
}

type rewriter struct {
	*instrument.Package
	sharing
	file *ast.File
	// survey is nil in a helper package.
	survey *Survey

	stack      []ast.Node
	insertions []insertion
	// tail holds the declarations that are added to the file.
	tail []string
}

type insertion struct {
	at   token.Pos
	text string
}

func (r *rewriter) insert(at token.Pos, format string, args ...any) {
	r.insertions = append(r.insertions, insertion{at, fmt.Sprintf(format, args...)})
}

func (r *rewriter) apply(text []byte) (out []byte) {
	slices.SortStableFunc(r.insertions, func(a, b insertion) int { return cmp.Compare(a.at, b.at) })
	done := 0
	for _, i := range r.insertions {
		offset := int(i.at - r.file.FileStart)
		out, done = append(append(out, text[done:offset]...), i.text...), offset
	}
	return fmt.Appendf(out, "%s\n%s\n", text[done:], strings.Join(r.tail, "\n"))
}

// visit puts text before each node as it enters it, and text after it as it leaves, so that wrappings nest.
func (r *rewriter) visit() {
	var closings []string
	ast.Inspect(r.file, func(n ast.Node) bool {
		if last := len(r.stack) - 1; n == nil {
			r.insert(r.stack[last].End(), "%s", closings[last])
			r.stack, closings = r.stack[:last], closings[:last]
			return true
		}
		closing := ""
		for _, wrap := range []func(ast.Node) (before, after string){r.orderMap, r.watchFunction, r.checkAfter} {
			before, after := wrap(n)
			r.insert(n.Pos(), "%s", before)
			closing = after + closing
		}
		r.countBlock(n)
		r.watchVariables(n)
		r.stack, closings = append(r.stack, n), append(closings, closing)
		return true
	})
}

func (r *rewriter) parent() ast.Node {
	if len(r.stack) == 0 {
		return nil
	}
	return r.stack[len(r.stack)-1]
}

// orderMap hands package watch each map that is about to be gone through.
func (r *rewriter) orderMap(n ast.Node) (before, after string) {
	if loop, ok := r.parent().(*ast.RangeStmt); ok && n == loop.X && loop.Key != nil && isMap(r.Info.TypeOf(loop.X)) {
		return watch + ".All(", ")"
	}
	call, ok := n.(*ast.CallExpr)
	if !ok {
		return "", ""
	}
	callee := ast.Unparen(call.Fun)
	if selector, ok := callee.(*ast.SelectorExpr); ok {
		callee = selector.Sel
	}
	name, _ := callee.(*ast.Ident)
	f, _ := r.Info.Uses[name].(*types.Func)
	if f == nil || f.Pkg() == nil || f.Pkg().Path() != "maps" || !slices.Contains([]string{"All", "Keys", "Values"}, f.Name()) {
		return "", ""
	}
	// The call goes to package watch, and a declaration keeps the import in use.
	r.tail = append(r.tail, fmt.Sprintf("var _ = %s[map[int]int]", types.ExprString(call.Fun)))
	r.insert(call.Pos(), "%s.%s/*", watch, f.Name())
	r.insert(call.Fun.End(), "*/")
	return "", ""
}

func isMap(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Map:
		return true
	case *types.Interface: // the constraint of a type parameter
		return slices.ContainsFunc(slices.Collect(t.EmbeddedTypes()), isMap)
	case *types.Union:
		return isMap(t.Term(0).Type())
	default:
		return false
	}
}

// countBlock has a block note that it has run.
func (r *rewriter) countBlock(n ast.Node) {
	var opening token.Pos
	var statements []ast.Stmt
	switch n := n.(type) {
	case *ast.BlockStmt:
		opening, statements = n.Lbrace, n.List
	case *ast.CaseClause:
		opening, statements = n.Colon, n.Body
	}
	if r.survey == nil || len(statements) == 0 {
		return
	}
	if _, holdsCases := statements[0].(*ast.CaseClause); holdsCases {
		return
	}
	block := Block{Statements: len(statements)}
	if function, ok := r.stack[1].(*ast.FuncDecl); ok {
		block.Function = function.Name.Name
	}
	r.insert(opening+1, " %s[%d] = true;", ran, len(r.survey.Blocks))
	r.survey.Blocks = append(r.survey.Blocks, block)
}

func (r *rewriter) place(n ast.Node) string {
	p := r.Fset.Position(n.Pos())
	return fmt.Sprintf("%s:%d", filepath.Base(p.Filename), p.Line)
}
