package build

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// Rewriter changes the user's packages in another way than the instrumenter does.
type Rewriter struct {
	// Rewrite gets each package after those that it imports, and returns the new text of files by their paths.
	Rewrite func([]*instrument.Package) map[string][]byte
	// Needs is the folder, in our module, of a package that the new text imports. It finds a copy under
	// [instrument.Mapped].
	Needs string
}

func (c *checker) rewriteWith(r *Rewriter, root *packages.Package) error {
	var checked []*instrument.Package
	for pkg := range packages.Postorder([]*packages.Package{root}) {
		if underTest(pkg) {
			p, err := c.check(pkg, true)
			if err != nil {
				return err
			}
			checked = append(checked, p)
		}
	}
	for original, text := range r.Rewrite(checked) {
		c.replaced[original] = filepath.Join(c.temp, "rewritten-"+strconv.Itoa(len(c.replaced))+".go")
		if err := os.WriteFile(c.replaced[original], text, 0o644); err != nil {
			return err
		}
	}
	library := c.modules[libraryPath].dir
	names, err := fs.Glob(os.DirFS(library), r.Needs+"/*.go")
	for _, name := range names {
		if !strings.HasSuffix(name, "_test.go") {
			copied := filepath.Join(library, filepath.FromSlash(path.Join(instrument.Mapped, path.Base(r.Needs), path.Base(name))))
			if c.generated[copied], err = os.ReadFile(filepath.Join(library, filepath.FromSlash(name))); err != nil {
				return err
			}
		}
	}
	return err
}
