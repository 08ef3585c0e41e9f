package vet

import (
	"context"
	"fmt"
	"go/ast"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// casts records the types whose pointers become an unsafe.Pointer, and those that come from one.
type casts struct{ in, out map[string]token.Pos }

// checkUnsafe lets unsafe.Pointer hold a pointer and give it back, as atomic operations need, and no more.
// If all casts are of one type, the code is as safe as any Go. If not, the review says so.
func (c *checker) checkUnsafe(ctx context.Context) (review string, err error) {
	exports, err := c.exports(ctx)
	if err != nil {
		return "", err
	}
	var unreadable error
	compiled := importer.ForCompiler(c.fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	messages := c.resolve(importerFunc(func(path string) (*types.Package, error) {
		if path == DoorwayPath {
			return doorway(), nil
		}
		pkg, err := compiled.Import(path)
		if err != nil {
			unreadable = fmt.Errorf("the types of package %s cannot be read: %w", path, err)
		}
		return pkg, err
	}))
	if unreadable != nil {
		return "", unreadable
	} else if len(messages) > 0 {
		return "", CompileFault(messages)
	}
	seen := casts{map[string]token.Pos{}, map[string]token.Pos{}}
	for _, f := range c.files() {
		ast.Inspect(f.File, func(n ast.Node) bool {
			if call, ok := n.(*ast.CallExpr); ok && c.info.Types[call.Fun].IsType() {
				c.checkConversion(call, seen)
			}
			return true
		})
	}
	for _, name := range slices.Sorted(maps.Keys(seen.out)) {
		if _, ok := seen.in[name]; !ok && len(seen.in) > 0 && !c.isGeneric() {
			c.refuse(Construct, seen.out[name], "an unsafe.Pointer is turned into a pointer to %s, but none is made from one: "+
				"memory may not be read as another type", name)
		}
	}
	maps.Copy(seen.in, seen.out)
	if names := slices.Sorted(maps.Keys(seen.in)); len(names) > 1 || len(names) == 1 && c.instances() > 1 {
		return "it casts unsafe.Pointer to or from more than one type (" + strings.Join(names, ", ") +
			"), so the grader cannot show that it keeps to its own memory", nil
	}
	return "", nil
}

// doorway returns the types of that package, which the go command cannot find from here.
func doorway() *types.Package {
	pkg := types.NewPackage(DoorwayPath, "doorway")
	pkg.Scope().Insert(types.NewFunc(token.NoPos, pkg, "End", types.NewSignatureType(nil, nil, nil, nil, nil, false)))
	pkg.MarkComplete()
	return pkg
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// exports returns the compiler's output for each package that is imported.
func (c *checker) exports(ctx context.Context) (map[string]string, error) {
	args := []string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}
	for _, f := range c.files() {
		for _, spec := range f.Imports {
			if c.helpers[spec] == nil && pathOf(spec) != DoorwayPath {
				args = append(args, pathOf(spec))
			}
			if pathOf(spec) == SpecPath {
				return nil, &Fault{Import, "unsafe may not be imported along with " + SpecPath + ": return an int in place of its types"}
			}
		}
	}
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env = append(cmd.Environ(), "GO111MODULE=off", "GOFLAGS=-buildvcs=false", "CGO_ENABLED=0")
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list failed: %w", err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	return exports, nil
}

// isRaw reports whether t is unsafe.Pointer, or a type parameter that may be.
func isRaw(t types.Type) bool {
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Interface:
		return slices.ContainsFunc(slices.Collect(t.EmbeddedTypes()), isRaw)
	case *types.Union:
		return slices.ContainsFunc(slices.Collect(t.Terms()), func(term *types.Term) bool { return isRaw(term.Type()) })
	default:
		return false
	}
}

func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return pointer.Elem()
	}
	return nil
}

// operand returns what a conversion converts, if e is one.
func (c *checker) operand(e ast.Expr) ast.Expr {
	if call, ok := ast.Unparen(e).(*ast.CallExpr); ok && c.info.Types[call.Fun].IsType() {
		return call.Args[0]
	}
	return nil
}

func (c *checker) checkConversion(call *ast.CallExpr, seen casts) {
	argument := call.Args[0]
	to, from := c.info.TypeOf(call), c.info.TypeOf(argument)
	_, toParameter := types.Unalias(to).(*types.TypeParam)
	_, fromParameter := types.Unalias(from).(*types.TypeParam)
	switch {
	case !isRaw(to) && !isRaw(from), c.info.Types[argument].IsNil(), types.IsInterface(to) && !toParameter:
	case toParameter || fromParameter:
		c.refuse(Construct, call.Pos(), "unsafe.Pointer may not be converted by way of a type parameter: use atomic.Pointer")
	case isRaw(to) && isRaw(from):
	case pointee(to) == nil && pointee(from) == nil:
		c.refuse(Construct, call.Pos(), "pointer arithmetic is not allowed, so unsafe.Pointer and uintptr may not be converted "+
			"to each other: keep a mark or a count in a struct beside the pointer")
	case isRaw(to):
		seen.in[c.nameOf(pointee(from))] = call.Pos()
	default:
		c.checkCast(call, pointee(to), seen)
	}
}

// checkCast looks at the conversion of an unsafe.Pointer to a pointer to target.
func (c *checker) checkCast(call *ast.CallExpr, target types.Type, seen casts) {
	var origin types.Type
	inner := c.operand(call.Args[0])
	if inner != nil {
		origin = pointee(c.info.TypeOf(inner))
	}
	switch {
	case origin == nil || types.Identical(origin, target):
		seen.out[c.nameOf(target)] = call.Pos()
	case isRaw(target) && pointee(origin) != nil:
		// (*unsafe.Pointer)(unsafe.Pointer(&n.next)) lets a pointer be loaded and stored as an unsafe.Pointer.
		name := c.nameOf(pointee(origin))
		seen.in[name], seen.out[name] = call.Pos(), call.Pos()
		call.Args[0] = inner // the inner conversion is accounted for, and is not to be visited
	default:
		c.refuse(Construct, call.Pos(), "this reads a %s as a %s, which is not allowed: convert an unsafe.Pointer only "+
			"to the type that it was made from", c.nameOf(origin), c.nameOf(target))
	}
}

// nameOf names a type so that different types get different names, the instances of one generic type aside.
func (c *checker) nameOf(t types.Type) string {
	name := types.TypeString(types.Unalias(t), types.RelativeTo(c.answer()))
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if c.owns(t.Obj().Pkg()) && t.Obj().Parent() != t.Obj().Pkg().Scope() {
			return fmt.Sprintf("%s of %v", name, c.fset.Position(t.Obj().Pos()))
		} else if c.owns(t.Obj().Pkg()) {
			return strings.TrimPrefix(t.Obj().Pkg().Path()+"."+t.Obj().Name(), Root+".")
		}
	case *types.Basic:
		return name
	}
	// Its spelling may hide local types or type parameters, so it is told apart by identity.
	i := slices.IndexFunc(c.spelt[name], func(other types.Type) bool { return types.Identical(t, other) })
	if i < 0 {
		i, c.spelt[name] = len(c.spelt[name]), append(c.spelt[name], t)
	}
	return name + strings.Repeat("'", i)
}

// isGeneric reports whether the package instantiates a generic function of its own, whose casts may be of any type.
func (c *checker) isGeneric() bool {
	for name := range c.info.Instances {
		if function, ok := c.info.Uses[name].(*types.Func); ok && c.owns(function.Pkg()) {
			return true
		}
	}
	return false
}

// instances counts the different types, other than parameters, that the package's own generics are given.
func (c *checker) instances() int {
	var distinct []types.Type
	if constructor, ok := c.answer().Scope().Lookup("New").(*types.Func); ok && constructor.Signature().TypeParams().Len() > 0 {
		distinct = append(distinct, types.Typ[types.Int]) // which the grader gives it
	}
	for name, instance := range c.info.Instances {
		for t := range instance.TypeArgs.Types() {
			_, isParameter := types.Unalias(t).(*types.TypeParam)
			known := slices.ContainsFunc(distinct, func(other types.Type) bool { return types.Identical(t, other) })
			if c.owns(c.info.Uses[name].Pkg()) && !isParameter && !known {
				distinct = append(distinct, t)
			}
		}
	}
	return len(distinct)
}
