// Package instrument rewrites Go source so that it runs under the controlled scheduler. It edits the
// text, so every line stays where it was.
package instrument

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// Where the stand-ins for the standard library and the language are.
const (
	// Module is the path of our module.
	Module = "github.com/interleave/interleave"
	// StandIns is their folder in it, and Mapped the one from which instrumented code imports them.
	StandIns = "harness/internal/gomodel/standin"
	Mapped   = "harness/standin"
)

// Copied lists the standard packages that work on their callers' memory. Instrumented code imports
// instrumented copies of them.
var Copied = []string{"container/heap", "container/list", "container/ring", "maps", "slices"}

// Locking gives, for a standard package that calls its user's code while it holds a lock, the packages whose
// mutexes must be modelled. Such a package is compiled with the variable LockHook, through which it locks.
var Locking = map[string][]string{"log": {"log"}, "log/slog": {"log", "log/slog"}}

// LockHook is a func(m *sync.Mutex, lock bool).
const LockHook = "InterleaveLock"

// CopyOf returns the folder, in our module, of the copy of a standard package.
func CopyOf(path string) string { return Mapped + "/std/" + path }

// Package is a package that has been type-checked.
type Package struct {
	Fset  *token.FileSet
	Files []File
	Types *types.Package
	Info  *types.Info
	// Externals holds those of this package and of all that it imports. See [Package.AddExternals].
	Externals Externals
	// UnderTest holds the packages that are instrumented.
	UnderTest map[*types.Package]bool
	// Release is the path and version of the package's module, if it has a version. Standard is set for
	// a package of the standard library.
	Release  string
	Standard bool
}

// File is a file of a [Package].
type File struct {
	Path   string
	Text   []byte
	Syntax *ast.File
}

// NewInfo returns an Info that records all that [Rewrite] needs.
func NewInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
}

// UsesCgo reports whether the package imports C.
func (p *Package) UsesCgo() bool {
	return slices.ContainsFunc(p.Files, func(f File) bool {
		return slices.ContainsFunc(f.Syntax.Imports, func(i *ast.ImportSpec) bool { return i.Path.Value == `"C"` })
	})
}

// Rewrite returns the instrumented text of each file, by its base name.
func Rewrite(p *Package) map[string][]byte {
	files, facts := map[string][]byte{}, survey(p)
	for i, file := range p.Files {
		r := &rewriter{
			Package: p, facts: facts, file: file, text: slices.Clone(file.Text), imports: map[string]string{},
			code:     codemap.File{Path: file.Path, Package: p.Types.Path(), Module: p.Release, Standard: p.Standard},
			variable: lang + "files[" + strconv.Itoa(i) + "]", block: noBlock, late: map[ast.Expr][]string{}, passed: map[ast.Expr]bool{},
			hoisted: map[ast.Expr]string{}, inHeader: map[ast.Stmt]bool{},
		}
		files[filepath.Base(file.Path)] = []byte(r.rewriteFile())
	}
	return files
}
