package plain

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
	"github.com/interleave/interleave/reports"
)

// checkedFile is a file of a package of which something has run.
type checkedFile struct {
	*codemap.File
	ran    []bool // by block
	anyRan bool
}

func (f *checkedFile) isTest() bool { return strings.HasSuffix(f.Path, "_test.go") }

// functionOf returns the first block of the function that a block is in.
func (f *checkedFile) functionOf(block int) int {
	for f.Blocks[block].Parent >= 0 {
		block = f.Blocks[block].Parent
	}
	return block
}

// checkedFiles returns them in the order of their paths, without those of the standard library.
func checkedFiles(reached map[world.Block]bool) (files []checkedFile) {
	packages := map[string]bool{}
	for block := range reached {
		packages[block.File.Code().Package] = true
	}
	for _, file := range world.Files() {
		if code := file.Code(); packages[code.Package] && !code.Standard {
			ran := make([]bool, len(code.Blocks))
			for i := range ran {
				ran[i] = reached[world.Block{File: file, Index: i}]
			}
			files = append(files, checkedFile{code, ran, slices.Contains(ran, true)})
		}
	}
	slices.SortFunc(files, func(a, b checkedFile) int {
		return cmp.Or(cmp.Compare(a.Module, b.Module), cmp.Compare(a.Path, b.Path))
	})
	return files
}

// CodeOf says how much of the checked code is among the blocks, or returns nil if there is none. That code is the
// files in which something ran, tests aside, and all methods of a type of which one ran.
func CodeOf(reached map[world.Block]bool) *reports.Code {
	files, types := checkedFiles(reached), map[string]bool{}
	if len(files) == 0 {
		return nil
	}
	typeOf := func(f *checkedFile, block *codemap.Block) string {
		if name, _, isMethod := strings.Cut(block.Function, "."); isMethod {
			return f.Package + "." + name
		}
		return ""
	}
	for _, f := range files {
		for i := range f.Blocks {
			if name := typeOf(&f, &f.Blocks[i]); name != "" && f.ran[i] {
				types[name] = true
			}
		}
	}
	code := &reports.Code{}
	for _, f := range files {
		f.addTo(code, func(function *codemap.Block) bool {
			whole := f.anyRan && !f.isTest()
			return types[typeOf(&f, function)] || whole && function.Function != "init" && function.Function != "main"
		})
	}
	return code
}

func (f *checkedFile) addTo(code *reports.Code, checked func(function *codemap.Block) bool) {
	if f.anyRan && f.Module != "" && !slices.Contains(code.Modules, f.Module) {
		code.Modules = append(code.Modules, f.Module)
	}
	counts := make([]bool, len(f.Blocks))
	for i, block := range f.Blocks {
		counts[i] = f.ran[i] || block.Parent >= 0 && counts[block.Parent] || block.Parent < 0 && checked(&block)
		if !counts[i] {
			continue
		}
		code.Statements += block.Statements
		switch place := fmt.Sprintf("%s:%d", filepath.Base(f.Path), block.Line); {
		case f.ran[i]:
			code.Ran += block.Statements
		case block.Parent < 0:
			code.Functions = append(code.Functions, cmp.Or(block.Function, "the function at "+place))
		case f.ran[block.Parent] && !slices.Contains(code.Branches, place):
			code.Branches = append(code.Branches, place)
		}
	}
}

// UnseenNote says what in the blocks may have accessed memory without the model knowing, or returns "".
func UnseenNote(reached map[world.Block]bool) string {
	var names []string
	for block := range reached {
		if code := block.File.Code(); !code.Standard {
			names = append(names, code.Blocks[block.Index].Unseen...)
		}
	}
	if len(names) == 0 {
		return ""
	}
	slices.Sort(names)
	return "What these do with memory was not seen, so races in them were not looked for: " + strings.Join(slices.Compact(names), "; ") + "."
}
