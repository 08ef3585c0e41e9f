package world

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestTheGuideListsEveryCaveat(t *testing.T) {
	guide, err := os.ReadFile("../../../../docs/go-model.md")
	if err != nil {
		t.Fatal(err)
	}
	beginnings := regexp.MustCompile(`(?m)\| ([^|]+) \|$`).FindAllStringSubmatch(string(guide), -1)
	file, err := parser.ParseFile(token.NewFileSet(), "caveats.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for n := range ast.Preorder(file) {
		if literal, ok := n.(*ast.BasicLit); ok {
			caveat, _ := strconv.Unquote(literal.Value)
			if !slices.ContainsFunc(beginnings, func(match []string) bool { return strings.HasPrefix(caveat, match[1]) }) {
				t.Errorf("docs/go-model.md has no row for %q", caveat)
			}
		}
	}
}
