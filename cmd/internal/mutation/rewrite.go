package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"path/filepath"
	"strconv"

	"golang.org/x/tools/go/ast/astutil"
)

const mutantPath = "github.com/interleave/interleave/" + visibleMutant

// rewriter puts the mutations of one file behind switches. A switch's name says where it is and what it does.
type rewriter struct {
	fileSet *token.FileSet
	used    bool
}

func rewrite(path string) ([]byte, error) {
	r := &rewriter{fileSet: token.NewFileSet()}
	file, err := parser.ParseFile(r.fileSet, path, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Name.Name != "String" {
			astutil.Apply(f.Body, nil, r.mutate)
		}
	}
	if r.used {
		astutil.AddImport(r.fileSet, file, mutantPath)
	}
	var source bytes.Buffer
	err = format.Node(&source, r.fileSet, file)
	return source.Bytes(), err
}

// call returns mutant.function(name, args...).
func (r *rewriter) call(function string, at token.Pos, what string, args ...ast.Expr) ast.Expr {
	r.used = true
	position := r.fileSet.Position(at)
	name := fmt.Sprintf("%s:%d:%d: %s", filepath.ToSlash(position.Filename), position.Line, position.Column, what)
	return &ast.CallExpr{
		Fun:  &ast.SelectorExpr{X: ast.NewIdent("mutant"), Sel: ast.NewIdent(function)},
		Args: append([]ast.Expr{&ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(name)}}, args...),
	}
}

func (r *rewriter) offByOne(e ast.Expr, at token.Pos, what string) ast.Expr {
	return r.call("Lower", at, what+" one less", r.call("Raise", at, what+" one more", e))
}

func (r *rewriter) mutate(c *astutil.Cursor) bool {
	switch n := c.Node().(type) {
	case *ast.BlockStmt:
		n.List = r.statements(n.List)
	case *ast.CaseClause:
		n.Body = r.statements(n.Body)
	case *ast.BinaryExpr:
		switch n.Op {
		case token.EQL, token.NEQ:
			c.Replace(r.call("Negate", n.OpPos, "negate the comparison", n))
		case token.LSS, token.LEQ, token.GTR, token.GEQ:
			n.Y = r.offByOne(n.Y, n.OpPos, "compare with")
		case token.ADD, token.SUB:
			if literal, ok := n.Y.(*ast.BasicLit); ok && literal.Kind == token.INT {
				n.Y = r.offByOne(n.Y, n.OpPos, "use")
			}
		}
	case *ast.CallExpr:
		r.mutateCall(c, n)
	}
	return true
}

func (r *rewriter) mutateCall(c *astutil.Cursor, call *ast.CallExpr) {
	selector, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return
	}
	switch name := selector.Sel.Name; name {
	case "At", "proposalOf", "ReadAll":
		for i, arg := range call.Args {
			call.Args[i] = r.offByOne(arg, call.Lparen, fmt.Sprintf("argument %d of %s is", i+1, name))
		}
	case "WriteAll":
		call.Args[1] = r.offByOne(call.Args[1], call.Lparen, "wait for")
	case "NewRegister", "NewRegularRegister":
		c.Replace(r.call(name, call.Lparen, "weaken the register", call.Args...))
	}
}

// statements lets each statement that declares nothing be dropped, or swapped with the next.
func (r *rewriter) statements(list []ast.Stmt) (mutated []ast.Stmt) {
	when := func(condition ast.Expr, s ast.Stmt) ast.Stmt {
		return &ast.IfStmt{Cond: condition, Body: &ast.BlockStmt{List: []ast.Stmt{s}}}
	}
	not := func(e ast.Expr) ast.Expr { return &ast.UnaryExpr{Op: token.NOT, X: e} }
	var postponed ast.Stmt
	for i, s := range list {
		late := postponed
		postponed = nil
		if isMovable(s) {
			guarded := when(not(r.call("On", s.Pos(), "drop the statement")), s)
			if i+1 < len(list) && !isLast(list[i+1], i+2 == len(list)) {
				swapped := r.call("On", s.Pos(), "swap with the next statement")
				guarded, postponed = when(not(swapped), guarded), when(swapped, s)
			}
			s = guarded
		}
		if mutated = append(mutated, s); late != nil {
			mutated = append(mutated, late)
		}
	}
	return mutated
}

func isMovable(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.IfStmt, *ast.RangeStmt:
		return true
	case *ast.ForStmt:
		return s.Cond != nil
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	default:
		return false
	}
}

// isLast reports whether nothing may follow the statement, since it ends its function.
func isLast(s ast.Stmt, endsBlock bool) bool {
	switch s := s.(type) {
	case *ast.ReturnStmt, *ast.SwitchStmt:
		return endsBlock
	case *ast.ForStmt:
		return s.Cond == nil
	default:
		return false
	}
}
