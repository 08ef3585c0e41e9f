package instrument

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// Externals holds the functions that have no body: each with the target of its go:linkname, or with "" if it is
// in assembly.
type Externals map[types.Object]string

// AddExternals adds the package's own to its Externals.
func (p *Package) AddExternals() {
	targets := map[string]string{}
	for _, file := range p.Files {
		for _, group := range file.Syntax.Comments {
			for _, c := range group.List {
				if words := strings.Fields(c.Text); len(words) >= 3 && words[0] == "//go:linkname" {
					targets[words[1]] = words[2]
				}
			}
		}
	}
	for _, file := range p.Files {
		for _, decl := range file.Syntax.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body == nil {
				p.Externals[p.Info.Defs[f.Name]] = targets[f.Name.Name]
			}
		}
	}
}

func (p *Package) inAssembly(f *types.Func) bool {
	target, external := p.Externals[f]
	return external && target == ""
}

// link is the body that replaces a function of the runtime which libraries reach by go:linkname.
type link struct {
	parameters int
	// body has _il0, _il1 and so on for the parameters.
	body string
}

var linkBodies = map[string]link{
	"runtime.fastrand": {0, "Random()"}, "runtime.fastrand64": {0, "Random()"}, "runtime.fastrandu": {0, "Random()"},
	"runtime.cheaprand": {0, "Random()"}, "runtime.cheaprand64": {0, "Random() >> 1"}, "runtime.rand": {0, "Random()"},
	"runtime.fastrandn":    {1, "RandomBelow(_il0)"},
	"runtime.cheaprandn":   {1, "RandomBelow(_il0)"},
	"runtime.nanotime":     {0, "Nanotime()"},
	"runtime.nanotime1":    {0, "Nanotime()"},
	"runtime.cputicks":     {0, "Nanotime()"},
	"runtime.procyield":    {1, "Pause()"},
	"runtime.osyield":      {0, "Pause()"},
	"runtime.goyield":      {0, "Pause()"},
	"sync.runtime_doSpin":  {0, "Pause()"},
	"sync.runtime_canSpin": {1, "CanSpin(_il0)"},
	"runtime.memhash":      {3, "MemHash(_il0, _il1, _il2)"},
	"runtime.memhash32":    {2, "MemHash(_il0, _il1, 4)"},
	"runtime.memhash64":    {2, "MemHash(_il0, _il1, 8)"},
	"runtime.strhash":      {2, "StrHash(_il0, _il1)"},
	"runtime.nilinterhash": {2, "InterfaceHash(_il0, _il1)"},
	"runtime.typehash":     {3, "TypeHash(_il0, _il1, _il2)"},
	"maps.clone":           {1, "CloneMap(_il0)"},
}

func knownLink(f *types.Func, target string) bool {
	body, ok := linkBodies[target]
	return ok && f.Signature().Params().Len() == body.parameters && f.Signature().Results().Len() <= 1
}

// replacedLink returns the body for a function that is linked to one of the runtime's, or "".
func (r *rewriter) replacedLink(name string) string {
	if f, ok := r.Types.Scope().Lookup(name).(*types.Func); ok && !r.cgo && knownLink(f, r.Externals[f]) {
		return lang + "." + linkBodies[r.Externals[f]].body
	}
	return ""
}

func (r *rewriter) pinsProcessors() bool {
	for f, target := range r.Externals {
		if (f.Pkg() == r.Types || slices.Contains(r.Types.Imports(), f.Pkg())) && strings.Contains(target, "procPin") {
			return true
		}
	}
	return false
}

// disableLinks takes away the directives of the functions that get a body.
func (r *rewriter) disableLinks() {
	syntax := r.file.Syntax
	for f := range r.Externals {
		if f.Pkg() == r.Types && r.replacedLink(f.Name()) != "" {
			r.disable("//go:linkname "+f.Name()+" ", syntax.FileStart, syntax.FileEnd)
		}
	}
	from := syntax.Package
	for _, decl := range syntax.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Recv == nil && r.replacedLink(f.Name.Name) != "" {
			r.disable("//go:", from, f.Pos())
		}
		from = decl.End()
	}
}

// bodyless returns the declaration of a function that is in assembly, or linked to another.
func (r *rewriter) bodyless(f *ast.FuncDecl) string {
	body := r.replacedLink(f.Name.Name)
	if body == "" || f.Recv != nil {
		return r.between(f.Pos(), f.Type.Params.Pos()) + r.within(f.Type.Params) + r.results(f)
	}
	var parameters []string
	for _, field := range f.Type.Params.List {
		for _, name := range parameterNames(len(parameters), max(1, len(field.Names))) {
			parameters = append(parameters, name+" "+r.verbatim(field.Type))
		}
	}
	if f.Type.Results.NumFields() > 0 {
		body = "return (" + r.verbatim(f.Type.Results.List[0].Type) + ")(" + body + ")"
	}
	return "func " + f.Name.Name + "(" + strings.Join(parameters, ", ") + ")" + r.results(f) + " { " + body + " }"
}

func (r *rewriter) results(f *ast.FuncDecl) string {
	if f.Type.Results == nil {
		return ""
	}
	return " " + r.within(f.Type.Results)
}

func parameterNames(from, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = lang + strconv.Itoa(from+i)
	}
	return names
}
