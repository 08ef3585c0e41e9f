package vet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// The packages of ours that a submission may import.
const (
	MemPath     = "github.com/interleave/interleave/harness/mem"
	SpecPath    = "github.com/interleave/interleave/spec"
	DoorwayPath = "github.com/interleave/interleave/harness/doorway"
)

// pure packages only compute or print. None of those here and below can open a file, make a system call,
// or get round the type system, so none can reach the grader's channel.
var pure = []string{
	"bytes", "cmp", "container/heap", "container/list", "container/ring", "encoding/binary", "errors", "fmt", "hash",
	"hash/crc32", "hash/fnv", "log", "maps", "math", "math/big", "math/bits", "slices", "sort", "strconv", "strings",
	"unicode", "unicode/utf8",
}

// concurrent packages are for plain Go alone.
var concurrent = []string{
	"context", "hash/maphash", "io", "iter", "math/rand", "math/rand/v2", "runtime", "sync", "sync/atomic", "time", "unsafe",
}

// partly holds the names that may be used, for packages in which others would open a way round the rules.
var partly = map[string][]string{
	"unsafe":  {"Pointer", "Sizeof", "Alignof", "Offsetof"},
	"runtime": {"Gosched", "GOMAXPROCS", "NumCPU", "NumGoroutine", "KeepAlive", "GC", "Goexit", "GOOS", "GOARCH", "Error"},
	SpecPath:  {"Direction", "Stop", "Left", "Right"},
}

// Knows reports whether the import path is one that some problem could allow, and so names no helper package.
func Knows(path string) bool { return MayAllow(path) == nil }

// MayAllow returns why an assignment cannot list the import, or nil.
func MayAllow(path string) error {
	known := slices.Concat(pure, concurrent)
	if slices.Contains(known, path) || path == MemPath || path == SpecPath || path == DoorwayPath {
		return nil
	}
	return fmt.Errorf("imports cannot hold %.60q, which is not among the packages that are known to leave marks alone: %s",
		path, text.Suggest(path, known))
}

func (c *checker) checkImports(f *file, listed []string, isMem bool) {
	allowed := slices.Concat(pure, concurrent)
	if isMem {
		allowed = slices.Clone(pure)
	}
	if listed != nil {
		allowed = slices.DeleteFunc(allowed, func(path string) bool { return !slices.Contains(listed, path) })
	}
	slices.Sort(allowed)
	for _, spec := range f.Imports {
		switch path := pathOf(spec); {
		case path == "C":
			c.refuse(Construct, spec.Pos(), "cgo is not allowed: write it in Go")
		case path == MemPath, path == SpecPath, path == DoorwayPath && !isMem, c.helpers[spec] != nil:
		case isMem && slices.Contains(concurrent, path):
			c.refuse(Import, spec.Pos(), "the import of %q is not allowed: processes may use only the base objects of package mem", path)
		case len(allowed) == 0:
			c.refuse(Import, spec.Pos(), "the import of %.80q is not allowed: this problem allows none", path)
		case !slices.Contains(allowed, path):
			c.refuse(Import, spec.Pos(), "the import of %.80q is not allowed. This problem allows %s", path, strings.Join(allowed, ", "))
		}
		names := partly[pathOf(spec)]
		if names == nil {
			continue
		}
		if spec.Name != nil && spec.Name.Name == "." {
			c.refuse(Construct, spec.Pos(), "%q may not be imported with a dot: import it under a name", pathOf(spec))
		}
		for _, use := range c.selections(f.File, spec) {
			if !slices.Contains(names, use.Sel.Name) {
				c.refuse(Construct, use.Pos(), "%s.%.40s is not allowed: of that package, use only %s",
					use.X, use.Sel.Name, strings.Join(names, ", "))
			}
		}
	}
}
