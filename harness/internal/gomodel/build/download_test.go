package build_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
)

func TestMissingModulesGoToACacheOfOurOwn(t *testing.T) { buildWithMissingModules(t, false) }

// Instrumented code imports the library, which a new cache must compile afresh.
func TestSweepMissingModulesAreInstrumented(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	buildWithMissingModules(t, true)
}

func buildWithMissingModules(t *testing.T, instrument bool) {
	var zipped bytes.Buffer
	source := write(t, map[string]string{"dep.go": "package dep\nvar n = 42\nfunc Answer() int { return n }"}) // it has no go.mod
	if err := zip.CreateFromDir(&zipped, module.Version{Path: "example.com/dep", Version: "v1.0.0"}, source); err != nil {
		t.Fatal(err)
	}
	proxy := write(t, map[string]string{
		"example.com/dep/@v/v1.0.0.zip": zipped.String(), "example.com/dep/@v/v1.0.0.mod": "module example.com/dep\n",
		"example.com/dep/@v/v1.0.0.info": `{"Version":"v1.0.0"}`,
	})
	usual, err := exec.CommandContext(t.Context(), "go", "env", "GOMODCACHE").Output()
	if err != nil {
		t.Fatal(err)
	}
	url := func(dir string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(dir), "/") }
	theirs := t.TempDir()
	t.Setenv("GOMODCACHE", theirs)
	t.Setenv("GOSUMDB", "off")
	t.Setenv("GOPROXY", url(proxy)+","+url(strings.TrimSpace(string(usual)))+"/cache/download")
	t.Setenv(build.CacheVariable, t.TempDir())
	dir := write(t, map[string]string{
		"go.mod": "module p\ngo 1.22\nrequire example.com/dep v1.0.0\n", // and there is no go.sum
		"p.go":   "package p\nimport \"example.com/dep\"\nfunc Answer() int { return dep.Answer() }",
	})
	for range 2 {
		path, err := build.Executable(t.Context(), build.Program{Dir: dir, Instrument: instrument, Main: printAnswer})
		if err != nil {
			t.Fatal(err)
		}
		if out, err := exec.CommandContext(t.Context(), path).CombinedOutput(); string(out) != "42" {
			t.Errorf("the program printed %q (%v), want 42", out, err)
		}
		t.Setenv("GOPROXY", "off") // the second build is offline
	}
	_ = filepath.WalkDir(theirs, func(path string, entry os.DirEntry, _ error) error {
		if !entry.IsDir() {
			t.Errorf("the build wrote %s", path)
		}
		return nil
	})
	if files, _ := os.ReadDir(dir); len(files) != 2 {
		t.Errorf("the package's folder now has %v", files)
	}
}
