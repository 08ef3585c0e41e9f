package build

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/interleave/interleave"
	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// libraryPath is the path of our module.
const libraryPath = instrument.Module

// libraryNeeds are the modules that the packages which users import depend on.
var libraryNeeds = []string{"github.com/anishathalye/porcupine", "github.com/google/go-cmp", "pgregory.net/rapid"}

// isHarness reports whether the package is the harness or one that it is made of, which are never instrumented.
func isHarness(pkg string) bool {
	within := func(root string) bool { return pkg == root || strings.HasPrefix(pkg, root+"/") }
	if inner, ours := strings.CutPrefix(pkg, libraryPath+"/"); ours {
		top, _, _ := strings.Cut(inner, "/")
		return slices.Contains([]string{"spec", "generators", "properties", "reports", "harness"}, top) &&
			!strings.Contains(inner, "/testdata/")
	}
	return slices.ContainsFunc(libraryNeeds, within)
}

// unpackLibrary returns the folder that holds the library's source, as the binary has it.
func unpackLibrary(cache string) (string, error) {
	files, parts := map[string][]byte{}, []string{}
	err := fs.WalkDir(interleave.Sources, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		files[name], err = interleave.Sources.ReadFile(name)
		parts = append(parts, name, string(files[name]))
		return err
	})
	dir := filepath.Join(cache, libraries, digest(parts...))
	if err == nil && !reuse(dir) {
		err = store(dir, files)
	}
	return dir, err
}

// addLibrary puts the library and what it needs in the workspace, unless the user's module has brought them.
func (w *workspace) addLibrary(ctx context.Context) error {
	if theirs, ok := w.modules[libraryPath]; !ok || !exists(filepath.Join(theirs.dir, filepath.FromSlash(instrument.StandIns))) {
		w.modules[libraryPath] = member{w.library, strings.TrimPrefix(oldestGo, "go")}
	}
	text, err := interleave.Sources.ReadFile("go.mod")
	if err != nil {
		return err
	}
	file, err := modfile.ParseLax("go.mod", text, nil)
	if err != nil {
		return err
	}
	for _, required := range file.Require {
		if _, has := w.modules[required.Mod.Path]; has || !slices.Contains(libraryNeeds, required.Mod.Path) {
			continue
		}
		dir, err := w.fetch(ctx, required.Mod)
		if err != nil {
			return fmt.Errorf("the harness needs the module %s, which is in no cache and could not be downloaded. "+
				"Run this once with a network: %w", required.Mod, err)
		}
		w.modules[required.Mod.Path] = member{dir: dir}
	}
	return nil
}

// fetch returns the folder of a module that the library needs.
func (w *workspace) fetch(ctx context.Context, mod module.Version) (string, error) {
	escaped, err := module.EscapePath(mod.Path)
	if err != nil {
		return "", err
	}
	folder := filepath.FromSlash(escaped + "@" + mod.Version)
	ours := filepath.Join(w.cache, "modules")
	for _, root := range []string{w.GOMODCACHE, ours} {
		partial := filepath.Join(root, "cache", "download", filepath.FromSlash(escaped), "@v", mod.Version+".partial")
		if exists(filepath.Join(root, folder, "go.mod")) && !exists(partial) {
			return filepath.Join(root, folder), nil
		}
	}
	env := append(w.downloading(w.cache), "GOWORK=off")
	_, err = output(w.goCommand(ctx, w.library, env, "mod", "download", mod.Path))
	return filepath.Join(ours, folder), err
}

// addStandIns lets other modules import the stand-ins, which are internal so as not to be API.
func (w *workspace) addStandIns() error {
	root := w.modules[libraryPath].dir
	sources := os.DirFS(filepath.Join(root, filepath.FromSlash(instrument.StandIns)))
	names, err := fs.Glob(sources, "*/*.go")
	if err != nil {
		return err
	}
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, err := fs.ReadFile(sources, name)
		if err != nil {
			return err
		}
		text = bytes.ReplaceAll(text, []byte(instrument.StandIns), []byte(instrument.Mapped))
		w.generated[filepath.Join(root, filepath.FromSlash(path.Join(instrument.Mapped, name)))] = text
	}
	return nil
}
