package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
)

// verbatim returns the expression with nothing changed but names.
func (r *rewriter) verbatim(e ast.Expr) string {
	outer := r.frozen
	r.frozen = true
	defer func() { r.frozen = outer }()
	return r.place(e)
}

// value returns the text that evaluates the expression.
func (r *rewriter) value(e ast.Expr) string {
	if tv := r.Info.Types[e]; r.frozen || tv.Value != nil || tv.IsType() {
		return r.verbatim(e)
	}
	if parens, ok := e.(*ast.ParenExpr); ok {
		return r.within(parens)
	}
	if !r.shared(e) {
		return r.place(e)
	}
	address := "&" + r.place(e)
	if v, _ := r.root(e); isGlobal(v) && leadsNowhere(v.Type()) {
		address = "&" + r.verbatim(e)
	}
	if r.lastCall >= e.End() {
		// The compiler reads variables after the statement's calls, and some code relies on that.
		return "(*" + r.call("Reading", address, r.site(e)) + ")"
	}
	return r.call("Load", address, r.site(e))
}

// leadsNowhere reports whether a value of the type gives no way to change anything.
func leadsNowhere(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Kind() != types.UnsafePointer || t == types.Universe.Lookup("error").Type()
}

// place returns the text of the expression without the read of the variable that it may be.
func (r *rewriter) place(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return r.reference(e, e, "")
	case *ast.ParenExpr:
		return r.with(e, map[ast.Node]string{e.X: r.place(e.X)})
	case *ast.SelectorExpr:
		return r.selector(e)
	case *ast.FuncLit:
		if !r.frozen {
			return r.with(e, map[ast.Node]string{e.Body: r.function(e.Body, "")})
		}
	case *ast.IndexExpr:
		return r.with(e, map[ast.Node]string{e.X: r.indexed(e.X)})
	case *ast.SliceExpr:
		return r.with(e, map[ast.Node]string{e.X: r.indexed(e.X)})
	case *ast.UnaryExpr:
		return r.unary(e)
	case *ast.CallExpr:
		if !r.frozen {
			return r.callExpr(e)
		}
	}
	return r.within(e)
}

func (r *rewriter) indexed(x ast.Expr) string {
	switch core := r.core(x); {
	case r.frozen, is[*types.Array](core), core == nil: // without a core type it may be an array
		return r.place(x)
	case is[*types.Map](core):
		return r.call("ReadingMap", r.value(x), r.site(x, "[...]"))
	default:
		return r.value(x)
	}
}

func (r *rewriter) unary(e *ast.UnaryExpr) string {
	switch {
	case r.frozen:
	case e.Op == token.AND:
		return "&" + r.place(e.X)
	case e.Op == token.ARROW && is[*types.Tuple](r.Info.TypeOf(e)):
		return r.call("ReceiveOK", r.value(e.X), quoted(e.X))
	case e.Op == token.ARROW:
		return r.call("Receive", r.value(e.X), quoted(e.X))
	}
	return r.within(e)
}

func quoted(e ast.Expr) string { return strconv.Quote(name(e)) }

func (r *rewriter) selector(e *ast.SelectorExpr) string {
	s := r.Info.Selections[e]
	if s == nil {
		return r.reference(e, e.Sel, r.source(e.X)+".")
	}
	text := r.operand(e, s) + r.between(e.X.End(), e.End())
	if method, ok := s.Obj().(*types.Func); ok && !r.frozen && !isStandardStream(r.Info, e.X) {
		return r.guarded(method, text)
	}
	return text
}

// operand returns the text of what comes before the dot.
func (r *rewriter) operand(e *ast.SelectorExpr, s *types.Selection) string {
	isPointer := is[*types.Pointer](r.core(e.X))
	switch {
	case r.frozen:
		return r.place(e.X)
	case s.Kind() == types.MethodVal:
		if hook := hookOfMethod(s.Obj().(*types.Func)); hook != "" && len(s.Index()) == 1 {
			if isPointer {
				return r.call(hook, r.value(e.X), r.site(e.X))
			}
			return r.call(hook, "&"+r.place(e.X), r.site(e.X))
		}
		copies := len(s.Index()) == 1 && !takesPointer(s)
		if copies && isPointer && !is[*types.TypeParam](types.Unalias(r.Info.TypeOf(e.X))) {
			return r.call("Reading", r.value(e.X), r.site(e.X))
		}
		isPointer = isPointer || copies || types.IsInterface(r.Info.TypeOf(e.X))
	}
	if isPointer {
		return r.value(e.X)
	}
	return r.place(e.X)
}

// reference returns the text of a name, which may have a package's before it.
func (r *rewriter) reference(e ast.Expr, id *ast.Ident, qualifier string) string {
	object := r.Info.Uses[id]
	if object == nil || object.Pkg() == nil || object.Parent() != object.Pkg().Scope() {
		return r.source(e)
	}
	if text := r.standIn(object, qualifier); text != "" {
		return text
	}
	switch object := object.(type) {
	case *types.Var:
		if !r.frozen {
			return "(*" + r.call("Global", "&"+r.source(e)) + ")"
		}
	case *types.Func:
		if !r.frozen && object.Signature().TypeParams() == nil {
			return r.guarded(object, r.source(e))
		}
	}
	return r.source(e)
}

// guarded returns the text of an expression, with a guard if using the function takes the code out of the model.
func (r *rewriter) guarded(f *types.Func, text string) string {
	if what := r.unmodelled(f); what != "" {
		return r.call("Unmodelled", text, strconv.Quote(what))
	}
	return text
}
