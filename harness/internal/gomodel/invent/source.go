package invent

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"regexp"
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
		if t = types[i]; t.Kind() == reflect.Pointer {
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

var (
	unsafeComment = regexp.MustCompile(`(?i)\b(` + strings.Join([]string{
		`(not|n't|non)[ -]+(be |a |considered )?(thread|goroutine|concurren\w+)[ -]?safe`,
		`(thread|goroutine)[ -]?unsafe`,
		`(not safe|unsafe) (for|to|in|with|under) [\w ]{0,30}(concurren\w+|multiple (goroutines|threads))`,
		`(must|should|may|can) ?(not|never) be (called|used|invoked|run) (concurrently|in parallel|from multiple)`,
		`(must|should) (only )?be (called|used|invoked) (only )?((from|by) (a single|one|the same) |(once, )?before (any|the \w+ is used|using))`,
		`callers? (must|should|needs? to) (hold|lock|own|have locked)`,
		`(lock|mutex|mu) (must be|is already) held`,
	}, "|") + `)`)
	oneProducer    = regexp.MustCompile(`SP[SM]C|(?i:single[ -](producer|writer))`)
	oneConsumer    = regexp.MustCompile(`[SM]PSC|(?i:single[ -](consumer|reader))`)
	unsafeName     = regexp.MustCompile(`^(?i:unsafe)[A-Z]|[a-z](Unsafe|NoLock|Nolock|WithoutLock|Unlocked)$|^[a-z]\w*Locked$`)
	initName       = regexp.MustCompile(`^(?i:init|initiali[sz]e)$`)
	setterName     = regexp.MustCompile(`^(Set|With|Use)[A-Z]`)
	statisticsName = regexp.MustCompile(`(?i)stats$|statistics|metrics|^dump|^debug|approx|estimate|fillrate|loadfactor|` +
		`^(get)?(hit|miss|eviction|evacuate|lookup)(s|es|count|rate|ratio)$`)
	inexactComment = regexp.MustCompile(`(?i)\b(approximat\w+|an estimate|best[ -]effort|eventually consistent|weakly consistent|` +
		`(not|n't) [\w ]{0,40}(consistent|atomic) (snapshot|view)|(is|are) not atomic|may be (inaccurate|stale|imprecise))`)
	lockName = regexp.MustCompile(`^((Try)?R?Lock|R?Unlock|RLocker)$`)
)

// exemption says why the method is not meant to be called as workloads would call it, or returns "".
func (m *Method) exemption(siblings []*Method) string {
	switch phrase := unsafeComment.FindString(m.declaration.comment); {
	case phrase != "":
		return fmt.Sprintf("its comment says %q", strings.TrimSpace(phrase))
	case unsafeName.MatchString(m.Name):
		return "its name says that the caller must synchronise"
	case initName.MatchString(m.Name), setterName.MatchString(m.Name) && len(m.params) == 1 && m.takes(callback):
		return "it sets the object up, which is done before that is shared"
	case m.declaration.helper:
		return "it is a helper of other methods"
	case !m.declaration.found && lockName.MatchString(m.Name) &&
		slices.ContainsFunc(siblings, func(other *Method) bool { return !lockName.MatchString(other.Name) }):
		return "it comes from an embedded mutex"
	default:
		return ""
	}
}

// Inexact completes "It ..." if the method's name or comment says that its results need not be exact, or returns "".
func (m *Method) Inexact() string {
	switch phrase := inexactComment.FindString(m.declaration.comment); {
	case !m.HasResult():
		return ""
	case phrase != "":
		return fmt.Sprintf("has a comment that says %q", phrase)
	case statisticsName.MatchString(m.Name):
		return "reports statistics, which need not be exact"
	default:
		return ""
	}
}
