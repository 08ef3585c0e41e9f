package instrument

import (
	"go/ast"
	"go/types"
)

// isPrimitiveMethod reports whether a trace shows calls of the method, with the name of what they are made on.
func isPrimitiveMethod(f *types.Func) bool {
	if f.Pkg() == nil {
		return false
	}
	path := f.Pkg().Path()
	return path == "sync" || path == "sync/atomic" || path == "time" && listed("Timer Ticker", receiverOf(f))
}

// namedReceiver returns the pointer or interface before the dot of such a method, and lets traces name it.
func (r *rewriter) namedReceiver(e *ast.SelectorExpr, s *types.Selection, pointer string) string {
	if len(s.Index()) > 1 || listed("Once Timer Ticker", receiverOf(s.Obj().(*types.Func))) {
		return r.call("Around", pointer, quoted(e.X))
	}
	return r.call("Named", pointer, quoted(e.X))
}

// namesArgument reports whether a trace, or a check for leaks, must be told of the first argument of the function.
func namesArgument(f *types.Func) bool {
	path := f.Pkg().Path()
	return f.Signature().Recv() == nil &&
		(path == "sync/atomic" || path == "go.uber.org/goleak" && listed("IgnoreTopFunction IgnoreAnyFunction IgnoreCreatedBy", f.Name()))
}

func (r *rewriter) namedArgument(f *types.Func, arg ast.Expr) string {
	switch {
	case f.Pkg().Path() != "sync/atomic":
		return r.call("Ignored", r.value(arg))
	case r.Info.Types[arg].IsNil():
		return r.value(arg)
	default:
		return r.call("Named", r.value(arg), quoted(r.unconverted(arg)))
	}
}

func (r *rewriter) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && r.Info.Types[call.Fun].IsType() {
		return r.unconverted(call.Args[0])
	}
	return e
}
