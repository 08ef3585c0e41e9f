package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// The compiler makes calls in the order of the source, and reads the variables among their neighbours after the
// last of them. A call of ours in place of such a read would come too early, for the value and for the detection
// of races. So the read stays as it is written, and is announced after that last call.

// operands is a group of expressions that are evaluated together: those of a statement, or of one call.
type operands struct {
	// last is the call or receive that ends last among them, or nil.
	last ast.Expr
	// anchored is set if announcements can follow it: it has one value, and is sure to be evaluated.
	anchored bool
}

// among renders within the operands that the nodes make up.
func (r *rewriter) among(render func() string, nodes ...ast.Node) string {
	outer := r.operands
	defer func() { r.operands = outer }()
	r.operands = operands{}
	for _, root := range nodes {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			e, isExpr := n.(ast.Expr)
			if _, isStmt := n.(ast.Stmt); isStmt && n != root || isExpr && r.isEvaluated(e) {
				return false
			}
			if last := r.operands.last; isExpr && r.isCall(e) && (last == nil || e.End() > last.End()) {
				r.operands = operands{e, !is[*types.Tuple](r.Info.TypeOf(e)) && !isConditional(e, stack)}
			}
			return true
		})
	}
	return render()
}

// alone returns the value of an expression that is evaluated by itself.
func (r *rewriter) alone(e ast.Expr) string {
	return r.among(func() string { return r.value(e) }, e)
}

func isLogical(n ast.Node) bool {
	binary, ok := n.(*ast.BinaryExpr)
	return ok && (binary.Op == token.LAND || binary.Op == token.LOR)
}

func isConditional(e ast.Expr, stack []ast.Node) bool {
	for _, outer := range stack {
		if isLogical(outer) && e.Pos() > outer.(*ast.BinaryExpr).OpPos {
			return true
		}
	}
	return false
}

// isEvaluated reports whether the expression needs no evaluation, or has had it.
func (r *rewriter) isEvaluated(e ast.Expr) bool {
	tv := r.Info.Types[e]
	return tv.Value != nil || tv.IsType() || r.hoisted[e] != ""
}

// isOrdered reports whether the compiler evaluates the expression in its turn, as it does a call, or whether
// each evaluation of it gives something new.
func (r *rewriter) isOrdered(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.CallExpr:
		return !r.Info.Types[e.Fun].IsType()
	case *ast.UnaryExpr:
		_, isLiteral := ast.Unparen(e.X).(*ast.CompositeLit)
		return e.Op == token.ARROW || e.Op == token.AND && isLiteral
	case *ast.CompositeLit:
		return is[*types.Slice](r.core(e)) || is[*types.Map](r.core(e))
	case *ast.SliceExpr, *ast.TypeAssertExpr, *ast.FuncLit:
		return true
	default:
		return isLogical(e)
	}
}

// orderedParts returns the outermost ordered expressions in e that are still to be evaluated.
func (r *rewriter) orderedParts(e ast.Expr) (parts []ast.Expr) {
	ast.Inspect(e, func(n ast.Node) bool {
		part, ok := n.(ast.Expr)
		if !ok || r.isEvaluated(part) {
			return false
		}
		if r.isOrdered(part) {
			parts = append(parts, part)
			return false
		}
		return true
	})
	return parts
}

// repeatable reports whether the expression can be evaluated a second time, to the same effect.
func (r *rewriter) repeatable(e ast.Expr) bool { return len(r.orderedParts(e)) == 0 }

// beforeCall reports whether a call among the operands comes after the expression.
func (r *rewriter) beforeCall(e ast.Expr) bool {
	return r.operands.last != nil && e.End() <= r.operands.last.Pos()
}

// isLate reports whether the expression is to be announced after the last call.
func (r *rewriter) isLate(e ast.Expr) bool {
	return r.beforeCall(e) && r.operands.anchored && !r.passed[r.operands.last] && r.isPure(e)
}

// isPure reports whether evaluating the expression changes nothing, though it may give something else each time.
func (r *rewriter) isPure(e ast.Expr) bool {
	pure := true
	ast.Inspect(e, func(n ast.Node) bool {
		part, ok := n.(ast.Expr)
		if !ok || r.isEvaluated(part) {
			return false
		}
		switch part := part.(type) {
		case *ast.FuncLit:
			pure = false
		case *ast.CallExpr:
			b := r.builtin(part)
			isLength := (b == "len" || b == "cap") && !is[*types.Chan](r.core(part.Args[0]))
			pure = pure && (isLength || b == "min" || b == "max" || r.Info.Types[part.Fun].IsType())
		default:
			pure = pure && !r.isCall(part)
		}
		return pure
	})
	return pure
}

// announced returns the text of an operand. Hooked gives that with a hook around it, which returns its argument.
func (r *rewriter) announced(e ast.Expr, hooked func() string) string {
	if !r.isLate(e) {
		return hooked()
	}
	last, announcement := r.operands.last, r.call("Did", r.among(hooked))
	if !r.repeatable(e) { // after the call, a part of it may be out of range
		announcement = r.call("Try", "func() { "+announcement+" }")
	}
	r.late[last] = append(r.late[last], announcement)
	return r.verbatim(e)
}

// hooked is announced for a hook that takes the operand's value and some more arguments.
func (r *rewriter) hooked(e ast.Expr, hook string, more ...string) string {
	return r.announced(e, func() string { return r.call(hook, append([]string{r.value(e)}, more...)...) })
}

// followed returns the text of a call or receive, with the announcements that follow it.
func (r *rewriter) followed(e ast.Expr, text string) string {
	r.passed[e] = true
	if len(r.late[e]) == 0 {
		return text
	}
	return r.call("After", text, strings.Join(r.late[e], ", "))
}
