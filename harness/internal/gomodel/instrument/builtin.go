package instrument

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

func (r *rewriter) builtinCall(b string, call *ast.CallExpr) string {
	switch b {
	case "Sizeof", "Alignof", "Offsetof":
		return r.verbatim(call)
	case "recover":
		return r.call("Recovered", r.source(call))
	case "new":
		return r.allocation(r.core(call).(*types.Pointer).Elem(), r.within(call))
	case "make":
		return r.makeCall(call)
	case "append", "clear", "close", "copy", "delete", "len":
		if is[*types.Tuple](r.Info.TypeOf(call.Args[0])) {
			r.unseen(b + " of the results of a call")
			return r.within(call)
		}
		return r.containerCall(b, call)
	case "String":
		r.unseen("the bytes of a string made by unsafe.String")
	case "cap", "complex", "imag", "max", "min", "panic", "print", "println", "real", "Add", "Slice", "SliceData", "StringData":
	default:
		r.unseen("the built-in function " + b)
	}
	return r.within(call)
}

// containerCall returns a call of a built-in function that looks into a slice, a map or a channel.
func (r *rewriter) containerCall(b string, call *ast.CallExpr) string {
	first := call.Args[0]
	core, site := r.core(first), r.site(first, "[...]")
	hook := ""
	switch {
	case b == "close":
		return r.call("Close", r.value(first), quoted(first))
	case b == "len" && is[*types.Chan](core):
		return r.call("Len", r.value(first), quoted(first))
	case core == nil:
		r.unseen(mixedTypes)
	case b == "delete":
		return r.call("In", r.value(first), site) + ".Delete(" + r.value(call.Args[1]) + ")"
	case b == "copy":
		return r.transfer("Copy", "CopyText", call)
	case b == "append":
		return r.appendCall(call)
	case b == "len" && is[*types.Map](core):
		hook = "ReadingMap"
	case b == "clear" && is[*types.Map](core):
		hook = "WritingMap"
	case b == "clear":
		hook = "WritingAll"
	}
	if hook == "" {
		return r.within(call)
	}
	return r.with(call, first, func(e ast.Expr) string { return r.hooked(e, hook, site) })
}

// transfer returns a copy, or an append of all of a slice or a string.
func (r *rewriter) transfer(ofSlice, ofText string, call *ast.CallExpr) string {
	to, from := call.Args[0], call.Args[1]
	function, site := ofSlice, r.site(to, "[...]")
	if !is[*types.Slice](r.core(from)) {
		function = ofText
	}
	if function == "AppendText" {
		site = r.laterSite(to, "[...]")
	}
	return r.call(function, r.value(to), r.value(from), site, r.site(from, "[...]"))
}

func (r *rewriter) appendCall(call *ast.CallExpr) string {
	first, items := call.Args[0], call.Args[1:]
	switch {
	case len(items) == 0 || call.Ellipsis != token.NoPos && r.Info.Types[items[0]].IsNil():
		return r.within(call)
	case call.Ellipsis != token.NoPos:
		return r.transfer("AppendAll", "AppendText", call)
	case r.isLate(first) && r.repeatable(first):
		return r.with(call, first, func(e ast.Expr) string {
			return r.announced(e, func() string {
				return r.call("Into", r.value(e), r.laterSite(e, "[...]")) + ".Appending(" + strconv.Itoa(len(items)) + ")"
			})
		})
	default:
		return r.call("Into", r.value(first), r.site(first, "[...]")) + ".Append(" + strings.Join(r.values(items), ", ") + ")"
	}
}

// makeCall returns a call of make, which counts towards the budget and may tell a capacity.
func (r *rewriter) makeCall(call *ast.CallExpr) string {
	size := call.Args[len(call.Args)-1]
	known := r.Info.Types[size].Value
	switch core := r.core(call); {
	case is[*types.Chan](core):
		return r.call("Made", r.within(call))
	case len(call.Args) == 1 || known != nil && constant.Compare(known, token.LSS, constant.MakeInt64(codemap.SmallestSize)):
		return r.within(call)
	case is[*types.Slice](core):
		return r.call("Sized", r.within(call))
	case r.isUntyped(size) && known != nil:
		return r.with(call, size, func(e ast.Expr) string { return r.call("Hinted["+lang+".Int]", r.value(e)) })
	default:
		return r.with(call, size, func(e ast.Expr) string { return r.call("Hinted", r.value(e)) })
	}
}

// allocation returns the text that allocates a variable, which counts towards the budget if it is large.
func (r *rewriter) allocation(t types.Type, text string) string {
	const large = 512
	if scalarsIn(t) < large {
		return text
	}
	return r.call("Large", text)
}

// scalarsIn stands for the size of a type, which may depend on type parameters.
func scalarsIn(t types.Type) (n int64) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return t.Len() * scalarsIn(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			n += scalarsIn(field.Type())
		}
		return n
	default:
		return 1
	}
}
