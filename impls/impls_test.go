package impls

import (
	"io/fs"
	"strings"
	"testing"
)

func TestNoTestIsEmbedded(t *testing.T) {
	err := fs.WalkDir(sources, ".", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, "_test.go") || strings.HasSuffix(path, "/testdata") {
			t.Errorf("the command would embed impls/%s: move it to impls/catalog", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
