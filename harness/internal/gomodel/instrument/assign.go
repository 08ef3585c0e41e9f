package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A write must be announced after the right-hand side has been evaluated, since that may synchronise, and
// just before the memory changes, since others may run in between.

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

// setter returns the start of the call that writes to a place that is watched. The value and ")" follow.
func (r *rewriter) setter(place ast.Expr) string {
	if entry := r.entry(place); entry != nil {
		return r.inMap(entry) + ".Set(" + r.value(entry.Index) + ", "
	}
	return r.call("At", "&"+r.place(place), r.site(place)) + ".Set("
}

// writing returns the call that announces a write to a place that is watched.
func (r *rewriter) writing(place ast.Expr) string {
	return r.among(func() string {
		if entry := r.entry(place); entry != nil {
			return r.inMap(entry) + ".Writing(" + r.value(entry.Index) + ")"
		}
		return r.call("Writing", "&"+r.place(place), r.site(place))
	}, place)
}

// target returns the place as the left-hand side of an assignment, which announces the write as it is evaluated.
func (r *rewriter) target(place ast.Expr) string {
	switch entry := r.entry(place); {
	case entry != nil:
		return r.call("WritingMap", r.value(entry.X), r.site(entry.X, "[...]")) + "[" + r.value(entry.Index) + "]"
	case r.shared(place):
		return "*" + r.writing(place)
	default:
		return r.place(place)
	}
}

// assignTo returns an assignment to repeatable places that is left to the compiler, with the announcements as
// further values.
func (r *rewriter) assignTo(places []ast.Expr, values func() []string) string {
	var left, announcements []string
	for i, place := range places {
		if !r.watched(place) {
			left = append(left, r.place(place))
			continue
		}
		announcement := r.writing(place)
		if i > 0 { // if the place is bad, those before it are assigned to all the same
			announcement = r.call("Try", "func() { "+announcement+" }")
		}
		left, announcements = append(left, r.verbatim(place)), append(announcements, announcement)
	}
	left = append(left, slices.Repeat([]string{"_"}, len(announcements))...)
	return strings.Join(left, ", ") + " = " + strings.Join(append(values(), announcements...), ", ")
}

// assignEvaluated returns a statement that assigns values which have been evaluated already.
func (r *rewriter) assignEvaluated(s ast.Stmt, b *bindings, places []ast.Expr, values []string) string {
	r.hoistParts(b, places...)
	return r.sequence(s, b, r.among(func() string {
		if len(places) == 1 && r.watched(places[0]) {
			return r.setter(places[0]) + values[0] + ")"
		}
		return r.assignTo(places, func() []string { return values })
	}))
}

func (r *rewriter) values(list []ast.Expr) []string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = r.value(e)
	}
	return texts
}

func (r *rewriter) assignment(s *ast.AssignStmt) string {
	b, place := &bindings{}, s.Lhs[0]
	switch tuple, isTuple := r.Info.TypeOf(s.Rhs[0]).(*types.Tuple); {
	case s.Tok == token.DEFINE:
		return r.definition(s)
	case !slices.ContainsFunc(s.Lhs, r.watched):
		return r.asWritten(s, r.place)
	case r.inHeader[s] && r.recovers(s): // that must not move into a function literal
		return r.asWritten(s, r.target)
	case s.Tok != token.ASSIGN:
		return r.update(s, place, strings.TrimSuffix(s.Tok.String(), "="), s.Rhs[0])
	case isTuple:
		r.hoistParts(b, s.Lhs...)
		b.flush()
		return r.assignEvaluated(s, b, s.Lhs, r.hoistTuple(b, s.Rhs[0], tuple))
	case len(s.Lhs) == 1 && !r.hasCalls(s.Rhs[0]) && (r.entry(place) == nil || !r.hasCalls(place)):
		return r.setter(place) + r.value(s.Rhs[0]) + ")"
	default:
		r.hoistParts(b, s.Lhs...)
		return r.sequence(s, b, r.among(func() string { return r.assignTo(s.Lhs, func() []string { return r.values(s.Rhs) }) }, s))
	}
}

// asWritten returns an assignment in its own form, with each place as left gives it.
func (r *rewriter) asWritten(s *ast.AssignStmt, left func(ast.Expr) string) string {
	return r.rendering(s, func(child ast.Node) string {
		if child.Pos() < s.TokPos {
			return left(child.(ast.Expr))
		}
		return r.node(child)
	})
}

// definition returns a short declaration, which assigns to those of its variables that are not new.
func (r *rewriter) definition(s *ast.AssignStmt) string {
	var announcements []string
	for _, e := range s.Lhs {
		if id := e.(*ast.Ident); r.Info.Uses[id] != nil && r.shared(id) {
			announcements = append(announcements, r.call("Writing", "&"+id.Name, r.laterSite(id)))
		}
	}
	if len(announcements) == 0 {
		return r.asWritten(s, func(e ast.Expr) string { return r.source(e) })
	}
	b := &bindings{}
	if len(s.Lhs) > len(s.Rhs) {
		r.hoist(b, s.Rhs[0])
	}
	left := r.between(s.Pos(), s.Lhs[len(s.Lhs)-1].End()) + strings.Repeat(", _", len(announcements))
	return b.flush() + left + " := " + strings.Join(append(r.values(s.Rhs), announcements...), ", ")
}

// update returns place op= operand as a read and a write, between which others may run. A nil operand is 1.
func (r *rewriter) update(s ast.Stmt, place ast.Expr, op string, operand ast.Expr) string {
	b := &bindings{}
	change := func() string {
		if operand == nil {
			return " " + op + " 1"
		}
		return " " + op + " (" + r.alone(operand) + ")"
	}
	switch {
	case operand != nil && r.hasCalls(operand):
		r.hoistParts(b, place)
		return r.sequence(s, b, r.assignTo([]ast.Expr{place}, func() []string { return []string{r.verbatim(place) + change()} }))
	case r.entry(place) != nil:
		r.hoistParts(b, place)
		return r.sequence(s, b, r.among(func() string { return r.setter(place) + r.value(place) + change() + ")" }))
	default:
		p, site := r.temporary(), r.site(place)
		b.names, b.values = []string{p}, []string{"&" + r.place(place)}
		return r.sequence(s, b, r.call("At", p, site)+".Set("+r.call("Load", p, site)+change()+")")
	}
}
