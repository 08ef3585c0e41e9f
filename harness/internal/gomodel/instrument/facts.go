package instrument

import (
	"go/ast"
	"go/token"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"
)

// facts is what is known of a whole package.
type facts struct {
	cgo bool
	// reachable holds the local variables that another goroutine may get at, and that may change.
	reachable map[*types.Var]bool
}

func survey(p *Package) *facts {
	f := &facts{cgo: p.UsesCgo(), reachable: map[*types.Var]bool{}}
	for _, file := range p.Files {
		if !f.cgo {
			p.findReachable(file.Syntax, f.reachable)
		}
	}
	return f
}

// findReachable adds the variables whose addresses are taken, and those that are both captured and assigned to.
func (p *Package) findReachable(file *ast.File, reachable map[*types.Var]bool) {
	captured, assigned := map[*types.Var]bool{}, map[*types.Var]bool{}
	mark := func(set map[*types.Var]bool, places ...ast.Expr) {
		for _, e := range places {
			if v, _ := p.root(e); v != nil {
				set[v] = true
			}
		}
	}
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			if v, ok := p.Info.Uses[n].(*types.Var); ok && capturedIn(stack, v) {
				captured[v] = true
			}
		case *ast.AssignStmt:
			mark(assigned, n.Lhs...)
		case *ast.IncDecStmt:
			mark(assigned, n.X)
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				mark(reachable, n.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](p.core(n.X)) {
				mark(reachable, n.X)
			}
		case *ast.SelectorExpr:
			if s := p.Info.Selections[n]; s != nil && s.Kind() == types.MethodVal && takesPointer(s) && !is[*types.Pointer](p.core(n.X)) {
				mark(reachable, n.X)
			}
		}
		return true
	})
	for v := range captured {
		reachable[v] = reachable[v] || assigned[v]
	}
}

func capturedIn(stack []ast.Node, v *types.Var) bool {
	for i := len(stack) - 1; i >= 0; i-- {
		if literal, ok := stack[i].(*ast.FuncLit); ok {
			return v.Pos() < literal.Pos() || v.Pos() >= literal.End()
		}
	}
	return false
}

func takesPointer(s *types.Selection) bool {
	return is[*types.Pointer](types.Unalias(s.Obj().(*types.Func).Signature().Recv().Type()))
}

// root returns the variable that the expression is a part of, or else whether it is behind a pointer.
func (p *Package) root(e ast.Expr) (v *types.Var, indirect bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := p.Info.Uses[e].(*types.Var); ok && !v.IsField() {
			return v, false
		}
	case *ast.SelectorExpr:
		switch s := p.Info.Selections[e]; {
		case s == nil:
			return p.root(e.Sel)
		case s.Kind() != types.FieldVal:
		case s.Indirect():
			return nil, true
		default:
			return p.root(e.X)
		}
	case *ast.IndexExpr:
		switch p.core(e.X).(type) {
		case *types.Array:
			return p.root(e.X)
		case *types.Slice, *types.Pointer:
			return nil, true
		}
	case *ast.StarExpr:
		return nil, !p.Info.Types[e].IsType()
	}
	return nil, false
}

func isGlobal(v *types.Var) bool { return v != nil && v.Pkg() != nil && v.Parent() == v.Pkg().Scope() }

// shared reports whether the expression is a variable that another goroutine may get at.
func (r *rewriter) shared(e ast.Expr) bool {
	v, indirect := r.root(e)
	return indirect || isGlobal(v) || r.reachable[v]
}

func is[T types.Type](t types.Type) bool {
	_, ok := t.(T)
	return ok
}

// core returns the underlying type of the expression. For a type parameter that is the one which all its
// types share, or else nil.
func (p *Package) core(e ast.Expr) types.Type {
	t := p.Info.TypeOf(e)
	if t == nil {
		return nil
	}
	if !is[*types.TypeParam](types.Unalias(t)) {
		return t.Underlying()
	}
	return commonTerm(t)
}

func commonTerm(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			if common := commonTerm(embedded); common != nil {
				return common
			}
		}
		return nil
	case *types.Union:
		common := commonTerm(t.Term(0).Type())
		for term := range t.Terms() {
			other := commonTerm(term.Type())
			if common == nil || other == nil || !types.Identical(common, other) && (!is[*types.Chan](common) || !is[*types.Chan](other)) {
				return nil
			}
		}
		return common
	default:
		return t
	}
}

// builtin returns the name of the built-in function that is called, or "".
func (p *Package) builtin(call *ast.CallExpr) string {
	if b, ok := typeutil.Callee(p.Info, call).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

// lastCallIn returns where the last call or receive in the node begins, or 0. It leaves out the statements
// inside the node, and the built-in functions that have no effects.
func (p *Package) lastCallIn(root ast.Node) (last token.Pos) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case ast.Stmt:
			return n == root
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				last = max(last, n.Pos())
			}
		case *ast.CallExpr:
			if b := p.builtin(n); !p.Info.Types[n.Fun].IsType() && (b == "" || b == "copy" || b == "recover") {
				last = max(last, n.Pos())
			}
		}
		return true
	})
	return last
}

func (p *Package) hasCalls(n ast.Node) bool { return p.lastCallIn(n) != 0 }

func (p *Package) contains(root ast.Node, matches func(*ast.CallExpr) bool) (found bool) {
	for n := range ast.Preorder(root) {
		if call, ok := n.(*ast.CallExpr); ok && matches(call) {
			return true
		}
	}
	return false
}

func (p *Package) callsItself(f *ast.FuncDecl) bool {
	return p.contains(f.Body, func(call *ast.CallExpr) bool {
		callee := typeutil.StaticCallee(p.Info, call)
		return callee != nil && callee.Origin() == p.Info.Defs[f.Name]
	})
}
