package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	root "github.com/interleave/interleave"
)

// filesOf returns the files under the given names, but for hidden ones and what the go command leaves behind.
func filesOf(t *testing.T, tree fs.FS, names ...string) (files []string) {
	t.Helper()
	for _, name := range names {
		err := fs.WalkDir(tree, name, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.Contains(path, "/.") && !slices.Contains(leftovers, filepath.Ext(path)) {
				files = append(files, path)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return files
}

var leftovers = []string{".test", ".prof", ".out", ".orig"}

func isForTests(path string) bool {
	return strings.HasSuffix(path, "_test.go") || strings.Contains(path, "/testdata/")
}

func TestTheCommandEmbedsEverySourceAndNoTest(t *testing.T) {
	embedded := filesOf(t, root.Sources, ".")
	for _, path := range embedded {
		if isForTests(path) {
			t.Errorf("%s is embedded, but is for tests: narrow the patterns in doc.go", path)
		}
	}
	for _, path := range filesOf(t, os.DirFS("../.."), "go.mod", "go.sum", "spec", "generators", "properties", "reports", "harness") {
		if !isForTests(path) && !slices.Contains(embedded, path) {
			t.Errorf("the installed command would lack %s: add this line to doc.go\n//go:embed %[1]s", path)
		}
	}
}
