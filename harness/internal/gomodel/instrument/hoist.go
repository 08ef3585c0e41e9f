package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// bindings is the declaration of temporary variables, which hold operands that are used later or twice.
type bindings struct {
	done          string
	names, values []string
}

// flush returns the statements so far.
func (b *bindings) flush() string {
	if len(b.names) > 0 {
		b.done += strings.Join(b.names, ", ") + " := " + strings.Join(b.values, ", ") + "; "
		b.names, b.values = nil, nil
	}
	return b.done
}

func (r *rewriter) temporary() string {
	r.temporaries++
	return lang + strconv.Itoa(r.temporaries)
}

// hoist evaluates the expression into variables, which stand for it from then on. What would lose the type that
// its context gives it stays where it is.
func (r *rewriter) hoist(b *bindings, e ast.Expr) {
	switch tuple, isTuple := r.Info.TypeOf(e).(*types.Tuple); {
	case r.isEvaluated(e) || r.Info.Types[e].IsNil() || r.namesFunction(e):
	case isTuple:
		b.flush()
		r.hoisted[e] = strings.Join(r.hoistTuple(b, e, tuple), ", ")
	case !r.isUntyped(e):
		r.hoisted[e] = r.bind(b, e)
	case isBoolean(r.core(e)):
		r.hoisted[e] = untypedBool(r.bind(b, e))
	default: // it has a shift of a constant in it
		for _, child := range children(e) {
			if operand, ok := child.(ast.Expr); ok && !r.Info.Types[operand].IsBuiltin() {
				r.hoist(b, operand)
			}
		}
	}
}

func (r *rewriter) bind(b *bindings, e ast.Expr) string {
	name := r.temporary()
	b.names, b.values = append(b.names, name), append(b.values, r.at(e.Pos())+r.value(e))
	return name
}

func (r *rewriter) hoistTuple(b *bindings, e ast.Expr, tuple *types.Tuple) []string {
	texts := []string{r.bind(b, e)}
	for range tuple.Len() - 1 {
		texts = append(texts, r.temporary())
	}
	b.names = append(b.names, texts[1:]...)
	b.flush()
	if _, isCall := ast.Unparen(e).(*ast.CallExpr); !isCall && hasNamedOK(tuple) {
		texts[1] = untypedBool(texts[1])
	}
	return texts
}

// hoistParts makes places repeatable.
func (r *rewriter) hoistParts(b *bindings, places ...ast.Expr) {
	for _, place := range places {
		for _, part := range r.orderedParts(place) {
			r.among(func() string { r.hoist(b, part); return "" })
		}
	}
}

// hoistAll evaluates expressions together.
func (r *rewriter) hoistAll(b *bindings, list ...ast.Expr) {
	r.among(func() string {
		for _, e := range list {
			r.hoist(b, e)
		}
		return ""
	}, nodes(list)...)
}

// sequence returns the bindings and a statement as one statement, which can stand where s does.
func (r *rewriter) sequence(s ast.Stmt, b *bindings, text string) string {
	switch setUp := b.flush(); {
	case setUp == "":
		return text
	case r.inHeader[s]:
		return "func() { " + setUp + r.at(s.Pos()) + text + " }()"
	default:
		return "{ " + setUp + r.at(s.Pos()) + text + " }"
	}
}

func untypedBool(text string) string { return "(" + text + " == " + lang + ".True)" }

func isBoolean(t types.Type) bool {
	basic, ok := t.(*types.Basic)
	return ok && basic.Info()&types.IsBoolean != 0
}

// hasNamedOK reports whether the second value of a receive, an index or an assertion is used as another type than bool.
func hasNamedOK(tuple *types.Tuple) bool { return !is[*types.Basic](types.Unalias(tuple.At(1).Type())) }

// namesFunction reports whether the expression is a declared function, whose type arguments may be inferred.
func (p *Package) namesFunction(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		_, isFunc := p.Info.Uses[e].(*types.Func)
		return isFunc
	case *ast.SelectorExpr:
		return p.Info.Selections[e] == nil && p.namesFunction(e.Sel)
	case *ast.IndexExpr:
		return p.namesFunction(e.X)
	case *ast.IndexListExpr:
		return p.namesFunction(e.X)
	default:
		return false
	}
}

// isUntyped reports whether the expression takes its type from its context.
func (p *Package) isUntyped(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return true
	case *ast.Ident:
		constant, ok := p.Info.Uses[e].(*types.Const)
		return ok && is[*types.Basic](constant.Type()) && constant.Type().(*types.Basic).Info()&types.IsUntyped != 0
	case *ast.SelectorExpr:
		return p.isUntyped(e.Sel)
	case *ast.UnaryExpr:
		return e.Op != token.ARROW && e.Op != token.AND && p.isUntyped(e.X)
	case *ast.BinaryExpr:
		return isComparison(e.Op) || p.isUntyped(e.X) && (e.Op == token.SHL || e.Op == token.SHR || p.isUntyped(e.Y))
	case *ast.CallExpr:
		b := p.builtin(e)
		return (b == "min" || b == "max") && !slices.ContainsFunc(e.Args, func(arg ast.Expr) bool { return !p.isUntyped(arg) })
	default:
		return false
	}
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }
