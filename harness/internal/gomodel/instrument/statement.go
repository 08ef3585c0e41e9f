package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// statement returns the text of a statement, after a directive that puts it on its own line whatever was
// moved before it.
func (r *rewriter) statement(s ast.Stmt) string {
	if _, empty := s.(*ast.EmptyStmt); r.frozen || empty {
		return r.within(s)
	}
	outer := r.lastCall
	r.lastCall = r.lastCallIn(s)
	defer func() { r.lastCall = outer }()
	return r.at(s.Pos()) + r.rewriteStatement(s)
}

func (r *rewriter) rewriteStatement(s ast.Stmt) string {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return r.assignment(s)
	case *ast.IncDecStmt:
		if r.watched(s.X) {
			return r.update(s.X, s.Tok.String()[:1], "1", false)
		}
		return r.place(s.X) + s.Tok.String()
	case *ast.SendStmt:
		return r.call("To", r.value(s.Chan), quoted(s.Chan)) + ".Send(" + r.value(s.Value) + ")"
	case *ast.GoStmt:
		return r.goStatement(s)
	case *ast.DeferStmt:
		if r.builtin(s.Call) == "recover" {
			return r.source(s)
		}
		r.noteCall(s.Call, r.body)
	case *ast.ForStmt:
		return r.with(s, map[ast.Node]string{s.Body: r.block(s.Body, r.round(isCounted(s)))})
	case *ast.RangeStmt:
		return r.rangeStatement(s)
	case *ast.SelectStmt:
		return r.selectStatement(s)
	case *ast.BranchStmt:
		if s.Tok == token.GOTO && r.Info.Uses[s.Label].Pos() < s.Pos() {
			return "{ " + r.round(false) + r.source(s) + " }"
		}
	}
	return r.within(s)
}

// block returns the text of a block, with something more at its start.
func (r *rewriter) block(b *ast.BlockStmt, prologue string) string {
	inner := strings.TrimSuffix(strings.TrimPrefix(r.within(b), "{"), "}")
	if strings.Contains(inner, "defer") && !strings.Contains(strings.ToLower(inner), "output:") {
		inner += r.at(b.Rbrace) // where deferred calls run; an example's output must stay its last comment
	}
	return "{" + prologue + inner + "}"
}

func (r *rewriter) round(bounded bool) string {
	if bounded {
		return r.call("Count") + ";"
	}
	return r.call("Round") + ";"
}

// isCounted reports whether the loop counts towards a limit.
func isCounted(s *ast.ForStmt) bool {
	switch post := s.Post.(type) {
	case *ast.IncDecStmt:
		return s.Cond != nil
	case *ast.AssignStmt:
		return s.Cond != nil && post.Tok != token.ASSIGN
	default:
		return false
	}
}

func isBlank(e ast.Expr) bool {
	id, ok := e.(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

func (r *rewriter) rangeStatement(s *ast.RangeStmt) string {
	core := r.core(s.X)
	switch {
	case is[*types.Chan](core):
		return r.steppedRange(s, r.call("RangeChan", r.value(s.X), quoted(s.X)), false)
	case is[*types.Map](core):
		return r.steppedRange(s, r.call("RangeMap", r.value(s.X), r.site(s.X, "[...]")), true)
	case is[*types.Slice](core) && !isBlank(s.Value):
		return r.steppedRange(s, r.call("RangeSlice", r.value(s.X), r.site(s.X, "[...]")), true)
	case is[*types.Pointer](core) && !isBlank(s.Value):
		return r.steppedRange(s, r.call("RangeSlice", "("+r.value(s.X)+")[:]", r.site(s.X, "[...]")), true)
	}
	texts := map[ast.Node]string{}
	if is[*types.Array](core) && isBlank(s.Value) && !r.hasCalls(s.X) {
		texts[s.X] = r.verbatim(s.X) // it is not evaluated
	}
	for _, variable := range []ast.Expr{s.Key, s.Value} {
		if variable != nil {
			texts[variable] = r.place(variable)
		}
	}
	texts[s.Body] = r.block(s.Body, r.round(!is[*types.Signature](core)))
	return r.with(s, texts)
}

// steppedRange returns a range clause as a loop of three clauses. Its variables are then shared between
// rounds, or not, just as the file's version of Go has those of a range clause.
func (r *rewriter) steppedRange(s *ast.RangeStmt, clause string, bounded bool) string {
	iterator, names, addresses := lang+"range", []string{"_", "_"}, []string{"nil", "nil"}
	var places []ast.Expr
	var values []string
	for i, variable := range []ast.Expr{s.Key, s.Value} {
		if isBlank(variable) {
			continue
		}
		names[i] = r.source(variable)
		if s.Tok == token.ASSIGN {
			names[i] = lang + "range" + strconv.Itoa(i)
			places, values = append(places, variable), append(values, names[i])
		}
		addresses[i] = "&" + names[i]
	}
	prologue := r.round(bounded)
	if len(places) > 0 {
		prologue += r.assignEvaluated(places, values) + ";"
	}
	return fmt.Sprintf("for %s, %s := %s; %s%[1]s.Next(%[5]s); %s",
		iterator, strings.Join(names, ", "), clause, r.at(s.Pos()), strings.Join(addresses, ", "), r.block(s.Body, prologue))
}

// selectStatement returns a select as a switch, whose header evaluates the channels and the values to send.
func (r *rewriter) selectStatement(s *ast.SelectStmt) string {
	var names, cases []string
	clauses, hasDefault := "", false
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		if clause.Comm == nil {
			clauses, hasDefault = clauses+"default:", true
		} else {
			r.lastCall = r.lastCallIn(clause.Comm)
			names = append(names, lang+"case"+strconv.Itoa(len(names)))
			offer, take := r.communication(clause.Comm, names[len(cases)])
			clauses += "case " + strconv.Itoa(len(cases)) + ":" + r.at(clause.Pos()) + take
			cases = append(cases, r.at(clause.Comm.Pos())+offer)
		}
		for _, statement := range clause.Body {
			clauses += r.statement(statement) + ";"
		}
		clauses += "\n"
	}
	if !hasDefault {
		clauses += `default: panic("unreachable")` // a function may end with a select, but only with a switch that has a default
	}
	header := r.at(s.Pos()) + r.call("Select", append([]string{strconv.FormatBool(hasDefault)}, names...)...)
	if len(names) > 0 {
		header = strings.Join(names, ", ") + " := " + strings.Join(cases, ", ") + "; " + header
	}
	return "switch " + header + " {" + clauses + "}"
}

// communication returns the expression that makes a case of a select, and the statement that takes its results.
func (r *rewriter) communication(s ast.Stmt, variable string) (offer, take string) {
	from := func(e ast.Expr) string {
		channel := ast.Unparen(e).(*ast.UnaryExpr).X
		return r.call("From", r.value(channel), quoted(channel))
	}
	switch s := s.(type) {
	case *ast.SendStmt:
		return r.call("To", r.value(s.Chan), quoted(s.Chan)) + ".Case(" + r.value(s.Value) + ")", ""
	case *ast.AssignStmt:
		results := []string{variable + ".Value", variable + ".OK == true"}[:len(s.Lhs)] // the comparison is untyped
		if s.Tok == token.DEFINE {
			return from(s.Rhs[0]), r.between(s.Pos(), s.TokPos) + ":= " + strings.Join(results, ", ") + ";"
		}
		return from(s.Rhs[0]), r.assignEvaluated(s.Lhs, results) + ";"
	default:
		return from(s.(*ast.ExprStmt).X), ""
	}
}
