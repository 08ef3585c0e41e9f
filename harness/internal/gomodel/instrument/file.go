package instrument

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/token"
	"go/version"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// lang is the name under which instrumented files import the stand-in for the language.
const lang = "_il"

// rewriter writes the instrumented text of one file.
type rewriter struct {
	*Package
	*facts
	file File
	text []byte
	// imports holds the paths of the stand-ins that are used, by name. Unused keeps the imports that they replace in use.
	imports map[string]string
	unused  []string

	// code is the map of the file, which the program finds in the variable.
	code     codemap.File
	variable string

	// frozen is set within what is not evaluated, or is evaluated a second time. Only names change there.
	frozen   bool
	current  function
	block    int
	operands operands
	// callee is the function of the call that is being rewritten, unless that call is the deferred one.
	callee   ast.Expr
	deferred *ast.CallExpr

	// late holds the announcements that are to follow a call, and passed the calls that have been written.
	late   map[ast.Expr][]string
	passed map[ast.Expr]bool
	// hoisted holds the text that stands for an expression which has been evaluated.
	hoisted     map[ast.Expr]string
	temporaries int
	// inHeader holds the statements that must stay simple ones.
	inHeader map[ast.Stmt]bool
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
	variables := r.fileVariables()
	for _, decl := range syntax.Decls {
		if imports, ok := decl.(*ast.GenDecl); !ok || imports.Tok != token.IMPORT {
			rest, variables = rest+variables, ""
		}
		rest, at = rest+r.between(at, decl.Pos())+r.declaration(decl), decl.End()
	}
	rest += variables
	fmt.Fprintf(&out, "//line %s:1:1\n", r.file.Path)
	out.WriteString(strings.TrimPrefix(r.between(syntax.FileStart, syntax.Name.End()), "\ufeff"))
	r.imports[lang] = Module + "/" + Mapped + "/lang"
	setUp := r.initialiser()
	for _, name := range slices.Sorted(maps.Keys(r.imports)) {
		fmt.Fprintf(&out, "; import %s %q", name, r.imports[name])
	}
	out.WriteString(rest + r.between(at, syntax.FileEnd) + "\n")
	for _, name := range r.unused {
		out.WriteString("var _ " + name + "\n")
	}
	fmt.Fprintf(&out, "//line %s:1:1\nvar _ %s.File; func init() { %s }\n", r.file.Path, lang, setUp)
	return out.String()
}

// fileVariables returns, for the package's first file, the declaration of a variable for each. It must come before
// all others, or those whose initialisers call a function would wait for it, and so change their order.
func (r *rewriter) fileVariables() string {
	if r.file.Syntax != r.Files[0].Syntax {
		return ""
	}
	return fmt.Sprintf("; var %sfiles [%d]%[1]s.File", lang, len(r.Files))
}

// initialiser returns the statements by which the file makes itself known.
func (r *rewriter) initialiser() string {
	encoded, _ := json.Marshal(r.code) // it is plain data
	text := fmt.Sprintf("%s.Describe(%q)", r.variable, encoded)
	for _, imported := range r.file.Syntax.Imports {
		path, _ := strconv.Unquote(imported.Path.Value)
		for _, locking := range Locking[path] {
			alias := lang + "std" + filepath.Base(locking)
			r.imports[alias] = locking
			text += fmt.Sprintf("; %s.%s = %s.Standard", alias, LockHook, r.importing("sync"))
		}
	}
	return text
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
	r.frozen = r.cgo
	switch f, isFunc := decl.(*ast.FuncDecl); {
	case !isFunc:
		// A constant counts where it is used, and the variables of a test are seldom about its subject.
		if kind := decl.(*ast.GenDecl).Tok; kind == token.TYPE || kind == token.VAR && !strings.HasSuffix(r.file.Path, "_test.go") {
			r.noteSizes(decl)
		}
		return r.node(decl)
	case f.Body == nil:
		if f.Recv != nil && !r.cgo {
			r.noteMethod(f)
		}
		return r.bodyless(f)
	default:
		return r.funcDecl(f)
	}
}

func (r *rewriter) importSpec(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value)
	if !slices.Contains(Copied, path) {
		return r.source(spec)
	}
	return r.between(spec.Pos(), spec.Path.Pos()) + strconv.Quote(Module+"/"+CopyOf(path))
}
