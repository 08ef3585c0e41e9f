package instrument

import (
	"go/ast"
	"go/token"
	"strconv"
	"strings"
)

// selectStatement returns a select as a switch, whose header evaluates the channels and the values to send.
func (r *rewriter) selectStatement(s *ast.SelectStmt) string {
	var names, cases []string
	clauses, hasDefault := "", false
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		if clause.Comm == nil {
			clauses, hasDefault = clauses+"default:", true
		} else {
			names = append(names, r.temporary())
			offer, take := r.communication(clause.Comm, names[len(cases)])
			clauses += "case " + strconv.Itoa(len(cases)) + ":" + r.at(clause.Pos()) + take
			cases = append(cases, r.at(clause.Comm.Pos())+offer)
		}
		clauses += r.branch(clause.Colon+1, clause.End(), clause.Body) + "\n"
	}
	first := lang + ".True"
	if !hasDefault {
		// A function may end with a select, but only with a switch that has a default.
		clauses, first = clauses+"default: for {}", lang+".False"
	}
	header := r.at(s.Pos()) + r.call("Select", append([]string{first}, names...)...)
	if len(names) > 0 {
		header = strings.Join(names, ", ") + " := " + strings.Join(cases, ", ") + "; " + header
	}
	return "switch " + header + " {" + clauses + "}"
}

// communication returns the expression that makes a case of a select, and the statement that takes its results.
func (r *rewriter) communication(s ast.Stmt, variable string) (offer, take string) {
	from := func(e ast.Expr) string {
		channel := ast.Unparen(e).(*ast.UnaryExpr).X
		return r.call("From", r.alone(channel), quoted(channel))
	}
	switch s := s.(type) {
	case *ast.SendStmt:
		return r.call("To", r.alone(s.Chan), quoted(s.Chan)) + ".Case(" + r.alone(s.Value) + ")", ""
	case *ast.AssignStmt:
		results := []string{variable + ".Value", untypedBool(variable + ".OK")}[:len(s.Lhs)]
		if s.Tok == token.DEFINE {
			return from(s.Rhs[0]), r.between(s.Pos(), s.TokPos) + ":= " + strings.Join(results, ", ") + ";"
		}
		return from(s.Rhs[0]), r.assignEvaluated(s, &bindings{}, s.Lhs, results) + ";"
	default:
		return from(s.(*ast.ExprStmt).X), ""
	}
}
