package instrument

import (
	"fmt"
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
	id, _ := e.(*ast.Ident)
	_, isParens := e.(*ast.ParenExpr)
	switch {
	case r.frozen || r.isEvaluated(e) || r.Info.Defs[id] != nil:
		return r.verbatim(e)
	case isParens:
		return r.within(e)
	case r.entry(e) != nil:
		return r.announced(e, func() string { return r.place(e) })
	case !r.shared(e):
		return r.place(e)
	case r.isLate(e):
		return r.announced(e, func() string { return r.call("Reading", r.addressToRead(e), r.site(e)) })
	case r.beforeCall(e):
		return "(*" + r.call("Reading", r.addressToRead(e), r.site(e)) + ")"
	default:
		return r.call("Load", r.addressToRead(e), r.site(e))
	}
}

func (r *rewriter) addressToRead(e ast.Expr) string {
	if v, _ := r.root(e); isGlobal(v) && leadsNowhere(v.Type()) {
		return "&" + r.verbatim(e)
	}
	return "&" + r.place(e)
}

// leadsNowhere reports whether a value of the type gives no way to change anything.
func leadsNowhere(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Kind() != types.UnsafePointer || t == types.Universe.Lookup("error").Type()
}

// place returns the text of the expression without the read of the variable that it may be.
func (r *rewriter) place(e ast.Expr) string {
	if name := r.hoisted[e]; name != "" {
		return name
	}
	switch e := e.(type) {
	case *ast.Ident:
		return r.reference(e, e, "")
	case *ast.SelectorExpr:
		return r.selector(e)
	}
	if r.frozen {
		return r.within(e)
	}
	return r.compound(e)
}

// compound is place for an expression that has operands.
func (r *rewriter) compound(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return r.with(e, e.X, r.place)
	case *ast.FuncLit:
		return r.verbatim(e.Type) + r.between(e.Type.End(), e.Body.Pos()) + r.function(e.Type, e.Body, "", "")
	case *ast.IndexExpr:
		return r.with(e, e.X, r.indexed)
	case *ast.SliceExpr:
		return r.among(func() string { return r.with(e, e.X, r.indexed) }, e)
	case *ast.TypeAssertExpr:
		return r.among(func() string { return r.within(e) }, e)
	case *ast.UnaryExpr:
		return r.unary(e)
	case *ast.BinaryExpr:
		if isLogical(e) {
			return r.rendering(e, func(side ast.Node) string { return r.alone(side.(ast.Expr)) })
		}
	case *ast.CallExpr:
		if r.Info.Types[e.Fun].IsType() {
			return r.conversion(e)
		}
		return r.followed(e, r.among(func() string { return r.callExpr(e) }, children(e)...))
	case *ast.BasicLit, *ast.CompositeLit, *ast.KeyValueExpr, *ast.StarExpr, *ast.IndexListExpr, *ast.Ellipsis,
		*ast.ArrayType, *ast.ChanType, *ast.FuncType, *ast.InterfaceType, *ast.MapType, *ast.StructType:
	default:
		r.unseen(fmt.Sprintf("an expression of kind %T", e))
	}
	return r.within(e)
}

func (r *rewriter) indexed(x ast.Expr) string {
	switch core := r.core(x); {
	case is[*types.Array](core), r.namesFunction(x):
		return r.place(x)
	case core == nil: // it may be an array
		r.unseen(mixedTypes)
		return r.place(x)
	case is[*types.Map](core):
		return r.hooked(x, "ReadingMap", r.site(x, "[...]"))
	default:
		return r.value(x)
	}
}

const mixedTypes = "the elements of a type parameter that allows types of several kinds"

func (r *rewriter) unary(e *ast.UnaryExpr) string {
	_, isLiteral := ast.Unparen(e.X).(*ast.CompositeLit)
	tuple, hasOK := r.Info.TypeOf(e).(*types.Tuple)
	switch {
	case e.Op == token.AND && isLiteral:
		return r.allocation(r.Info.TypeOf(e.X), "&"+r.place(e.X))
	case e.Op == token.AND:
		return "&" + r.place(e.X)
	case e.Op != token.ARROW:
		return r.within(e)
	case hasOK && hasNamedOK(tuple):
		return "<-" + r.call("Received", r.alone(e.X), quoted(e.X))
	case hasOK:
		return r.call("ReceiveOK", r.alone(e.X), quoted(e.X))
	default:
		return r.followed(e, r.call("Receive", r.alone(e.X), quoted(e.X)))
	}
}

// conversion returns a conversion, which reads the elements of a slice unless the result shares them.
func (r *rewriter) conversion(e *ast.CallExpr) string {
	return r.with(e, e.Args[0], func(x ast.Expr) string {
		from, to := r.core(x), r.core(e)
		array, toArray := to.(*types.Array)
		switch {
		case r.isEvaluated(x) || r.Info.Types[x].IsNil():
		case to == types.Typ[types.UnsafePointer] && is[*types.Pointer](from) && types.IsInterface(from.(*types.Pointer).Elem()) &&
			!is[*types.TypeParam](from.(*types.Pointer).Elem()):
			r.unseen("the runtime's own structures, reached through unsafe")
		case from == nil && mayBeSlice(r.Info.TypeOf(x)), to == nil && is[*types.Slice](from):
			r.unseen(mixedTypes)
		case is[*types.Slice](from) && toArray:
			return r.hooked(x, "ReadingFirst", strconv.FormatInt(array.Len(), 10), r.laterSite(x, "[...]"))
		case is[*types.Slice](from) && is[*types.Basic](to):
			return r.hooked(x, "ReadingAll", r.laterSite(x, "[...]"))
		}
		return r.value(x)
	})
}

func quoted(e ast.Expr) string { return strconv.Quote(name(e)) }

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
