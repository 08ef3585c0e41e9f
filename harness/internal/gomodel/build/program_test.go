package build_test

import (
	"errors"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
)

// write makes a folder of the files.
func write(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func printAnswer(pkg *types.Package) (string, error) {
	return "package main\nimport user \"" + pkg.Path() + "\"\nfunc main() { print(user.Answer()) }", nil
}

func TestEveryLayoutBuildsAndIsLeftAsItWas(t *testing.T) {
	const direct = "package p\nfunc Answer() int { return 42 }"
	const indirect = "package p\nimport \"example.com/dep\"\nfunc Answer() int { return dep.Answer() }"
	const dep = "package dep\nimport \"sync\"\nvar mu sync.Mutex\nvar n = 42\n" +
		"func Answer() int { mu.Lock(); defer mu.Unlock(); return n }"
	for name, layout := range map[string]map[string]string{
		"no go.mod":    {"p/p.go": direct},
		"package main": {"p/p.go": "// A program.\npackage main\nfunc Answer() int { return 42 }\nfunc main() {}"},
		"old go line":  {"p/go.mod": "module p\ngo 1.12", "p/p.go": "// +build !never\n\n" + strings.Replace(dep, "dep", "p", 1)},
		"internal":     {"go.mod": "module m/internal\ngo 1.22", "p/p.go": direct},
		"replaced": {
			"p/go.mod": "module p\ngo 1.22\nrequire example.com/dep v1.0.0\nreplace example.com/dep => ../dep",
			"p/p.go":   indirect, "dep/go.mod": "module example.com/dep", "dep/dep.go": dep,
		},
		"workspace": {
			"go.work": "go 1.22\nuse ./p\nuse ./dep", "p/go.mod": "module p\ngo 1.22", "p/p.go": indirect,
			"dep/go.mod": "module example.com/dep\ngo 1.15", "dep/dep.go": dep,
		},
		"vendored": {
			"p/go.mod": "module p\ngo 1.22\nrequire example.com/dep v1.0.0", "p/p.go": indirect,
			"p/vendor/modules.txt":            "# example.com/dep v1.0.0\n## explicit\nexample.com/dep\n",
			"p/vendor/example.com/dep/dep.go": dep,
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := write(t, layout)
			path, err := build.Executable(t.Context(), build.Program{
				Dir: filepath.Join(dir, "p"), Instrument: true, Main: printAnswer, Output: filepath.Join(t.TempDir(), "p.exe"),
			})
			if err != nil {
				t.Fatal(err)
			}
			if out, err := exec.CommandContext(t.Context(), path).CombinedOutput(); string(out) != "42" {
				t.Errorf("the program printed %q (%v), want 42", out, err)
			}
			_ = filepath.WalkDir(dir, func(path string, entry os.DirEntry, _ error) error {
				name, _ := filepath.Rel(dir, path)
				if text, _ := os.ReadFile(path); !entry.IsDir() && (len(text) == 0 || string(text) != layout[filepath.ToSlash(name)]) {
					t.Errorf("the build wrote %s", name)
				}
				return nil
			})
		})
	}
}

func TestStandaloneIgnoresGoModAndTakesACompanion(t *testing.T) {
	dir := write(t, map[string]string{
		"p/go.mod": "nonsense", "c/c.go": "package c\nconst Name = \"c\"",
		"p/p.go": "package p\nimport \"github.com/interleave/interleave/spec\"\nfunc Answer() string { return spec.Queue.Name() }",
	})
	path, err := build.Executable(t.Context(), build.Program{
		Dir: filepath.Join(dir, "p"), Standalone: true, Companion: filepath.Join(dir, "c"), Output: filepath.Join(dir, "p.exe"),
		Main: func(*types.Package) (string, error) {
			return `package main
				import (p "subject"; c "companion"; _ "github.com/interleave/interleave/harness/internal/engine/mix")
				func main() { print(p.Answer(), c.Name) }`, nil
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	if out, err := exec.CommandContext(t.Context(), path).CombinedOutput(); string(out) != "queuec" {
		t.Errorf("the program printed %q (%v)", out, err)
	}
}

func TestFaultsOfTheCodeAreCompileErrors(t *testing.T) {
	for source, want := range map[string]string{
		"package p\nfunc Answer() int { return x }": "p.go:2:28: undefined: x",
		"package p\nfunc Answer() int {":            "p.go:2:",
		"package p\nimport _ \"example.com/gone\"":  "go mod init",
		"package p\nfunc Answer() int":              "p.go:2:6: ",
	} {
		for _, instrument := range []bool{false, true} {
			dir := write(t, map[string]string{"p.go": source})
			_, err := build.Executable(t.Context(), build.Program{
				Dir: dir, Instrument: instrument, Main: printAnswer, Output: filepath.Join(dir, "p.exe"),
			})
			if _, ok := errors.AsType[*build.CompileError](err); !ok || !strings.Contains(err.Error(), want) {
				t.Errorf("%q gave %v, want a compile error with %q", source, err, want)
			}
		}
	}
}
