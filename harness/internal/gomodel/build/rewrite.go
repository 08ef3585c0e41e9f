package build

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// instrumenter identifies the code of the instrumenter, which is that of the running program.
var instrumenter = sync.OnceValue(func() string {
	name, _ := os.Executable()
	info, err := os.Stat(name)
	if err != nil {
		return fmt.Sprint(os.Getpid())
	}
	return fmt.Sprint(name, info.Size(), info.ModTime().UnixNano())
})

// analyse type-checks the packages under test among the roots and their imports. If asked to, it also
// instruments them, or finds that in the cache, and adds the result to the overlay.
func (w *workspace) analyse(ctx context.Context, roots []*packages.Package, flags []string, rewrite bool) (*checker, error) {
	var pkgs []*packages.Package
	for pkg := range packages.Postorder(roots) {
		if underTest(pkg) {
			pkgs = append(pkgs, pkg)
		}
	}
	if rewrite {
		pkgs = append(pkgs, standardCopies(pkgs)...)
		if err := w.hookLocks(pkgs); err != nil {
			return nil, err
		}
	}
	c, err := w.newChecker(ctx, pkgs, flags)
	if err != nil {
		return nil, err
	}
	keys := map[*packages.Package]string{}
	for _, pkg := range pkgs {
		if keys[pkg], err = w.keyOf(pkg, keys); err != nil {
			return nil, err
		}
		entry := filepath.Join(w.cache, instrumented, keys[pkg])
		missing := rewrite && !reuse(entry)
		if missing || pkg.Module != nil {
			checked, err := c.check(pkg, missing)
			if err == nil && missing {
				err = store(entry, instrument.Rewrite(checked))
			}
			if err != nil {
				return nil, err
			}
		}
		if rewrite {
			w.overlayWith(pkg, entry)
		}
	}
	return c, ctx.Err()
}

// standardCopies returns the standard packages of which the given ones will import instrumented copies.
func standardCopies(pkgs []*packages.Package) (copies []*packages.Package) {
	for _, pkg := range pkgs {
		for _, name := range instrument.Copied {
			if imported := pkg.Imports[name]; imported != nil && !slices.Contains(copies, imported) {
				copies = append(copies, imported)
			}
		}
	}
	return copies
}

// keyOf returns a name for all that the instrumented package depends on.
func (w *workspace) keyOf(pkg *packages.Package, keys map[*packages.Package]string) (string, error) {
	parts := []string{instrumenter(), w.GOVERSION, w.GOARCH, pkg.PkgPath}
	if pkg.Module != nil {
		parts = append(parts, goVersionOf(pkg.Module), releaseOf(pkg.Module))
	}
	for _, name := range pkg.GoFiles {
		text, err := os.ReadFile(name)
		if err != nil {
			return "", err
		}
		parts = append(parts, name, string(text))
	}
	for _, name := range slices.Sorted(maps.Keys(pkg.Imports)) {
		parts = append(parts, keys[pkg.Imports[name]])
	}
	return digest(parts...), nil
}

func (w *workspace) overlayWith(pkg *packages.Package, entry string) {
	for _, original := range pkg.GoFiles {
		name := filepath.Base(original)
		if pkg.Module == nil {
			original = filepath.Join(w.modules[libraryPath].dir, filepath.FromSlash(path.Join(instrument.CopyOf(pkg.PkgPath), name)))
		}
		w.replaced[original] = filepath.Join(entry, name)
	}
}
