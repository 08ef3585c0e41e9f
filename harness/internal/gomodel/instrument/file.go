package instrument

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"go/version"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// lang is the name under which instrumented files import the stand-in for the language.
const lang = "_il"

// rewriter writes the instrumented text of one file.
type rewriter struct {
	*Package
	*facts
	file File
	text []byte
	// imports holds the stand-ins that are used, by name. Unused keeps the imports that they replace in use.
	imports map[string]string
	unused  []string
	// calls lists the calls of stand-ins' methods, for traces.
	calls []string

	// frozen is set within what is not evaluated, or is evaluated a second time. Only names change there.
	frozen bool
	// lastCall is where the last call or receive of the current statement begins.
	lastCall token.Pos
	// body is that of the innermost function.
	body *ast.BlockStmt
}

// genericGo is the oldest language that a file can ask for. It has generics, and loop variables as of old.
const genericGo = "go1.21"

func (r *rewriter) rewriteFile() string {
	syntax := r.file.Syntax
	var out strings.Builder
	if v := r.Info.FileVersions[syntax]; v != "" && version.Compare(v, genericGo) < 0 {
		out.WriteString("//go:build " + genericGo + "\n\n")
		r.disable("//go:build ", syntax.FileStart, syntax.Package)
	}
	r.disableLinks()
	rest, at := "", syntax.Name.End()
	for _, decl := range syntax.Decls {
		rest, at = rest+r.between(at, decl.Pos())+r.declaration(decl), decl.End()
	}
	fmt.Fprintf(&out, "//line %s:1:1\n", r.file.Path)
	out.WriteString(strings.TrimPrefix(r.between(syntax.FileStart, syntax.Name.End()), "\ufeff"))
	r.imports[lang] = "lang"
	for _, name := range slices.Sorted(maps.Keys(r.imports)) {
		fmt.Fprintf(&out, "; import %s %q", name, Module+"/"+Mapped+"/"+r.imports[name])
	}
	out.WriteString(rest + r.between(at, syntax.FileEnd) + "\n")
	for _, name := range r.unused {
		out.WriteString("var _ " + name + "\n")
	}
	fmt.Fprintf(&out, "//line %s:1:1\nfunc init() { %s.Register(%q) }\n", r.file.Path, lang, strings.Join(r.calls, ""))
	return out.String()
}

// disable makes plain comments of the directives with the given prefix in a part of the file.
func (r *rewriter) disable(prefix string, from, to token.Pos) {
	for _, group := range r.file.Syntax.Comments {
		for _, c := range group.List {
			if c.Pos() >= from && c.Pos() < to && strings.HasPrefix(c.Text, prefix) {
				copy(r.text[r.offset(c.Pos()):], "//   ")
			}
		}
	}
}

func (r *rewriter) declaration(decl ast.Decl) string {
	f, isFunc := decl.(*ast.FuncDecl)
	switch {
	case r.cgo && isFunc && f.Body != nil:
		guard := r.call("Unmodelled", "0", strconv.Quote("calls package "+r.Types.Name()+", which uses cgo"))
		return r.between(f.Pos(), f.Body.Lbrace+1) + guard + ";" + r.between(f.Body.Lbrace+1, f.End())
	case r.cgo:
		return r.source(decl)
	case !isFunc:
		return r.node(decl)
	case f.Body == nil:
		return r.bodyless(f)
	}
	var parts []ast.Node
	for _, list := range []*ast.FieldList{f.Recv, f.Type.TypeParams, f.Type.Params, f.Type.Results} {
		if list != nil {
			parts = append(parts, list)
		}
	}
	prologue := ""
	if r.callsItself(f) {
		prologue = r.call("Recurse") + ";"
	}
	return r.splice(f.Pos(), f.Body.Pos(), parts, r.node) + r.function(f.Body, prologue)
}

func (r *rewriter) function(body *ast.BlockStmt, prologue string) string {
	outer := r.body
	r.body = body
	defer func() { r.body = outer }()
	return r.block(body, prologue)
}

func (r *rewriter) importSpec(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value)
	if !slices.Contains(Copied, path) {
		return r.source(spec)
	}
	return r.between(spec.Pos(), spec.Path.Pos()) + strconv.Quote(Module+"/"+CopyOf(path))
}

// node returns the instrumented text of any node.
func (r *rewriter) node(n ast.Node) string {
	switch n := n.(type) {
	case ast.Expr:
		return r.value(n)
	case ast.Stmt:
		return r.statement(n)
	case *ast.ImportSpec:
		return r.importSpec(n)
	default:
		return r.within(n)
	}
}

// within returns the node as it is, with its children instrumented.
func (r *rewriter) within(n ast.Node) string { return r.with(n, nil) }

// with is within, but with the given text in place of some children.
func (r *rewriter) with(n ast.Node, texts map[ast.Node]string) string {
	var children []ast.Node
	ast.Inspect(n, func(child ast.Node) bool {
		if _, isComment := child.(*ast.CommentGroup); child != n && child != nil && !isComment {
			children = append(children, child)
		}
		return child == n
	})
	slices.SortStableFunc(children, func(a, b ast.Node) int { return cmp.Compare(a.Pos(), b.Pos()) })
	return r.splice(n.Pos(), n.End(), children, func(child ast.Node) string {
		if text, given := texts[child]; given {
			return text
		}
		return r.node(child)
	})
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
	p := r.Fset.Position(e.Pos())
	file := strings.ReplaceAll(filepath.Base(p.Filename), " ", "_")
	return strconv.Quote(fmt.Sprintf("%s:%d:%d %s%s", file, p.Line, p.Column, name(e), strings.Join(suffix, "")))
}
