package instrument

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"

	"golang.org/x/tools/go/types/typeutil"
)

func (r *rewriter) callExpr(call *ast.CallExpr) string {
	if b := r.builtin(call); b != "" {
		return r.builtinCall(b, call)
	}
	f, _ := typeutil.Callee(r.Info, call).(*types.Func)
	if f != nil && f.Pkg() != nil {
		r.noteUnseenCall(f, call)
	}
	return r.rendering(call, func(child ast.Node) string {
		e := child.(ast.Expr)
		switch {
		case e == call.Fun && call != r.deferred:
			outer := r.callee
			r.callee = ast.Unparen(e)
			defer func() { r.callee = outer }()
		case e != call.Fun && f != nil && f.Pkg() != nil && !is[*types.Tuple](r.Info.TypeOf(e)):
			return r.argument(f, call, slices.Index(call.Args, e))
		}
		return r.value(e)
	})
}

// argument returns an argument of a declared function.
func (r *rewriter) argument(f *types.Func, call *ast.CallExpr, i int) string {
	arg := call.Args[i]
	switch {
	case f.Signature().TypeParams() != nil && i == 0 && r.unmodelled(f) != "":
		return r.guarded(f, r.value(arg))
	case r.inAssembly(f) && i == slices.IndexFunc(call.Args, r.isPointer):
		return r.call("Assembly", r.value(arg), strconv.Quote(f.Name()))
	case r.Externals[f] == "sync.runtime_registerPoolCleanup":
		return r.call("Collector", r.value(arg))
	case i == 0 && namesArgument(f):
		return r.namedArgument(f, arg)
	default:
		return r.standardArgument(f, call, i)
	}
}

func (r *rewriter) isPointer(e ast.Expr) bool {
	return !r.Info.Types[e].IsNil() && (is[*types.Pointer](r.core(e)) || r.core(e) == types.Typ[types.UnsafePointer])
}

// postponed evaluates the function and the arguments of a call, and returns the call that is left to make.
func (r *rewriter) postponed(b *bindings, call *ast.CallExpr) string {
	if r.builtin(call) == "" {
		r.hoistAll(b, append([]ast.Expr{call.Fun}, call.Args...)...)
	} else {
		r.hoistAll(b, call.Args...)
	}
	return "func() { " + r.place(call) + " }"
}

func (r *rewriter) goStatement(s *ast.GoStmt) string {
	b := &bindings{}
	return r.sequence(s, b, r.call("Go", r.postponed(b, s.Call)))
}

func (r *rewriter) deferStatement(s *ast.DeferStmt) string {
	f, _ := typeutil.Callee(r.Info, s.Call).(*types.Func)
	switch builtin := r.builtin(s.Call); {
	case builtin == "recover":
		return r.source(s)
	case builtin == "clear", f != nil && argumentUses(f) != nil: // these have hooks around their arguments
		b := &bindings{}
		return r.sequence(s, b, "defer "+r.postponed(b, s.Call)+"()")
	default:
		r.deferred = s.Call
		return r.within(s)
	}
}
