package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

func (r *rewriter) round(bounded bool) string {
	if bounded {
		return r.call("Count") + ";"
	}
	return r.call("Round") + ";"
}

// isCounted reports whether the loop counts towards a limit.
func isCounted(s *ast.ForStmt) bool {
	var counter ast.Expr
	switch post := s.Post.(type) {
	case *ast.IncDecStmt:
		counter = post.X
	case *ast.AssignStmt:
		if post.Tok != token.ASSIGN {
			counter = post.Lhs[0]
		}
	}
	return counter != nil && s.Cond != nil && limits(s.Cond, types.ExprString(counter))
}

// limits reports whether a condition cannot hold unless a comparison with the counter in it does.
func limits(condition ast.Expr, counter string) bool {
	binary, ok := ast.Unparen(condition).(*ast.BinaryExpr)
	if ok && binary.Op == token.LAND {
		return limits(binary.X, counter) || limits(binary.Y, counter)
	}
	for n := range ast.Preorder(condition) {
		if e, isExpr := n.(ast.Expr); ok && isComparison(binary.Op) && isExpr && types.ExprString(e) == counter {
			return true
		}
	}
	return false
}

func (r *rewriter) forStatement(s *ast.ForStmt) string {
	r.inHeader[s.Init], r.inHeader[s.Post] = s.Init != nil, s.Post != nil
	carriers, carried := r.carried(s)
	return r.rendering(s, func(child ast.Node) string {
		switch {
		case child == s.Body && s.Cond == nil:
			return r.body(s.Body, strings.Join(append(carried, ""), ";")+r.round(false))
		case child == s.Body:
			return r.body(s.Body, r.round(isCounted(s)))
		case len(carried) > 0 && child == s.Init:
			return strings.Join(carriers, ", ") + ", " + strings.Replace(r.node(child), ":=", ":= "+strings.Repeat("(&"+lang+".Carry{}), ", len(carried)), 1)
		case len(carried) > 0 && child == s.Cond:
			return untypedBool("("+strings.Join(carried, " && ")+")") + " && (" + r.node(child) + ")"
		default:
			return r.node(child)
		}
	})
}

// carried returns new variables, and the calls which announce that each round copies the loop's from the one
// before. That matters only for a variable that another goroutine may write.
func (r *rewriter) carried(s *ast.ForStmt) (carriers, calls []string) {
	init, ok := s.Init.(*ast.AssignStmt)
	if !ok || init.Tok != token.DEFINE || r.sharesLoopVariables(r.file.Syntax) {
		return nil, nil
	}
	for _, e := range init.Lhs {
		switch v, _ := r.root(e); {
		case !r.writtenElsewhere[v]:
		case len(init.Lhs) > len(init.Rhs):
			r.unseen("the copy of a loop's variable for its next round")
		default:
			carriers = append(carriers, r.temporary())
			calls = append(calls, r.call("Carried", carriers[len(calls)], "&"+r.source(e), r.laterSite(e)))
		}
	}
	return carriers, calls
}

func isBlank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

func (r *rewriter) rangeStatement(s *ast.RangeStmt) string {
	core, site := r.core(s.X), r.site(s.X, "[...]")
	switch {
	case is[*types.Chan](core):
		return r.steppedRange(s, r.call("RangeChan", r.alone(s.X), quoted(s.X)), false)
	case is[*types.Map](core):
		return r.steppedRange(s, r.call("RangeMap", r.alone(s.X), site), true)
	case is[*types.Slice](core) && !isBlank(s.Value):
		return r.steppedRange(s, r.call("RangeSlice", r.alone(s.X), site), true)
	case is[*types.Pointer](core) && !isBlank(s.Value):
		return r.steppedRange(s, r.call("RangeSlice", "("+r.alone(s.X)+")[:]", site), true)
	}
	prologue := r.round(!is[*types.Signature](core))
	for _, variable := range []ast.Expr{s.Key, s.Value} {
		if !isBlank(variable) && s.Tok == token.DEFINE && r.sharesLoopVariables(r.file.Syntax) && r.shared(variable) {
			prologue += r.call("Writing", "&"+r.source(variable), r.laterSite(variable)) + ";"
		}
	}
	return r.rendering(s, func(child ast.Node) string {
		switch e, _ := child.(ast.Expr); {
		case child == s.Body:
			return r.body(s.Body, prologue)
		case e != s.X && s.Tok == token.DEFINE:
			return r.source(e)
		case e != s.X:
			return r.among(func() string { return r.target(e) }, e)
		case (is[*types.Array](core) || is[*types.Pointer](core)) && isBlank(s.Value) && !r.hasCalls(s.X):
			return r.verbatim(e) // it is not evaluated
		default:
			return r.alone(e)
		}
	})
}

// steppedRange returns a range clause as a loop of three clauses.
func (r *rewriter) steppedRange(s *ast.RangeStmt, clause string, bounded bool) string {
	iterator, declared := r.temporary(), []string{"_", "_"}
	ownRounds := s.Tok == token.DEFINE && !r.sharesLoopVariables(r.file.Syntax)
	var places []ast.Expr
	var names, values []string
	for i, variable := range []ast.Expr{s.Key, s.Value} {
		if isBlank(variable) {
			continue
		}
		places, names, values = append(places, variable), append(names, r.source(variable)), append(values, iterator+[]string{".Key", ".Value"}[i])
		if s.Tok == token.DEFINE && !ownRounds {
			declared[i] = r.source(variable)
		}
	}
	prologue := r.round(bounded)
	switch {
	case len(places) == 0:
	case ownRounds:
		prologue += strings.Join(names, ", ") + " := " + strings.Join(values, ", ") + ";"
	default:
		prologue += r.assignEvaluated(s, &bindings{}, places, values) + ";"
	}
	return fmt.Sprintf("for %s, %s := %s; %s%[1]s.Next(); {%[5]s%s}",
		iterator, strings.Join(declared, ", "), clause, r.at(s.Pos()), prologue, r.body(s.Body, ""))
}
