package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A write must be announced after the right-hand side has been evaluated, since that may synchronise, and
// just before the memory changes, since others may run in between. Each form here is a simple statement, and
// so fits in the header of an if or a for.

// entry returns the expression if it is an entry of a map, or nil.
func (r *rewriter) entry(e ast.Expr) *ast.IndexExpr {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok && is[*types.Map](r.core(index.X)) {
		return index
	}
	return nil
}

func (r *rewriter) watched(e ast.Expr) bool { return r.shared(e) || r.entry(e) != nil }

func (r *rewriter) inMap(entry *ast.IndexExpr) string {
	return r.call("In", r.value(entry.X), r.site(entry.X, "[...]"))
}

// store returns the call that writes the value to a place that is watched.
func (r *rewriter) store(place ast.Expr, value string) string {
	if entry := r.entry(place); entry != nil {
		return r.inMap(entry) + ".Set(" + r.value(entry.Index) + ", " + value + ")"
	}
	return r.call("At", "&"+r.place(place), r.site(place)) + ".Set(" + value + ")"
}

// announce returns the call that announces a write to a place that is watched.
func (r *rewriter) announce(place ast.Expr) string {
	if entry := r.entry(place); entry != nil {
		return r.inMap(entry) + ".Writing(" + r.value(entry.Index) + ")"
	}
	return r.call("Writing", "&"+r.place(place), r.site(place))
}

// target returns the place as the left-hand side of an assignment, which announces the write as it is evaluated.
func (r *rewriter) target(place ast.Expr) string {
	switch entry := r.entry(place); {
	case entry != nil:
		return r.call("WritingMap", r.value(entry.X), r.site(entry.X, "[...]")) + "[" + r.value(entry.Index) + "]"
	case r.shared(place):
		return "*" + r.announce(place)
	default:
		return r.place(place)
	}
}

// assignEvaluated returns the assignment of values that have been evaluated already.
func (r *rewriter) assignEvaluated(places []ast.Expr, values []string) string {
	if len(places) == 1 && r.watched(places[0]) {
		return r.store(places[0], values[0])
	}
	var left []string
	for _, place := range places {
		if r.watched(place) && !r.hasCalls(place) {
			left, values = append(left, r.verbatim(place)), append(values, r.announce(place))
		} else {
			left = append(left, r.target(place))
		}
	}
	left = append(left, slices.Repeat([]string{"_"}, len(values)-len(left))...)
	return strings.Join(left, ", ") + " = " + strings.Join(values, ", ")
}

func (r *rewriter) assignment(s *ast.AssignStmt) string {
	if s.Tok == token.DEFINE || !slices.ContainsFunc(s.Lhs, r.watched) {
		texts := map[ast.Node]string{}
		for _, place := range s.Lhs {
			texts[place] = r.source(place)
			if s.Tok != token.DEFINE {
				texts[place] = r.place(place)
			}
		}
		return r.with(s, texts)
	}
	values := make([]string, len(s.Rhs))
	for i, e := range s.Rhs {
		values[i] = r.value(e)
	}
	switch place, calls := s.Lhs[0], r.hasCalls(s.Rhs[0]); {
	case s.Tok != token.ASSIGN:
		return r.update(place, strings.TrimSuffix(s.Tok.String(), "="), values[0], calls)
	case len(s.Lhs) > len(s.Rhs):
		return r.assignTuple(s, values[0])
	case len(s.Lhs) == 1 && calls && !r.hasCalls(place):
		// The call may move the place, as when it grows a slice, and the compiler looks for it afterwards.
		return r.verbatim(place) + ", _ = " + values[0] + ", " + r.announce(place)
	default:
		return r.assignEvaluated(s.Lhs, values)
	}
}

// assignTuple returns the assignment of an expression that has several values.
func (r *rewriter) assignTuple(s *ast.AssignStmt, value string) string {
	recovers := r.contains(s, func(call *ast.CallExpr) bool { return r.builtin(call) == "recover" })
	if recovers || slices.ContainsFunc(s.Lhs, func(e ast.Expr) bool { return r.hasCalls(e) }) {
		left := make([]string, len(s.Lhs))
		for i, place := range s.Lhs {
			left[i] = r.target(place)
		}
		return strings.Join(left, ", ") + " = " + value
	}
	names := temporaries(0, len(s.Lhs))
	return "func() { " + strings.Join(names, ", ") + " := " + value + "; " + r.assignEvaluated(s.Lhs, names) + " }()"
}

// update returns place op= operand as a read and a write, between which others may run.
func (r *rewriter) update(place ast.Expr, op, operand string, calls bool) string {
	change := " " + op + " (" + operand + ")"
	switch entry := r.entry(place); {
	case r.hasCalls(place) && (calls || entry != nil):
		return r.target(place) + " " + op + "= " + operand
	case calls:
		return r.verbatim(place) + ", _ = " + r.verbatim(place) + change + ", " + r.announce(place)
	case entry != nil:
		return r.store(place, r.value(place)+change)
	}
	p, site := temporaries(0, 1)[0], r.site(place)
	return "func() { " + p + " := &" + r.place(place) + "; " +
		r.call("At", p, site) + ".Set(" + r.call("Load", p, site) + change + ") }()"
}
