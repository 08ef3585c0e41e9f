package instrument

import (
	"go/ast"
	"go/types"
	"strconv"
)

func (r *rewriter) selector(e *ast.SelectorExpr) string {
	s, rest := r.Info.Selections[e], r.between(e.X.End(), e.End())
	switch {
	case s == nil:
		return r.reference(e, e.Sel, r.source(e.X)+".")
	case r.frozen:
		return r.place(e.X) + rest
	case s.Kind() == types.FieldVal && throughEmbeddedPointer(s):
		return r.via(e) + rest
	case s.Kind() == types.FieldVal:
		return r.base(e.X) + rest
	}
	text := r.method(e, s, rest)
	if isStandardStream(r.Info, e.X) {
		return text
	}
	return r.guarded(s.Obj().(*types.Func), text)
}

// base returns what comes before a dot, which is read only if it is a pointer.
func (r *rewriter) base(x ast.Expr) string {
	if is[*types.Pointer](r.core(x)) {
		return r.value(x)
	}
	return r.place(x)
}

// method returns the selection of a method, with the accesses that its call implies.
func (r *rewriter) method(e *ast.SelectorExpr, s *types.Selection, rest string) string {
	f, name := s.Obj().(*types.Func), strconv.Quote(e.Sel.Name)
	dynamic, hook := types.IsInterface(r.Info.TypeOf(e.X)), hookOfMethod(f)
	switch promoted := len(s.Index()) > 1; {
	case s.Kind() == types.MethodExpr && (dynamic || hook != "" || promoted || is[*types.Pointer](r.core(e.X)) && !takesPointer(s)):
		return r.call("Unbound", r.verbatim(e), name, r.laterSite(e))
	case s.Kind() == types.MethodExpr:
		return r.verbatim(e)
	case isConnectionMethod(f):
		return r.call("InMemory", r.receiver(e.X), name, strconv.Quote("calls net.Conn."+f.Name())) + rest
	case isChannelMethod(f) && !promoted && !is[*types.Pointer](r.core(e.X)):
		return r.importing("reflect") + ".Of(" + r.value(e.X) + ")" + rest
	case (dynamic || hook != "" && !promoted) && e != r.callee && r.repeatable(e.X):
		return r.call("Bound", r.receiver(e.X)+rest, r.verbatimReceiver(e.X), name, r.laterSite(e.X))
	case dynamic && isPrimitiveMethod(f):
		return r.namedReceiver(e, s, r.via(e)) + rest
	case dynamic, promoted && (throughEmbeddedPointer(s) || !takesPointer(s) || hook != ""):
		return r.via(e) + rest
	case hook != "":
		return r.announced(e.X, func() string { return r.call(hook, r.receiver(e.X), r.site(e.X)) }) + rest
	case takesPointer(s) && isPrimitiveMethod(f):
		return r.namedReceiver(e, s, r.receiver(e.X)) + rest
	case takesPointer(s):
		return r.base(e.X) + rest
	case is[*types.Pointer](r.core(e.X)):
		return r.hooked(e.X, "Reading", r.site(e.X)) + rest
	default:
		return r.value(e.X) + rest
	}
}

// via returns what comes before the dot, with the accesses on the way to the member, which are found at run time.
func (r *rewriter) via(e *ast.SelectorExpr) string {
	return r.announced(e.X, func() string { return r.call("Via", r.receiver(e.X), strconv.Quote(e.Sel.Name), r.laterSite(e.X)) })
}

// byAddress reports whether a hook must be given the address of what comes before a dot.
func (r *rewriter) byAddress(x ast.Expr) bool {
	return r.Info.Types[x].Addressable() && !is[*types.Pointer](r.core(x)) && !types.IsInterface(r.Info.TypeOf(x))
}

func (r *rewriter) receiver(x ast.Expr) string {
	if r.byAddress(x) {
		return "(&" + r.place(x) + ")"
	}
	return r.value(x)
}

func (r *rewriter) verbatimReceiver(x ast.Expr) string {
	if r.byAddress(x) {
		return "&" + r.verbatim(x)
	}
	return r.verbatim(x)
}

// throughEmbeddedPointer reports whether the way to a promoted member leads through a field that is a pointer.
func throughEmbeddedPointer(s *types.Selection) bool {
	t := s.Recv()
	for _, index := range s.Index()[:len(s.Index())-1] {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		fields, ok := t.Underlying().(*types.Struct)
		if !ok {
			return false
		}
		t = fields.Field(index).Type()
		if is[*types.Pointer](t.Underlying()) {
			return true
		}
	}
	return false
}
