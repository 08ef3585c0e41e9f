package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// facts is what is known of a whole package.
type facts struct {
	cgo bool
	// reachable holds the local variables that another goroutine may get at, and that may change.
	reachable map[*types.Var]bool
	// writtenElsewhere holds those that another goroutine may write.
	writtenElsewhere map[*types.Var]bool
}

func survey(p *Package) *facts {
	f := &facts{cgo: p.UsesCgo(), reachable: map[*types.Var]bool{}, writtenElsewhere: map[*types.Var]bool{}}
	for _, file := range p.Files {
		if !f.cgo {
			p.findReachable(file.Syntax, f)
		}
	}
	return f
}

// findReachable adds the variables whose addresses are taken, and those that are both captured and assigned to.
func (p *Package) findReachable(file *ast.File, f *facts) {
	captured, assigned := map[*types.Var]bool{}, map[*types.Var]bool{}
	addressed := func(e ast.Expr) {
		if v, _ := p.root(e); v != nil {
			f.reachable[v], f.writtenElsewhere[v] = true, true
		}
	}
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		for _, e := range p.assignedBy(n, stack) {
			if v, _ := p.root(e); v != nil {
				assigned[v], f.writtenElsewhere[v] = true, f.writtenElsewhere[v] || capturedIn(stack, v)
			}
		}
		switch n := n.(type) {
		case *ast.Ident:
			if v, ok := p.Info.Uses[n].(*types.Var); ok && capturedIn(stack, v) {
				captured[v] = true
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				addressed(n.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](p.core(n.X)) {
				addressed(n.X)
			}
		case *ast.SelectorExpr:
			if s := p.Info.Selections[n]; s != nil && s.Kind() == types.MethodVal && takesPointer(s) && !is[*types.Pointer](p.core(n.X)) {
				addressed(n.X)
			}
		}
		return true
	})
	for v := range captured {
		f.reachable[v] = f.reachable[v] || assigned[v]
	}
}

// assignedBy returns the places that a node writes, the first value of a new variable aside.
func (p *Package) assignedBy(n ast.Node, stack []ast.Node) (places []ast.Expr) {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return slices.DeleteFunc(slices.Clone(n.Lhs), func(e ast.Expr) bool {
			id, ok := e.(*ast.Ident)
			return ok && p.Info.Uses[id] == nil
		})
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN || p.sharesLoopVariables(stack[0].(*ast.File)) {
			return []ast.Expr{n.Key, n.Value}
		}
	case *ast.ReturnStmt:
		for _, result := range namedResults(enclosingFunction(stack)) {
			if len(n.Results) > 0 {
				places = append(places, result)
			}
		}
	}
	return places
}

func enclosingFunction(stack []ast.Node) *ast.FuncType {
	for _, n := range slices.Backward(stack) {
		if literal, ok := n.(*ast.FuncLit); ok {
			return literal.Type
		}
	}
	return stack[1].(*ast.FuncDecl).Type
}

// sharesLoopVariables reports whether all rounds of a loop in the file have the same variables, as before Go 1.22.
func (p *Package) sharesLoopVariables(file *ast.File) bool {
	v := p.Info.FileVersions[file]
	return v != "" && version.Compare(v, "go1.22") < 0
}

func capturedIn(stack []ast.Node, v *types.Var) bool {
	for i := len(stack) - 1; i >= 0; i-- {
		if literal, ok := stack[i].(*ast.FuncLit); ok {
			return v.Pos() < literal.Pos() || v.Pos() >= literal.End()
		}
	}
	return false
}

func takesPointer(s *types.Selection) bool { return hasPointerReceiver(s.Obj().(*types.Func)) }

func hasPointerReceiver(f *types.Func) bool {
	return is[*types.Pointer](types.Unalias(f.Signature().Recv().Type()))
}

// root returns the variable that the expression is a part of, or else whether it is behind a pointer.
func (p *Package) root(e ast.Expr) (v *types.Var, indirect bool) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := p.Info.ObjectOf(e).(*types.Var); ok && !v.IsField() {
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

// builtin returns the name of the built-in function that is called, or "".
func (p *Package) builtin(call *ast.CallExpr) string {
	if b, ok := typeutil.Callee(p.Info, call).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

// isCall reports whether the expression is a receive, or a call that may synchronise or change memory.
func (p *Package) isCall(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.CallExpr:
		b := p.builtin(e)
		return !p.Info.Types[e.Fun].IsType() && (b == "" || b == "copy" || b == "recover")
	default:
		return false
	}
}

func (r *rewriter) hasCalls(e ast.Expr) (found bool) {
	r.among(func() string { found = r.operands.last != nil; return "" }, e)
	return found
}

func (p *Package) recovers(n ast.Node) bool {
	return p.contains(n, func(call *ast.CallExpr) bool { return p.builtin(call) == "recover" })
}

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
