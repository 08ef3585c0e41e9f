package build

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Export returns the sources of some of our packages and of all that they import, the standard library aside,
// by module and path. Each module has its licence, and a go.mod that works with the others beside it.
func Export(ctx context.Context, paths ...string) (map[string]map[string][]byte, error) {
	w, err := open(ctx, os.TempDir(), []string{"GOWORK=off", "GOFLAGS=-buildvcs=false", "CGO_ENABLED=0"})
	if err != nil {
		return nil, err
	}
	defer w.close()
	if err := w.addLibrary(ctx); err != nil {
		return nil, err
	}
	if err := w.write(); err != nil {
		return nil, err
	}
	roots, err := w.list(ctx, query{patterns: paths, mode: packages.NeedEmbedFiles}, w.inside(), w.overlayFlag())
	if err != nil {
		return nil, err
	}
	modules := map[string]map[string][]byte{}
	for pkg := range packages.Postorder(roots) {
		if pkg.Module == nil {
			continue
		}
		if modules[pkg.Module.Path] == nil {
			modules[pkg.Module.Path] = map[string][]byte{"go.mod": fmt.Appendf(nil, "module %s\n\ngo %s\n", pkg.Module.Path, goVersionOf(pkg.Module))}
		}
		licences, _ := filepath.Glob(filepath.Join(pkg.Module.Dir, "LICENSE*")) // the pattern is sound
		if err := readInto(modules[pkg.Module.Path], pkg.Module.Dir, slices.Concat(licences, sourcesOf(pkg))); err != nil {
			return nil, err
		}
	}
	return modules, nil
}

// sourcesOf returns the files of a package for all systems, with those that it embeds.
func sourcesOf(pkg *packages.Package) []string {
	names := slices.Concat(pkg.GoFiles, pkg.OtherFiles, pkg.IgnoredFiles, pkg.EmbedFiles)
	return slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") })
}

func readInto(files map[string][]byte, root string, names []string) error {
	for _, name := range names {
		relative, err := filepath.Rel(root, name)
		if err != nil {
			return err
		}
		if files[filepath.ToSlash(relative)], err = os.ReadFile(name); err != nil {
			return err
		}
	}
	return nil
}
