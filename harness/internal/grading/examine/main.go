package examine

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
	"github.com/interleave/interleave/harness/internal/grading/rewrite"
	"github.com/interleave/interleave/harness/internal/grading/vet"
)

const mainTemplate = `package main

import (
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/spec"
	%s
)

var _ spec.None

func main() {
	var s *graded.Submission
	%s
	graded.Serve(s, %s)
}
`

func (o *order) specMain(pkg *types.Package) (string, error) {
	if _, err := build.SpecFormOf(pkg); err != nil {
		return "", err
	}
	return fmt.Sprintf(mainTemplate, `own "`+build.StandalonePath+`"`, "", o.ownSpec()), nil
}

// ownSpec returns the source of a graded.Own for the instructor's package, which has been looked over before.
func (o *order) ownSpec() string {
	if o.OwnSpec == nil {
		return "nil"
	}
	made := ""
	for name, source := range o.OwnSpec {
		f, _ := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
		for _, declaration := range f.Decls {
			if declaresSpec(declaration) {
				return "func(int) *spec.Spec { return own.Spec }"
			}
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Recv == nil && function.Name.Name == "New" {
				if function.Type.Params.NumFields() == 0 {
					made = fmt.Sprintf("graded.Sequential(%q, own.New)", f.Name.Name)
				} else {
					made = fmt.Sprintf("graded.Sequential(%q, graded.Given(own.New, capacity))", f.Name.Name)
				}
			}
		}
	}
	return "func(capacity int) *spec.Spec { return " + made + " }"
}

func declaresSpec(declaration ast.Decl) bool {
	group, ok := declaration.(*ast.GenDecl)
	return ok && group.Tok == token.VAR && slices.ContainsFunc(group.Specs, func(s ast.Spec) bool {
		return slices.ContainsFunc(s.(*ast.ValueSpec).Names, func(name *ast.Ident) bool { return name.Name == "Spec" })
	})
}

func (o *order) submissionMain(pkg *types.Package, isMem bool) (string, error) {
	made, err := o.constructor(pkg, isMem)
	if err != nil {
		return "", err
	}
	imports, body := []string{`submission "` + build.StandalonePath + `"`}, "s = "+made
	if isMem {
		imports = append(imports, `"`+rewrite.WatchPath+`"`)
		body += "; s.Watch = &graded.Watch{Start: watch.Start, Verify: watch.Verify, Ran: &watch.Ran}"
	}
	if o.OwnSpec != nil {
		imports = append(imports, `own "`+build.CompanionPath+`"`)
	}
	return fmt.Sprintf(mainTemplate, strings.Join(imports, "; "), body, o.ownSpec()), nil
}

// constructor returns the expression that makes a graded.Submission of the package's New.
func (o *order) constructor(pkg *types.Package, isMem bool) (string, error) {
	const process = "*" + vet.MemPath + ".Process"
	want, wrappers := "func New(), which returns the object", map[string]string{"": "Plain", "int": "SizedPlain"}
	switch {
	case isMem:
		want = "func New(p *mem.Process), which returns the object of process p"
		wrappers = map[string]string{process: "Algorithm", process + " int": "SizedAlgorithm"}
	case o.SizeNeeded:
		want, wrappers[""] = "func New("+o.Size+" int), which returns the object", ""
	}
	object := pkg.Scope().Lookup("New")
	if object == nil {
		return "", &vet.Fault{Kind: vet.Signature, Message: "there is no function New: write " + want}
	}
	signature, isFunction := object.Type().Underlying().(*types.Signature)
	wrapper, isVariadic := "", isFunction && !isMem && signature.Variadic() && signature.Params().Len() == 1
	if _, isType := object.(*types.TypeName); isVariadic {
		wrapper = wrappers[""]
	} else if isFunction && !isType {
		wrapper = wrappers[paramsOf(signature)]
	}
	if wrapper == "" || signature.Results().Len() != 1 || strings.HasPrefix(wrapper, "Sized") && o.Size == "" {
		return "", &vet.Fault{Kind: vet.Signature, Message: fmt.Sprintf("New is a %s: write %s",
			types.TypeString(object.Type(), (*types.Package).Name), want)}
	}
	constructor := "submission.New"
	if n := signature.TypeParams().Len(); n > 0 {
		ints := slices.Repeat([]types.Type{types.Typ[types.Int]}, n)
		if _, err := types.Instantiate(nil, signature, ints, true); err != nil {
			return "", &vet.Fault{Kind: vet.Signature, Message: "New is generic, and does not take int: write " + want}
		}
		constructor += "[" + strings.Repeat("int,", n) + "]"
	}
	if isVariadic {
		constructor = "func() any { return " + constructor + "() }"
	}
	return "graded." + wrapper + "(" + constructor + ")", nil
}

func paramsOf(s *types.Signature) string {
	var names []string
	for param := range s.Params().Variables() {
		names = append(names, types.Unalias(param.Type()).String())
	}
	return strings.Join(names, " ")
}
