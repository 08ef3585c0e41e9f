package invent

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"slices"
	"strings"
)

// Sources holds the text of the program's files, from which come the names of parameters and the comments of methods.
type Sources struct {
	// Files holds texts by the path of their package.
	Files map[string][][]byte

	parsed map[string]*declarations
}

// declarations are those of one package.
type declarations struct {
	methods []*ast.FuncDecl
	// comments holds that of each type.
	comments map[string]string
}

// declaration is what the source says of a method.
type declaration struct {
	found   bool
	params  []string
	comment string
	// helper is set for an unexported method that another method calls.
	helper bool
	// triesLock is set if its body calls a TryLock.
	triesLock bool
}

func (s *Sources) in(pkg string) *declarations {
	if s.parsed[pkg] != nil {
		return s.parsed[pkg]
	}
	d := &declarations{comments: map[string]string{}}
	for _, text := range s.Files[pkg] {
		file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.ParseComments|parser.SkipObjectResolution)
		for i := 0; err == nil && i < len(file.Decls); i++ {
			d.add(file.Decls[i])
		}
	}
	if s.parsed == nil {
		s.parsed = map[string]*declarations{}
	}
	s.parsed[pkg] = d
	return d
}

func (d *declarations) add(decl ast.Decl) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv != nil && len(decl.Recv.List) == 1 {
			d.methods = append(d.methods, decl)
		}
	case *ast.GenDecl:
		for _, s := range decl.Specs {
			if t, ok := s.(*ast.TypeSpec); ok {
				d.comments[t.Name.Name] = oneLine(cmp.Or(t.Doc, decl.Doc))
			}
		}
	}
}

func oneLine(comment *ast.CommentGroup) string {
	return strings.Join(strings.Fields(comment.Text()), " ")
}

// comment returns that of a type, or of the type that it points to.
func (s *Sources) comment(t reflect.Type) string {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return s.in(t.PkgPath()).comments[bareName(t)]
}

func receiverName(method *ast.FuncDecl) (name string) {
	ast.Inspect(method.Recv.List[0].Type, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok && name == "" {
			name = id.Name
		}
		return name == ""
	})
	return name
}

// declaration finds a method of a type, or of the types that it embeds.
func (s *Sources) declaration(t reflect.Type, name string) declaration {
	const mostTypes = 32 // a type may embed a pointer to itself
	types := []reflect.Type{t}
	for i := 0; i < min(len(types), mostTypes); i++ {
		t = types[i]
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		own := slices.DeleteFunc(slices.Clone(s.in(t.PkgPath()).methods), func(f *ast.FuncDecl) bool { return receiverName(f) != bareName(t) })
		if at := slices.IndexFunc(own, func(f *ast.FuncDecl) bool { return f.Name.Name == name }); at >= 0 {
			return describe(own[at], own)
		}
		for j := 0; t.Kind() == reflect.Struct && j < t.NumField(); j++ {
			if t.Field(j).Anonymous {
				types = append(types, t.Field(j).Type)
			}
		}
	}
	return declaration{}
}

func describe(method *ast.FuncDecl, siblings []*ast.FuncDecl) declaration {
	d := declaration{found: true, comment: oneLine(method.Doc)}
	for _, field := range method.Type.Params.List {
		for _, name := range field.Names {
			d.params = append(d.params, name.Name)
		}
	}
	ast.Inspect(method, func(n ast.Node) bool {
		if selector, ok := n.(*ast.SelectorExpr); ok {
			d.triesLock = d.triesLock || selector.Sel.Name == "TryLock" || selector.Sel.Name == "TryRLock"
		}
		return true
	})
	for _, other := range siblings {
		ast.Inspect(other, func(n ast.Node) bool {
			if selector, ok := n.(*ast.SelectorExpr); ok && other != method && !method.Name.IsExported() {
				d.helper = d.helper || selector.Sel.Name == method.Name.Name
			}
			return !d.helper
		})
	}
	return d
}
