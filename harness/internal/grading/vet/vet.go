// Package vet turns a student's files into one package, and refuses what the rules do not allow. It keeps
// every line where it was.
package vet

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/build"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Fault is why a submission is refused.
type Fault struct {
	// Kind is one of the constants below.
	Kind, Message string
}

func (f *Fault) Error() string { return f.Message }

// The kinds of fault.
const (
	Compile   = "compiles"
	Import    = "allowed-imports"
	Construct = "allowed-constructs"
	Sharing   = "isolation"
	Signature = "signatures"
)

// Rules say what a problem allows.
type Rules struct {
	// Mem says whether it must be written on harness/mem, or must not. If it is nil, the code decides.
	Mem *bool
	// Imports is nil for the default.
	Imports []string
}

// Source is a package that may be built.
type Source struct {
	Files map[string][]byte
	Mem   bool
	// Review, if set, says why the instructor should read the code.
	Review string
}

// checker holds a submission that has been parsed.
type checker struct {
	fset  *token.FileSet
	files []*file
	pkg   *types.Package
	info  *types.Info
	fault *Fault
	// spelt holds the types that have been named, by their spelling.
	spelt map[string][]types.Type
}

type file struct {
	name string
	text []byte
	*ast.File
}

// refuse keeps the first fault.
func (c *checker) refuse(kind string, at token.Pos, format string, args ...any) {
	if c.fault == nil {
		p := c.fset.PositionFor(at, false)
		c.fault = &Fault{kind, fmt.Sprintf("%s:%d: %s", p.Filename, p.Line, fmt.Sprintf(format, args...))}
	}
}

// Check returns the package to build. An error that is no [*Fault] is not the student's.
func Check(ctx context.Context, files map[string][]byte, rules Rules) (*Source, error) {
	c := &checker{fset: token.NewFileSet(), spelt: map[string][]types.Type{}}
	if err := c.parse(files); err != nil {
		return nil, err
	}
	c.resolve(nil)
	c.dropMain()
	source := &Source{Files: map[string][]byte{}, Mem: c.imports(MemPath)}
	if rules.Mem != nil && *rules.Mem != source.Mem {
		if source.Mem {
			return nil, &Fault{Import, "this problem asks for plain Go, so " + MemPath + " may not be imported"}
		}
		return nil, &Fault{Signature, "this problem asks for an algorithm on " + MemPath + ": write func New(p *mem.Process)"}
	}
	for _, f := range c.files {
		c.checkDirectives(f)
		c.checkImports(f, rules.Imports, source.Mem)
		c.checkSharing(f, source.Mem)
	}
	if c.fault == nil && c.imports("unsafe") {
		var err error
		if source.Review, err = c.checkUnsafe(ctx); err != nil {
			return nil, err
		}
	}
	if c.fault != nil {
		return nil, c.fault
	}
	name := c.files[0].Name.Name
	if name == "main" || name == "_" || name == "documentation" { // the go command will not import these
		name = "submission"
	}
	for _, f := range c.files {
		source.Files[f.name] = slices.Concat(f.text[:f.Name.Pos()-f.FileStart], []byte(name), f.text[f.Name.End()-f.FileStart:])
	}
	return source, nil
}

var (
	declaresNew = regexp.MustCompile(`(?m)(^|;)\s*(func|var)\s+New\b`)
	oddInName   = regexp.MustCompile(`^[^\pL\pN]|[^\pL\pN_.-]`)
)

// selected reports whether the go command would take the file on the given system.
func selected(system, arch, name string, text []byte) bool {
	context := build.Context{
		GOOS: system, GOARCH: arch, Compiler: "gc", ReleaseTags: build.Default.ReleaseTags,
		OpenFile: func(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(text)), nil },
	}
	ok, err := context.MatchFile(".", name)
	return ok || err != nil
}

// parse puts the file that declares New first. So that all machines agree, it takes the files for linux/amd64.
func (c *checker) parse(files map[string][]byte) error {
	names := slices.Sorted(maps.Keys(files))
	names = slices.DeleteFunc(names, func(name string) bool {
		return strings.HasSuffix(name, ".go") && !selected("linux", "amd64", name, files[name])
	})
	if i := slices.IndexFunc(names, func(name string) bool { return declaresNew.Match(files[name]) }); i > 0 {
		names[0], names[i] = names[i], names[0]
	}
	var messages []string
	for _, name := range names {
		if !strings.HasSuffix(name, ".go") {
			return &Fault{Construct, fmt.Sprintf("%.200q is not Go: assembly and object files are not allowed", name)}
		}
		f := &file{name: c.freeName(name), text: slices.Clone(files[name])}
		var err error
		f.File, err = parser.ParseFile(c.fset, f.name, f.text, parser.ParseComments|parser.SkipObjectResolution)
		isDemo := len(c.files) > 0 && f.Name.Name == "main" && c.files[0].Name.Name != "main"
		if isDemo || len(bytes.TrimSpace(f.text)) == 0 {
			continue
		}
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			messages = append(messages, list[0].Error())
		}
		c.files = append(c.files, f)
	}
	if len(c.files) == 0 {
		return &Fault{Compile, "there is no code: the files are empty, or their build constraints leave them out"}
	}
	return CompileFault(messages)
}

// CompileFault returns the fault for the compiler's messages, or nil if there are none.
func CompileFault(messages []string) error {
	const mostShown = 10
	if len(messages) == 0 {
		return nil
	}
	return &Fault{Compile, "the code does not compile:\n" + strings.Join(messages[:min(len(messages), mostShown)], "\n")}
}

// freeName returns a name like the given one that the go command takes on every system.
func (c *checker) freeName(name string) string {
	stem := oddInName.ReplaceAllString(fmt.Sprintf("%.50s", strings.TrimSuffix(name, ".go")), "x")
	if !selected("windows", "arm64", stem+".go", []byte("package p")) || strings.HasSuffix(stem, "_test") {
		stem = strings.ReplaceAll(stem, "_", "-")
	}
	name = stem + ".go"
	for n := 2; slices.ContainsFunc(c.files, func(f *file) bool { return strings.EqualFold(f.name, name) }); n++ {
		name = fmt.Sprintf("%s-%d.go", stem, n)
	}
	return name
}

// resolve finds what names refer to. With no importer, it knows only the package's own.
func (c *checker) resolve(importer types.Importer) (messages []string) {
	c.info = &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Instances: map[*ast.Ident]types.Instance{},
	}
	var syntax []*ast.File
	for _, f := range c.files {
		renamed := *f.File
		renamed.Name = ast.NewIdent("submission")
		syntax = append(syntax, &renamed)
	}
	config := types.Config{Importer: importer, Error: func(err error) { messages = append(messages, err.Error()) }}
	c.pkg, _ = config.Check("submission", c.fset, syntax, c.info) // Error has them all
	return messages
}

func pathOf(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has accepted it
	return path
}

func (c *checker) imports(path string) bool {
	return slices.ContainsFunc(c.files, func(f *file) bool {
		return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return pathOf(spec) == path })
	})
}

// selections returns the places below the node that use the imported package. A name counts as the
// package's unless it is known to be something else.
func (c *checker) selections(node ast.Node, spec *ast.ImportSpec) (found []*ast.SelectorExpr) {
	path := strings.TrimSuffix(pathOf(spec), "/v2")
	name := path[strings.LastIndex(path, "/")+1:]
	if spec.Name != nil {
		name = spec.Name.Name
	}
	for n := range ast.Preorder(node) {
		if s, ok := n.(*ast.SelectorExpr); ok {
			x, ok := s.X.(*ast.Ident)
			if _, isPackage := c.info.Uses[x].(*types.PkgName); ok && x.Name == name && (isPackage || c.info.Uses[x] == nil) {
				found = append(found, s)
			}
		}
	}
	return found
}

// blank overwrites a part of the file with spaces.
func (f *file) blank(n ast.Node) {
	for i := n.Pos() - f.FileStart; i < n.End()-f.FileStart; i++ {
		if f.text[i] != '\n' {
			f.text[i] = ' '
		}
	}
}

// dropMain takes out func main, in which students try their code, with the imports that only it needs.
func (c *checker) dropMain() {
	for _, f := range c.files {
		i := slices.IndexFunc(f.Decls, func(d ast.Decl) bool {
			function, ok := d.(*ast.FuncDecl)
			return ok && function.Recv == nil && function.Name.Name == "main"
		})
		if i < 0 {
			continue
		}
		main := f.Decls[i]
		f.Decls = slices.Delete(f.Decls, i, i+1)
		f.blank(main)
		needless := func(spec ast.Spec) bool {
			imported, ok := spec.(*ast.ImportSpec)
			return ok && len(c.selections(main, imported)) > 0 && len(c.selections(f.File, imported)) == 0
		}
		for _, d := range f.Decls {
			if group, ok := d.(*ast.GenDecl); ok {
				for _, spec := range group.Specs {
					if needless(spec) && group.Lparen.IsValid() {
						f.blank(spec)
					} else if needless(spec) {
						f.blank(group)
					}
				}
				group.Specs = slices.DeleteFunc(group.Specs, needless)
			}
		}
		f.Imports = slices.DeleteFunc(f.Imports, func(spec *ast.ImportSpec) bool { return needless(spec) })
	}
}

var (
	harmlessDirective = regexp.MustCompile(`^//go:(generate|fix|noinline|nosplit|norace|nocheckptr)\b`)
	lineDirective     = regexp.MustCompile(`(?s)^/[/*]line .*:\d+\s*(\*/)?$`)
)

func (c *checker) checkDirectives(f *file) {
	for _, group := range f.Comments {
		for _, comment := range group.List {
			switch text := comment.Text; {
			case constraint.IsGoBuild(text), constraint.IsPlusBuild(text), strings.HasPrefix(text, "//go:debug"):
				f.blank(comment)
			case strings.HasPrefix(text, "//go:") && !harmlessDirective.MatchString(text), lineDirective.MatchString(text):
				c.refuse(Construct, comment.Pos(), "the directive %.40s is not allowed: remove it", strings.Fields(text)[0])
			}
		}
	}
}
