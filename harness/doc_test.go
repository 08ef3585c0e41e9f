package harness_test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestThePackageCommentListsEachOptionOnce(t *testing.T) {
	paths, _ := filepath.Glob("*.go")
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range paths {
		file, err := parser.ParseFile(fset, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	pkg, err := doc.NewFromFiles(fset, files, "harness")
	if err != nil {
		t.Fatal(err)
	}
	_, lists, _ := strings.Cut(pkg.Doc, "# The five main options")
	main, _, _ := strings.Cut(lists, "# The other options")
	if n := strings.Count(main, "["); n != 5 {
		t.Errorf("there are %d main options, want 5", n)
	}
	options := pkg.Types[slices.IndexFunc(pkg.Types, func(t *doc.Type) bool { return t.Name == "Option" })].Funcs
	for _, option := range options {
		if n := strings.Count(lists, "["+option.Name+"]"); n != 1 {
			t.Errorf("%s is listed %d times: put it in one group of the package comment, in doc.go", option.Name, n)
		}
	}
	if n := strings.Count(lists, "["); n > len(options) {
		t.Errorf("the groups have %d names, but there are only %d options", n, len(options))
	}
}
