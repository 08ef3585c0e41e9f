package instrument

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// node returns the instrumented text of any node.
func (r *rewriter) node(n ast.Node) string {
	switch n := n.(type) {
	case ast.Expr:
		return r.value(n)
	case ast.Stmt:
		return r.statement(n)
	case *ast.ImportSpec:
		return r.importSpec(n)
	case *ast.ValueSpec:
		return r.among(func() string { return r.within(n) }, n)
	default:
		return r.within(n)
	}
}

// within returns the node as it is, with its children instrumented.
func (r *rewriter) within(n ast.Node) string { return r.rendering(n, r.node) }

// with is within, but with one child as render gives it.
func (r *rewriter) with(n ast.Node, special ast.Expr, render func(ast.Expr) string) string {
	return r.rendering(n, func(child ast.Node) string {
		if child == special {
			return render(special)
		}
		return r.node(child)
	})
}

// rendering returns the node as it is, with each child, from left to right, as render gives it.
func (r *rewriter) rendering(n ast.Node, render func(ast.Node) string) string {
	return r.splice(n.Pos(), n.End(), children(n), render)
}

func children(n ast.Node) (list []ast.Node) {
	ast.Inspect(n, func(child ast.Node) bool {
		if _, isComment := child.(*ast.CommentGroup); child != n && child != nil && !isComment {
			list = append(list, child)
		}
		return child == n
	})
	slices.SortStableFunc(list, func(a, b ast.Node) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return list
}

func nodes[N ast.Node](list []N) []ast.Node {
	all := make([]ast.Node, len(list))
	for i, n := range list {
		all[i] = n
	}
	return all
}

func (r *rewriter) splice(from, to token.Pos, children []ast.Node, render func(ast.Node) string) string {
	var out strings.Builder
	for _, child := range children {
		out.WriteString(r.between(from, child.Pos()))
		out.WriteString(render(child))
		from = child.End()
	}
	return out.String() + r.between(from, to)
}

func (r *rewriter) offset(pos token.Pos) int { return int(pos - r.file.Syntax.FileStart) }

func (r *rewriter) between(from, to token.Pos) string {
	return string(r.text[r.offset(from):r.offset(max(from, to))])
}

func (r *rewriter) source(n ast.Node) string { return r.between(n.Pos(), n.End()) }

func (r *rewriter) line(pos token.Pos) int { return r.Fset.Position(pos).Line }

// at returns the directive which says that the text after it is from the position.
func (r *rewriter) at(pos token.Pos) string {
	p := r.Fset.Position(pos)
	return fmt.Sprintf("/*line :%d:%d*/", p.Line, max(p.Column, 1))
}

// call returns a call of a function of the stand-in for the language.
func (*rewriter) call(name string, args ...string) string {
	return lang + "." + name + "(" + strings.Join(args, ", ") + ")"
}

// name returns a short form of the expression, for reports.
func name(e ast.Expr) string {
	const longest = 48
	if address, ok := ast.Unparen(e).(*ast.UnaryExpr); ok && address.Op == token.AND {
		e = address.X
	}
	text := bytes.Runes([]byte(strings.Join(strings.Fields(types.ExprString(ast.Unparen(e))), " ")))
	if len(text) > longest {
		return "..." + string(text[len(text)-longest:])
	}
	return string(text)
}

// site returns the literal by which the world knows an access to the expression.
func (r *rewriter) site(e ast.Expr, suffix ...string) string {
	return strconv.Quote(r.siteAt(e.Pos(), ":", name(e)+strings.Join(suffix, "")))
}

// laterSite is site for a kind of access that replays of the first revision know nothing of.
func (r *rewriter) laterSite(e ast.Expr, suffix ...string) string {
	return strconv.Quote(r.siteAt(e.Pos(), codemap.LaterSite, name(e)+strings.Join(suffix, "")))
}

func (r *rewriter) siteAt(pos token.Pos, beforeColumn, what string) string {
	p := r.Fset.Position(pos)
	file := strings.ReplaceAll(filepath.Base(p.Filename), " ", "_")
	return fmt.Sprintf("%s:%d%s%d %s", file, p.Line, beforeColumn, p.Column, what)
}
