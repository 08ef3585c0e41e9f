package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// checkSharing refuses what would let the processes of an algorithm share anything but base objects, and
// any change to another package's variables. What gets past it, such as a change through a second name
// for a map, the harness catches as it runs.
func (c *checker) checkSharing(f *file, isMem bool) {
	foreign := map[ast.Expr]bool{}
	for _, spec := range f.Imports {
		for _, use := range c.selections(f.File, spec) {
			foreign[use] = true
		}
	}
	ast.PreorderStack(f.File, nil, func(n ast.Node, stack []ast.Node) bool {
		switch n.(type) {
		case *ast.GoStmt, *ast.ChanType, *ast.SelectStmt:
			if isMem {
				c.refuse(Sharing, n.Pos(), "goroutines and channels are not allowed: the harness runs the processes, "+
					"and they share only base objects")
			}
		}
		for _, target := range c.changedBy(n) {
			switch root := rootOf(target, foreign); {
			case foreign[root]:
				c.refuse(Construct, n.Pos(), "%s belongs to another package, and may not be changed", types.ExprString(root))
			case isMem && c.isPackageVariable(root) && !runsOnce(stack):
				c.refuse(Sharing, n.Pos(), "this can change the package variable %s, which all processes would share: keep "+
					"shared state in base objects, and a process's own in the struct that New returns", root)
			}
		}
		return true
	})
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
	case *ast.SelectorExpr:
		if s := c.info.Selections[n]; s != nil && s.Kind() == types.MethodVal {
			if _, ok := s.Obj().Type().(*types.Signature).Recv().Type().(*types.Pointer); ok {
				return []ast.Expr{n.X}
			}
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

func (c *checker) isPackageVariable(e ast.Expr) bool {
	name, _ := e.(*ast.Ident)
	v, ok := c.info.Uses[name].(*types.Var)
	return ok && v.Parent() == c.pkg.Scope()
}

// runsOnce reports whether code at the given place runs before any process does.
func runsOnce(stack []ast.Node) bool {
	return !slices.ContainsFunc(stack, func(n ast.Node) bool {
		_, isLiteral := n.(*ast.FuncLit)
		function, ok := n.(*ast.FuncDecl)
		return isLiteral || ok && (function.Recv != nil || function.Name.Name != "init")
	})
}
