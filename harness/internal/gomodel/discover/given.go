package discover

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// standardPaths holds the standard packages that an expression may name, other than those whose name is their path.
var standardPaths = map[string]string{"rand": "math/rand", "slog": "log/slog", "fnv": "hash/fnv", "list": "container/list"}

// given returns the type that the request's own expression makes.
func (f *finder) given() ([]Type, error) {
	fset := token.NewFileSet()
	fail := func(err error) error {
		return fmt.Errorf("--new %.200q: %s. Give a Go expression such as '%s.New(8)'", f.New, strings.TrimPrefix(err.Error(), "-:"), f.pkg.Name())
	}
	expr, err := parser.ParseExprFrom(fset, "-", f.New, parser.SkipObjectResolution)
	if err != nil {
		return nil, fail(err)
	}
	w := f.newWriter(styles[0])
	marked, scope, err := w.resolve(fset, expr)
	if err != nil {
		return nil, fail(err)
	}
	result, err := types.Eval(fset, scope, token.NoPos, strings.ReplaceAll(marked, own+".", ""))
	if err != nil {
		_, words, _ := strings.Cut(err.Error(), " ")
		return nil, fail(fmt.Errorf("%s", words))
	}
	made, fallible := result.Type, false
	if tuple, ok := made.(*types.Tuple); ok && tuple.Len() == 2 && isErrorType(tuple.At(1).Type()) {
		made, fallible = tuple.At(0).Type(), true
	}
	named := namedIn(made)
	switch {
	case !result.IsValue() || named == nil || len(f.callable(made)) == 0:
		return nil, fail(fmt.Errorf("it must give a value that has methods, perhaps with an error, and not %s", types.TypeString(made, (*types.Package).Name)))
	case f.Type != "" && f.Type != named.Obj().Name():
		return nil, fmt.Errorf("--new makes a %s, but --type is %.60q: leave --type out", named.Obj().Name(), f.Type)
	}
	return []Type{{Name: named.Obj().Name(), Recipes: []Recipe{w.recipe(marked, made, fallible)}}}, nil
}

// resolve marks where the expression names the package itself, and returns a scope with all that it may name.
func (w *writer) resolve(fset *token.FileSet, expr ast.Expr) (marked string, scope *types.Package, err error) {
	scope = types.NewPackage(w.pkg.Path(), w.pkg.Name())
	for _, name := range w.pkg.Scope().Names() {
		scope.Scope().Insert(w.pkg.Scope().Lookup(name))
	}
	from := 0
	ast.Inspect(expr, func(n ast.Node) bool {
		selector, ok := n.(*ast.SelectorExpr)
		if !ok || !is[*ast.Ident](selector.X) {
			return true
		}
		switch name := selector.X.(*ast.Ident).Name; {
		case name == w.pkg.Name():
			marked, from = marked+w.New[from:fset.Position(selector.Pos()).Offset]+own+".", fset.Position(selector.Sel.Pos()).Offset
		case name == "sync" || name == "atomic":
			err = fmt.Errorf("it is not instrumented, so it cannot use package %s: put that in a function of your own package", name)
		case scope.Scope().Lookup(name) == nil:
			if imported := w.imported(name); imported != nil {
				scope.Scope().Insert(types.NewPkgName(token.NoPos, scope, w.qualifier(imported), imported))
			}
		}
		return true
	})
	return marked + w.New[from:], scope, err
}

// imported returns the package of that name which the package imports, or else the standard one, or nil.
func (w *writer) imported(name string) *types.Package {
	imports := w.pkg.Imports()
	if i := slices.IndexFunc(imports, func(pkg *types.Package) bool { return pkg.Name() == name }); i >= 0 {
		return imports[i]
	}
	if path, ok := standardPaths[name]; ok {
		name = path
	}
	pkg, err := importer.Default().Import(name)
	if err != nil {
		return nil // it may be a parameter of a function in the expression
	}
	return pkg
}
