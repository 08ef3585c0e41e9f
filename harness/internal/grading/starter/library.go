package starter

import (
	"context"
	"fmt"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/module"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// libraryDir holds the modules that a handout imports. The go command's patterns and the grader pass it over.
const libraryDir = "_interleave"

// addModule makes the files a module that builds with no network: it gets copies of the packages that they
// import, and of the others that are named.
func (f files) addModule(ctx context.Context, others []string) error {
	text := "module " + handoutModule + "\n\ngo 1.26.0\n"
	needed := slices.Compact(slices.Sorted(slices.Values(append(f.foreignImports(), others...))))
	if len(needed) == 0 {
		f["go.mod"] = []byte(text)
		return nil
	}
	modules, err := build.Export(ctx, needed...)
	if err != nil {
		return fmt.Errorf("the handout cannot have the packages that it imports: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		dir, comment := path.Join(libraryDir, path.Base(name)), " // indirect"
		if name == instrument.Module {
			comment = ""
		}
		_, major, _ := module.SplitPathVersion(name)
		f.add(dir, modules[name])
		text += fmt.Sprintf("\nrequire %s %s%s\n\nreplace %[1]s => ./%[4]s\n", name, module.ZeroPseudoVersion(strings.TrimPrefix(major, "/")), comment, dir)
	}
	f["go.mod"] = []byte(text)
	return nil
}

// foreignImports returns the import paths in the files that are neither Go's nor the handout's own.
func (f files) foreignImports() (paths []string) {
	for name, source := range f {
		if path.Ext(name) != ".go" {
			continue
		}
		parsed, _ := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly) // the build reports what is wrong
		for _, spec := range parsed.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if host, _, _ := strings.Cut(imported, "/"); strings.Contains(host, ".") {
				paths = append(paths, imported)
			}
		}
	}
	return paths
}
