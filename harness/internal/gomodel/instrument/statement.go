package instrument

import (
	"fmt"
	"go/ast"
	"go/token"
)

// statement returns the text of a statement, after a directive that puts it on its own line whatever was
// moved before it.
func (r *rewriter) statement(s ast.Stmt) string {
	if _, empty := s.(*ast.EmptyStmt); r.frozen || empty {
		return r.within(s)
	}
	r.noteSizes(s)
	return r.at(s.Pos()) + r.among(func() string { return r.rewriteStatement(s) }, s)
}

func (r *rewriter) rewriteStatement(s ast.Stmt) string {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return r.assignment(s)
	case *ast.IncDecStmt:
		if r.watched(s.X) {
			return r.update(s, s.X, s.Tok.String()[:1], nil)
		}
		return r.place(s.X) + s.Tok.String()
	case *ast.SendStmt:
		return r.sendStatement(s)
	case *ast.GoStmt:
		return r.goStatement(s)
	case *ast.DeferStmt:
		return r.deferStatement(s)
	case *ast.ReturnStmt:
		return r.returnStatement(s)
	case *ast.BlockStmt:
		return "{" + r.statements(s.Lbrace+1, s.Rbrace, s.List) + "}"
	case *ast.IfStmt:
		return r.branching(s, s.Init)
	case *ast.SwitchStmt:
		return r.branching(s, s.Init)
	case *ast.TypeSwitchStmt:
		return r.branching(s, s.Init)
	case *ast.CaseClause:
		cases := r.splice(s.Pos(), s.Colon+1, nodes(s.List), func(n ast.Node) string { return r.alone(n.(ast.Expr)) })
		return cases + r.branch(s.Colon+1, s.End(), s.Body)
	case *ast.ForStmt:
		return r.forStatement(s)
	case *ast.RangeStmt:
		return r.rangeStatement(s)
	case *ast.SelectStmt:
		return r.selectStatement(s)
	case *ast.BranchStmt:
		if s.Tok == token.GOTO && r.Info.Uses[s.Label].Pos() < s.Pos() {
			return "{ " + r.round(false) + r.source(s) + " }"
		}
	case *ast.DeclStmt, *ast.ExprStmt, *ast.LabeledStmt:
	default:
		r.unseen(fmt.Sprintf("a statement of kind %T", s))
	}
	return r.within(s)
}

// branching returns an if or a switch.
func (r *rewriter) branching(s, init ast.Stmt) string {
	r.inHeader[init] = init != nil
	_, isIf := s.(*ast.IfStmt)
	return r.rendering(s, func(child ast.Node) string {
		switch block, isBlock := child.(*ast.BlockStmt); {
		case isBlock && isIf:
			return r.body(block, "")
		case isBlock:
			return r.within(block)
		default:
			return r.node(child)
		}
	})
}

// sendStatement returns a send. The compiler reads the channel after the calls in the value.
func (r *rewriter) sendStatement(s *ast.SendStmt) string {
	b := &bindings{}
	if r.hasCalls(s.Value) && r.shared(s.Chan) && r.repeatable(s.Chan) && !r.inHeader[s] {
		r.hoistAll(b, s.Value)
	}
	return r.sequence(s, b, r.among(func() string {
		return r.call("To", r.alone(s.Chan), quoted(s.Chan)) + ".Send(" + r.alone(s.Value) + ")"
	}))
}
