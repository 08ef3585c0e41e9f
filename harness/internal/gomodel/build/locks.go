package build

import (
	"bytes"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// hookedMutex is added to a standard package, which then has it in place of sync.Mutex. A copy of the package
// would not do, since other standard packages have its types in their API.
const hookedMutex = `package %s

import "sync"

var %s func(m *sync.Mutex, lock bool)

type hookedMutex struct{ original sync.Mutex }

func (m *hookedMutex) Lock() {
	if %[2]s == nil {
		m.original.Lock()
	} else {
		%[2]s(&m.original, true)
	}
}

func (m *hookedMutex) Unlock() {
	if %[2]s == nil {
		m.original.Unlock()
	} else {
		%[2]s(&m.original, false)
	}
}
`

// hookLocks overlays the standard packages that the given ones import, and that call back under a lock.
func (w *workspace) hookLocks(pkgs []*packages.Package) error {
	locking := map[string]bool{}
	for _, pkg := range pkgs {
		for imported := range pkg.Imports {
			for _, name := range instrument.Locking[imported] {
				locking[name] = true
			}
		}
	}
	for name := range locking {
		dir := filepath.Join(w.GOROOT, "src", filepath.FromSlash(name))
		entries, err := os.ReadDir(dir)
		if err != nil {
			return err
		}
		for _, entry := range entries {
			file := filepath.Join(dir, entry.Name())
			text, _ := os.ReadFile(file) // a folder has none
			if bytes.Contains(text, []byte("sync.Mutex")) && !strings.HasSuffix(file, "_test.go") {
				w.generated[file] = append(bytes.ReplaceAll(text, []byte("sync.Mutex"), []byte("hookedMutex")), "\nvar _ sync.Locker\n"...)
			}
		}
		w.generated[filepath.Join(dir, "interleave.go")] = fmt.Appendf(nil, hookedMutex, path.Base(name), instrument.LockHook)
	}
	return nil
}
