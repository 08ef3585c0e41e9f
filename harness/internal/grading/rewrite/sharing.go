package rewrite

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// sharing says by what means processes could reach the same memory. All begin at a package variable.
type sharing struct{ byVariables, byFunctions bool }

func sharingIn(packages []*instrument.Package) (s sharing) {
	for _, p := range packages {
		for _, name := range p.Types.Scope().Names() {
			if v, ok := p.Types.Scope().Lookup(name).(*types.Var); ok {
				s = sharing{true, s.byFunctions || mayHoldFunction(v.Type(), map[types.Type]bool{})}
			}
		}
	}
	return s
}

func mayHoldFunction(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return false
	case *types.Map:
		return mayHoldFunction(t.Key(), seen) || mayHoldFunction(t.Elem(), seen)
	case interface{ Elem() types.Type }:
		return mayHoldFunction(t.Elem(), seen)
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool { return mayHoldFunction(field.Type(), seen) })
	default:
		return true
	}
}

// watchVariables registers the package variables that the node declares.
func (r *rewriter) watchVariables(n ast.Node) {
	declaration, ok := n.(*ast.GenDecl)
	if !ok || declaration.Tok != token.VAR || r.parent() != r.file {
		return
	}
	for _, spec := range declaration.Specs {
		for _, name := range spec.(*ast.ValueSpec).Names {
			if name.Name != "_" {
				r.tail = append(r.tail, fmt.Sprintf("func init() { %s.Variable(%q, &%s) }", watch, "the package variable "+name.Name, name.Name))
			}
		}
	}
}

// watchFunction registers what a function value hides: a literal's variables, or a method's receiver.
func (r *rewriter) watchFunction(n ast.Node) (before, after string) {
	if !r.byFunctions {
		return "", ""
	}
	if literal, ok := n.(*ast.FuncLit); ok {
		for _, name := range r.captured(literal) {
			described := fmt.Sprintf("the variable %s of the closure at %s", name, r.place(literal))
			after += fmt.Sprintf(", %s.Capture{Name: %q, Address: &%s}", watch, described, name)
		}
		return watch + ".Closure(", after + ")"
	}
	selector, ok := r.parent().(*ast.SelectorExpr)
	if !ok || n != selector.X || r.Info.Selections[selector] == nil || r.Info.Selections[selector].Kind() != types.MethodVal {
		return "", ""
	}
	if call, ok := r.stack[len(r.stack)-2].(*ast.CallExpr); ok && call.Fun == selector {
		return "", ""
	}
	before = fmt.Sprintf("%s.Receiver(%q, ", watch, "the receiver of the method value at "+r.place(n))
	receiver := r.Info.Types[selector.X]
	if _, isPointer := receiver.Type.Underlying().(*types.Pointer); receiver.Addressable() && !isPointer && !types.IsInterface(receiver.Type) {
		before += "&"
	}
	return before, ")"
}

// captured returns the names of the local variables that a literal uses and does not declare.
func (r *rewriter) captured(literal *ast.FuncLit) (names []string) {
	for n := range ast.Preorder(literal.Body) {
		name, _ := n.(*ast.Ident)
		v, ok := r.Info.Uses[name].(*types.Var)
		if ok && !v.IsField() && v.Parent() != v.Pkg().Scope() && !contains(literal, v) && !slices.Contains(names, v.Name()) {
			names = append(names, v.Name())
		}
	}
	return names
}

func contains(n ast.Node, v types.Object) bool { return n.Pos() <= v.Pos() && v.Pos() < n.End() }

// checkAfter follows a statement that may write to more than the function's own variables with a check.
func (r *rewriter) checkAfter(n ast.Node) (before, after string) {
	switch r.parent().(type) {
	case *ast.BlockStmt, *ast.CaseClause, *ast.LabeledStmt:
		if r.byVariables && r.mayWrite(n) {
			return "", fmt.Sprintf("; %s.Check(%q)", watch, r.place(n))
		}
	}
	return "", ""
}

func (r *rewriter) mayWrite(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.IncDecStmt:
		return !r.isLocal(n.X)
	case *ast.AssignStmt:
		return slices.ContainsFunc(n.Lhs, func(e ast.Expr) bool { return !r.isLocal(e) }) || slices.ContainsFunc(n.Rhs, hasCall)
	case *ast.ExprStmt: // nothing may follow a panic that ends a function
		call, ok := ast.Unparen(n.X).(*ast.CallExpr)
		return ok && types.ExprString(ast.Unparen(call.Fun)) != "panic"
	default:
		return false
	}
}

func hasCall(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if _, ok := n.(*ast.CallExpr); ok {
			return true
		}
	}
	return false
}

// isLocal reports whether e is a variable of the innermost function.
func (r *rewriter) isLocal(e ast.Expr) bool {
	name, ok := ast.Unparen(e).(*ast.Ident)
	if !ok || r.Info.Uses[name] == nil {
		return ok // it is declared here, or blank
	}
	for _, n := range slices.Backward(r.stack) {
		switch n.(type) {
		case *ast.FuncLit, *ast.FuncDecl:
			return contains(n, r.Info.Uses[name])
		}
	}
	return false
}
