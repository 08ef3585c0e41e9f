package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/engine/sched"
)

// The import paths of the folders that are built as modules of their own.
const (
	StandalonePath = "subject"
	CompanionPath  = "companion"
)

// Program is an executable to build: a user's package, and a main package that uses it.
type Program struct {
	// Dir is the folder of the user's package. It may be called main.
	Dir string
	// Package, if set, is the import path of the user's package, and Dir the folder of a module that requires it.
	Package string
	// Standalone ignores the go.mod and go.work around Dir, and the user's GOFLAGS, and turns cgo off. The
	// package is then [StandalonePath], and may import its subfolders, the standard library and ours.
	Standalone bool
	// Instrument has the package, and all that it imports from other modules than ours, instrumented.
	Instrument bool
	// Rewriter, if set, is used in place of that.
	Rewriter *Rewriter
	// Companion, if set, is the folder of one more package, [CompanionPath], which is never instrumented.
	Companion string
	// Main returns the source of the main package, given the user's. It may import the harness's
	// internal packages, unless the user's package is an internal one itself.
	Main func(*types.Package) (string, error)
	// Addition, if set, returns after Main one more file of the user's package, given the name that that is built
	// under. It is not instrumented.
	Addition func(name string) string
	// Output is where the executable goes. The default is a place in the cache, where the next build of
	// the same folder will find it up to date.
	Output string
}

// InstrumentError says that code which compiles as it is does not once it is instrumented.
type InstrumentError struct{ Cause error }

func (e *InstrumentError) Error() string {
	return "the instrumenter cannot handle this code, which is a fault of interleave: " + e.Cause.Error()
}

// Executable builds the program and returns its path. If the user's code is at fault the error is a
// [*CompileError], or the one that Main returned.
func Executable(ctx context.Context, p Program) (string, error) {
	var env []string
	if p.Standalone {
		env = []string{"GOWORK=off", "GOFLAGS=-buildvcs=false", "CGO_ENABLED=0"}
	}
	if p.Package != "" {
		env = []string{"GOWORK=off"}
	}
	w, err := open(ctx, p.Dir, append(env, "GOOS="+runtime.GOOS, "GOARCH="+runtime.GOARCH))
	if err != nil {
		return "", err
	}
	defer w.close()
	root, err := w.loadProgram(ctx, p)
	if err != nil {
		return "", err
	}
	c, err := w.analyse(ctx, []*packages.Package{root}, nil, p.Instrument)
	if err == nil && p.Rewriter != nil {
		err = c.rewriteWith(p.Rewriter, root)
	}
	if err != nil {
		return "", err
	}
	main, err := w.addMain(p, root, c.checked[root].Types)
	if err != nil {
		return "", err
	}
	addition := filepath.Join(filepath.Dir(root.GoFiles[0]), sched.AddedFile)
	if p.Addition != nil && root.Name == "main" {
		w.generated[addition] = []byte(p.Addition(importableName))
	} else if p.Addition != nil {
		w.generated[addition] = []byte(p.Addition(root.Name))
	}
	if p.Output == "" {
		dir := filepath.Join(w.cache, programs, digest(w.dir, string(w.generated[main]), string(w.generated[addition]), fmt.Sprint(p.Instrument)))
		reuse(dir)
		p.Output = filepath.Join(dir, "subject.exe")
	}
	if p.Output, err = filepath.Abs(p.Output); err != nil {
		return "", err
	}
	return p.Output, w.compile(ctx, p, root, filepath.Dir(main))
}

func (w *workspace) loadProgram(ctx context.Context, p Program) (*packages.Package, error) {
	entries, _ := os.ReadDir(w.dir)
	if p.Package == "" && !slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return strings.HasSuffix(e.Name(), ".go") && !strings.HasSuffix(e.Name(), "_test.go")
	}) {
		return nil, &CompileError{[]string{p.Dir + " has no Go files other than tests: name the folder of the package to check"}}
	}
	load := w.loadModule
	if p.Standalone || !w.inModule() {
		load = w.loadStandalone
	}
	roots, err := load(ctx, query{patterns: []string{cmp.Or(p.Package, ".")}})
	if e, ok := errors.AsType[*CompileError](err); ok && !p.Standalone && !w.inModule() && strings.Contains(e.Error(), "module") {
		e.Messages = append(e.Messages, "The folder has no go.mod: run `go mod init subject` and `go mod tidy` in it.")
	}
	if err != nil {
		return nil, err
	}
	if !underTest(roots[0]) {
		return nil, fmt.Errorf("%s is part of the standard library or of the harness: write a package that wraps it", p.Dir)
	}
	if p.Companion != "" {
		dir, err := folder(p.Companion)
		if err != nil {
			return nil, err
		}
		w.modules[CompanionPath] = w.standalone(dir)
	}
	return roots[0], w.addStandIns()
}

// addMain puts the main package in the overlay, and returns the path of its file.
func (w *workspace) addMain(p Program, root *packages.Package, checked *types.Package) (string, error) {
	source, err := p.Main(checked)
	if err != nil {
		return "", err
	}
	parent := filepath.Join(w.modules[libraryPath].dir, "harness")
	if slices.Contains(strings.Split(root.PkgPath, "/"), "internal") {
		parent = filepath.Dir(root.GoFiles[0])
	}
	main := filepath.Join(parent, "interleavemain", "main.go")
	w.generated[main] = []byte(source)
	return main, nil
}

const importableName = "user"

// makeImportable gives a main package another name of the same length, so that columns stay as they are.
func (w *workspace) makeImportable(root *packages.Package) error {
	for _, path := range root.GoFiles {
		current := path
		if replacement, ok := w.replaced[path]; ok {
			current = replacement
		}
		text, err := os.ReadFile(current)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, text, parser.PackageClauseOnly)
		if err != nil {
			return err
		}
		copy(text[file.Name.Pos()-file.FileStart:], importableName)
		w.generated[path] = text
		delete(w.replaced, path)
	}
	return nil
}

func (w *workspace) compile(ctx context.Context, p Program, root *packages.Package, mainDir string) error {
	run := func(args ...string) error {
		if root.Name == "main" {
			if err := w.makeImportable(root); err != nil {
				return err
			}
		}
		if err := w.write(); err != nil {
			return err
		}
		_, err := output(w.command(ctx, "build", args...))
		return err
	}
	failure := run("-ldflags=-s -w", "-o", p.Output, mainDir)
	if failure == nil || ctx.Err() != nil {
		return errors.Join(ctx.Err(), failure)
	}
	// Whose fault it is shows in whether the package compiles as it is, and alone.
	clear(w.replaced)
	if err := run("-o", os.DevNull, root.PkgPath); err != nil && strings.HasPrefix(err.Error(), "# ") {
		return w.compileError(strings.Split(err.Error(), "\n"))
	}
	if p.Instrument && run("-o", os.DevNull, mainDir) == nil {
		return &InstrumentError{failure}
	}
	return fmt.Errorf("the build failed: %w", failure)
}
