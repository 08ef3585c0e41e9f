// Package vet turns a student's files into packages that can be built, and refuses what the rules do not
// allow. It keeps every line where it was.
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
	"path"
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

// Source is an answer that may be built.
type Source struct {
	// Files holds the answer's by their names, and those of its helpers with their folders.
	Files map[string][]byte
	Mem   bool
	// Review, if set, says why the instructor should read the code.
	Review string
}

// checker holds a submission that has been parsed.
type checker struct {
	fset *token.FileSet
	// units has each package after those that it imports, and so the answer last.
	units   []*unit
	helpers map[*ast.ImportSpec]*unit
	info    *types.Info
	fault   *Fault
	// spelt holds the types that have been named, by their spelling.
	spelt map[string][]types.Type
}

type file struct {
	name  string
	text  []byte
	edits []edit
	*ast.File
}

// An edit puts other text in place of some of a file's.
type edit struct {
	from, to token.Pos
	text     string
}

// refuse keeps the first fault.
func (c *checker) refuse(kind string, at token.Pos, format string, args ...any) {
	if c.fault == nil {
		p := c.fset.PositionFor(at, false)
		c.fault = &Fault{kind, fmt.Sprintf("%s:%d: %s", p.Filename, p.Line, fmt.Sprintf(format, args...))}
	}
}

// Check returns what to build for an answer, which is the first of the packages. An error that is no
// [*Fault] is not the student's.
func Check(ctx context.Context, packages []Package, rules Rules) (*Source, error) {
	c := &checker{fset: token.NewFileSet(), info: newInfo(), spelt: map[string][]types.Type{}, helpers: map[*ast.ImportSpec]*unit{}}
	units := newUnits(packages)
	if err := c.load(units[0], units); err != nil {
		return nil, err
	}
	source := &Source{Files: map[string][]byte{}, Mem: c.imports(MemPath)}
	if rules.Mem != nil && *rules.Mem != source.Mem {
		if source.Mem {
			return nil, &Fault{Import, "this problem asks for plain Go, so " + MemPath + " may not be imported"}
		}
		return nil, &Fault{Signature, "this problem asks for an algorithm on " + MemPath + ": write func New(p *mem.Process)"}
	}
	for _, u := range c.units {
		for _, f := range u.files {
			c.checkDirectives(f)
			c.checkImports(f, map[bool][]string{false: rules.Imports}[u.Supplied], source.Mem)
			c.checkSharing(f, source.Mem)
		}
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
	for _, u := range c.units {
		for _, f := range u.files {
			source.Files[f.name] = f.output(u.name)
		}
	}
	return source, nil
}

var (
	declaresNew   = regexp.MustCompile(`(?m)(^|;)\s*(func|var)\s+New\b`)
	packageClause = regexp.MustCompile(`(?m)^\s*package\s+([\pL_][\pL\pN_]*)\s*(;|//|/\*|$)`)
	plainFolder   = regexp.MustCompile(`^[a-zA-Z]\w*$`)
	specialFolder = regexp.MustCompile(`(?i)^(internal|vendor|testdata|con|prn|aux|nul|com\d|lpt\d)$`)
	oddInName     = regexp.MustCompile(`^[^\pL\pN]|[^\pL\pN_.-]`)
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

func (c *checker) parse(u *unit) error {
	var messages []string
	for _, name := range inOrder(u.Files) {
		if !strings.HasSuffix(name, ".go") {
			return &Fault{Construct, fmt.Sprintf("%.200q is not Go: assembly and object files are not allowed", name)}
		}
		f := &file{name: u.freeName(name), text: slices.Clone(u.Files[name])}
		var err error
		f.File, err = parser.ParseFile(c.fset, f.name, f.text, parser.ParseComments|parser.SkipObjectResolution)
		isDemo := len(u.files) > 0 && f.Name.Name == "main" && u.files[0].Name.Name != "main"
		if isDemo || len(bytes.TrimSpace(f.text)) == 0 {
			continue
		}
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			messages = append(messages, list[0].Error())
		}
		u.files = append(u.files, f)
	}
	if len(u.files) == 0 {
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
func (u *unit) freeName(name string) string {
	stem := oddInName.ReplaceAllString(fmt.Sprintf("%.50s", strings.TrimSuffix(name, ".go")), "x")
	if !selected("windows", "arm64", stem+".go", []byte("package p")) || strings.HasSuffix(stem, "_test") {
		stem = strings.ReplaceAll(stem, "_", "-")
	}
	stem = path.Join(u.folder, stem)
	name = stem + ".go"
	for n := 2; slices.ContainsFunc(u.files, func(f *file) bool { return strings.EqualFold(f.name, name) }); n++ {
		name = fmt.Sprintf("%s-%d.go", stem, n)
	}
	return name
}

func pathOf(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has accepted it
	return path
}

func (c *checker) imports(path string) bool {
	return slices.ContainsFunc(c.files(), func(f *file) bool {
		return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return pathOf(spec) == path })
	})
}

// selections returns the places below the node that use the imported package. A name counts as the
// package's unless it is known to be something else.
func (c *checker) selections(node ast.Node, spec *ast.ImportSpec) (found []*ast.SelectorExpr) {
	name := path.Base(strings.TrimSuffix(pathOf(spec), "/v2"))
	if spec.Name != nil {
		name = spec.Name.Name
	} else if helper := c.helpers[spec]; helper != nil {
		name = helper.name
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
func (c *checker) dropMain(u *unit) {
	for _, f := range u.files {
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
