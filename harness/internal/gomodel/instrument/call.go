package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"
)

func (r *rewriter) callExpr(call *ast.CallExpr) string {
	if b := r.builtin(call); b != "" {
		return r.builtinCall(b, call)
	}
	texts := map[ast.Node]string{}
	f, _ := typeutil.Callee(r.Info, call).(*types.Func)
	if f == nil || f.Pkg() == nil {
		return r.within(call)
	}
	switch pointer := slices.IndexFunc(call.Args, r.isPointer); {
	case r.inAssembly(f) && pointer < 0:
		texts[call.Fun] = r.call("Unseen", r.value(call.Fun), strconv.Quote(f.Name()))
	case len(call.Args) == 0 || is[*types.Tuple](r.Info.TypeOf(call.Args[0])):
	case f.Signature().TypeParams() != nil:
		texts[call.Args[0]] = r.guarded(f, r.value(call.Args[0]))
	case r.inAssembly(f):
		texts[call.Args[pointer]] = r.call("Assembly", r.value(call.Args[pointer]), strconv.Quote(f.Name()))
	case sortsInPlace(f) && is[*types.Slice](r.core(call.Args[0])):
		texts[call.Args[0]] = r.call("WritingAll", r.value(call.Args[0]), r.site(call.Args[0], "[...]"))
	}
	text := r.with(call, texts)
	r.noteCall(call, call)
	return text
}

func (r *rewriter) isPointer(e ast.Expr) bool {
	return !r.Info.Types[e].IsNil() && (is[*types.Pointer](r.core(e)) || r.core(e) == types.Typ[types.UnsafePointer])
}

// noteCall lets traces name what a stand-in's method is called on, if the call is made within the given node.
func (r *rewriter) noteCall(call *ast.CallExpr, within ast.Node) {
	f, _ := typeutil.Callee(r.Info, call).(*types.Func)
	if f == nil || f.Pkg() == nil || !slices.Contains([]string{"sync", "sync/atomic", "time"}, f.Pkg().Path()) {
		return
	}
	method, _ := splitAtomic(f.Name())
	var on ast.Expr
	if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && f.Signature().Recv() != nil {
		on = selector.X
	} else if f.Pkg().Path() == "sync/atomic" {
		on = r.unconverted(call.Args[0])
	}
	if on != nil && (f.Pkg().Path() != "time" || method == "Stop" || method == "Reset") {
		r.calls = append(r.calls, fmt.Sprintf("%d %d %s %s\n", r.line(within.Pos()), r.line(within.End()), method, name(on)))
	}
}

func (r *rewriter) unconverted(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && r.Info.Types[call.Fun].IsType() {
		return r.unconverted(call.Args[0])
	}
	return e
}

func (r *rewriter) builtinCall(b string, call *ast.CallExpr) string {
	switch b {
	case "Sizeof", "Alignof", "Offsetof":
		return r.verbatim(call)
	case "recover":
		return r.call("Recovered", r.source(call))
	}
	if len(call.Args) == 0 || is[*types.Tuple](r.Info.TypeOf(call.Args[0])) {
		return r.within(call)
	}
	args := make([]string, len(call.Args))
	for i, arg := range call.Args {
		args[i] = r.value(arg)
	}
	return r.applyBuiltin(b, call, args)
}

// applyBuiltin returns a call of a built-in function, given the text of its arguments.
func (r *rewriter) applyBuiltin(b string, call *ast.CallExpr, args []string) string {
	first, last := call.Args[0], call.Args[len(call.Args)-1]
	core, site := r.core(first), r.site(first, "[...]")
	fromSlice, dots := is[*types.Slice](r.core(last)) && !r.Info.Types[last].IsNil(), ""
	if call.Ellipsis != token.NoPos {
		dots = "..."
	}
	switch {
	case b == "make" && is[*types.Chan](core):
		return r.call("Made", "make("+strings.Join(args, ", ")+")")
	case b == "close":
		return r.call("Close", args[0], quoted(first))
	case b == "len" && is[*types.Chan](core):
		return r.call("Len", args[0], quoted(first))
	case b == "len" && is[*types.Map](core):
		args[0] = r.call("ReadingMap", args[0], site)
	case b == "clear" && is[*types.Map](core):
		args[0] = r.call("WritingMap", args[0], site)
	case b == "delete" && core != nil:
		return r.call("In", args[0], site) + ".Delete(" + args[1] + ")"
	case !is[*types.Slice](core):
	case b == "copy" && fromSlice:
		return r.call("Into", args[0], site) + ".Copy(" + args[1] + ", " + r.site(last, "[...]") + ")"
	case b == "copy" || b == "clear":
		args[0] = r.call("WritingAll", args[0], site)
	case b == "append" && (dots == "" || fromSlice):
		if dots != "" {
			args[1] = r.call("ReadingAll", args[1], r.site(last, "[...]"))
		}
		// A call among the items may change the slice, which the compiler reads afterwards.
		if v, indirect := r.root(first); r.lastCallIn(call) < first.End() || v == nil && !indirect {
			return r.call("Into", args[0], site) + ".Append(" + strings.Join(args[1:], ", ") + dots + ")"
		}
	}
	return r.source(call.Fun) + "(" + strings.Join(args, ", ") + dots + ")"
}

// goStatement evaluates the function and the arguments into variables, and starts the call.
func (r *rewriter) goStatement(s *ast.GoStmt) string {
	call, setUp, count := s.Call, "", 0
	hold := func(e ast.Expr, text string) string {
		results := 1
		if tuple, ok := r.Info.TypeOf(e).(*types.Tuple); ok {
			results = tuple.Len()
		}
		names := temporaries(count, results)
		count += results
		setUp += strings.Join(names, ", ") + " := " + r.at(e.Pos()) + text + "; "
		return strings.Join(names, ", ")
	}
	b, function := r.builtin(call), r.value(call.Fun)
	if f := typeutil.StaticCallee(r.Info, call); b == "" && (f == nil || f.Signature().Recv() != nil) {
		function = hold(call.Fun, function)
	}
	args := make([]string, len(call.Args))
	for i, arg := range call.Args {
		args[i] = r.value(arg)
		if r.Info.Types[arg].Value == nil && !r.Info.Types[arg].IsNil() {
			args[i] = hold(arg, r.typed(arg, args[i]))
		}
	}
	text := function + "(" + strings.Join(args, ", ")
	if call.Ellipsis != token.NoPos {
		text += "..."
	}
	text += ")"
	if b != "" && len(args) > 0 {
		text = r.applyBuiltin(b, call, args)
	}
	r.noteCall(call, call)
	return "{ " + setUp + r.at(s.Pos()) + r.call("Go", "func() { "+text+" }") + " }"
}

// typed converts an operation to the type that its context gives it, since a shift of a constant has no other.
func (r *rewriter) typed(e ast.Expr, text string) string {
	if basic, ok := r.Info.TypeOf(e).(*types.Basic); ok && basic.Info()&types.IsInteger != 0 {
		if _, isOperation := ast.Unparen(e).(*ast.BinaryExpr); isOperation {
			return basic.Name() + "(" + text + ")"
		}
	}
	return text
}

func temporaries(from, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = lang + strconv.Itoa(from+i)
	}
	return names
}
