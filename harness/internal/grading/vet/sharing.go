package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// checkSharing refuses goroutines and channels in an algorithm on base objects, and any change to the
// variables of Go's packages. An algorithm's own package variables are watched as it runs.
func (c *checker) checkSharing(f *file, isMem bool) {
	foreign := map[ast.Expr]bool{}
	for _, spec := range f.Imports {
		for _, use := range c.selections(f.File, spec) {
			foreign[use] = c.helpers[spec] == nil
		}
	}
	for n := range ast.Preorder(f.File) {
		switch n.(type) {
		case *ast.GoStmt, *ast.ChanType, *ast.SelectStmt:
			if isMem {
				c.refuse(Sharing, n.Pos(), "goroutines and channels are not allowed: the harness runs the processes, "+
					"and they share only base objects")
			}
		}
		for _, target := range c.changedBy(n) {
			if root := rootOf(target, foreign); foreign[root] {
				c.refuse(Construct, n.Pos(), "%s belongs to another package, and may not be changed", types.ExprString(root))
			}
		}
	}
}

// changedBy returns the expressions that the node changes, or takes the address of.
func (c *checker) changedBy(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		return []ast.Expr{n.Key, n.Value}
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			return []ast.Expr{n.X}
		}
	case *ast.CallExpr:
		name, _ := n.Fun.(*ast.Ident)
		if _, ok := c.info.Uses[name].(*types.Builtin); ok && slices.Contains([]string{"clear", "copy", "delete"}, name.Name) {
			return n.Args[:min(1, len(n.Args))]
		}
	}
	return nil
}

// rootOf returns the variable that an expression such as a.b[i] is a part of.
func rootOf(e ast.Expr, foreign map[ast.Expr]bool) ast.Expr {
	for !foreign[e] {
		switch part := e.(type) {
		case *ast.SelectorExpr:
			e = part.X
		case *ast.IndexExpr:
			e = part.X
		case *ast.SliceExpr:
			e = part.X
		case *ast.StarExpr:
			e = part.X
		case *ast.ParenExpr:
			e = part.X
		default:
			return e
		}
	}
	return e
}
