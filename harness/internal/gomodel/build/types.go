package build

import (
	"context"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// checker type-checks the packages under test from source. It reads the types of all others from the
// compiler's output, which is many times faster.
type checker struct {
	*workspace
	fset      *token.FileSet
	exports   map[string]string // the compiler's output, by import path
	compiled  types.Importer
	checked   map[*packages.Package]*instrument.Package
	externals instrument.Externals
	underTest map[*types.Package]bool
	// unreadable is a failure to import, which is no fault of the code.
	unreadable error
}

// underTest reports whether the package is neither the standard library's nor the harness's.
func underTest(pkg *packages.Package) bool {
	return pkg.Module != nil && !isHarness(strings.TrimSuffix(pkg.PkgPath, "_test")) && !strings.HasSuffix(pkg.ID, ".test")
}

// newChecker returns a checker of the packages, which must include all under test that they import.
func (w *workspace) newChecker(ctx context.Context, pkgs []*packages.Package, flags []string) (*checker, error) {
	c := &checker{
		workspace: w, fset: token.NewFileSet(), exports: map[string]string{}, externals: instrument.Externals{},
		checked: map[*packages.Package]*instrument.Package{}, underTest: map[*types.Package]bool{},
	}
	c.compiled = importer.ForCompiler(c.fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(c.exports[path]) })
	for _, pkg := range pkgs {
		for _, dependency := range pkg.Imports {
			if !underTest(dependency) {
				c.exports[dependency.PkgPath] = ""
			}
		}
	}
	if len(c.exports) == 0 {
		return c, nil
	}
	if err := w.write(); err != nil {
		return nil, err
	}
	args := slices.Concat(flags, []string{"-export", "-f", "{{.ImportPath}} {{.Export}}"}, slices.Sorted(maps.Keys(c.exports)))
	out, err := output(w.command(ctx, "list", args...))
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		c.exports[path] = file
	}
	return c, err
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

func (c *checker) importCompiled(path string) (*types.Package, error) {
	pkg, err := c.compiled.Import(path)
	if err != nil {
		c.unreadable = fmt.Errorf("interleave was built with %s, and cannot read what %s compiles: install it again with "+
			"that release (%w)", runtime.Version(), c.GOVERSION, err)
	}
	return pkg, err
}

// check type-checks a package whose imports have been checked. Without bodies it looks at declarations only.
func (c *checker) check(pkg *packages.Package, bodies bool) (*instrument.Package, error) {
	result := &instrument.Package{
		Fset: c.fset, Info: instrument.NewInfo(), Externals: c.externals, UnderTest: c.underTest,
		Release: releaseOf(pkg.Module), Standard: pkg.Module == nil,
	}
	var messages []string
	var syntax []*ast.File
	for _, path := range pkg.GoFiles {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(c.fset, path, text, parser.ParseComments|parser.SkipObjectResolution)
		if list, ok := err.(scanner.ErrorList); ok { //nolint:errorlint // the parser does not wrap
			messages = append(messages, list[0].Error())
		}
		result.Files, syntax = append(result.Files, instrument.File{Path: path, Text: text, Syntax: file}), append(syntax, file)
	}
	if len(messages) > 0 {
		return nil, c.compileError(messages)
	}
	config := types.Config{
		IgnoreFuncBodies: !bodies, FakeImportC: true, Sizes: types.SizesFor("gc", c.GOARCH), GoVersion: c.language(),
		Error: func(err error) { messages = append(messages, err.Error()) },
		Importer: importerFunc(func(path string) (*types.Package, error) {
			switch dependency := pkg.Imports[path]; {
			case dependency == nil:
				return nil, fmt.Errorf("the go command did not list %s", path)
			case c.checked[dependency] != nil:
				return c.checked[dependency].Types, nil
			default:
				return c.importCompiled(dependency.PkgPath)
			}
		}),
	}
	if pkg.Module != nil {
		config.GoVersion = "go" + goVersionOf(pkg.Module)
	}
	result.Types, _ = config.Check(pkg.PkgPath, c.fset, syntax, result.Info) // Error has them all
	c.checked[pkg], c.underTest[result.Types] = result, true
	if c.unreadable != nil {
		return nil, c.unreadable
	}
	if len(messages) > 0 && !result.UsesCgo() { // the types of C are unknown here, so the compiler must judge
		return nil, c.compileError(messages)
	}
	result.AddExternals()
	return result, nil
}
