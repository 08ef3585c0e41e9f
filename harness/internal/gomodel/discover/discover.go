// Package discover finds the types of a package that can be checked, and writes the Go that makes them.
package discover

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// Request says which types are wanted.
type Request struct {
	// Type, if set, names the only one, and New is an expression that makes it.
	Type, New string
	// Methods names those that are wanted even if they are unexported.
	Methods []string
	// Unexported lets unexported types and constructors be found.
	Unexported bool
}

// Type is one that was found.
type Type struct {
	Name string
	// Recipes are the ways to make it, the likeliest first. There may be none.
	Recipes []Recipe
	// Advice says which --new to give if no recipe works.
	Advice string
}

// Find returns the types that the request asks for, by name.
func Find(pkg *types.Package, request Request) ([]Type, error) {
	f := &finder{pkg: pkg, Request: request}
	if request.New != "" {
		return f.given()
	}
	if request.Type != "" {
		return f.named()
	}
	found := f.likely(true)
	if len(found) == 0 && request.Unexported {
		found = f.likely(false)
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("package %s has no type with methods that could be checked: name another package, "+
			"or give an expression that makes the object with --new", pkg.Name())
	}
	return found, nil
}

type finder struct {
	Request
	pkg *types.Package
}

// declared returns the package's own types, and the interfaces of others that its constructors return.
func (f *finder) declared() (declared []*types.Named) {
	for _, name := range f.pkg.Scope().Names() {
		if foreign := f.foreignResult(name); foreign != nil && !slices.Contains(declared, foreign) {
			declared = append(declared, foreign)
		}
		object, ok := f.pkg.Scope().Lookup(name).(*types.TypeName)
		if !ok || object.IsAlias() {
			continue
		}
		if named, ok := object.Type().(*types.Named); ok {
			declared = append(declared, named)
		}
	}
	return declared
}

func (f *finder) foreignResult(name string) *types.Named {
	function, ok := f.pkg.Scope().Lookup(name).(*types.Func)
	if !ok || !function.Exported() || !constructorName.MatchString(name) || function.Signature().Results().Len() == 0 {
		return nil
	}
	named := namedIn(function.Signature().Results().At(0).Type())
	if named == nil || !types.IsInterface(named) || named.Obj().Pkg() == nil || named.Obj().Pkg() == f.pkg || isNamed(named, "context", "Context") {
		return nil
	}
	return named
}

// likely returns the types that have a constructor, or that hold a lock, an atomic variable or a channel. If there
// are none, it returns all structs that have methods.
func (f *finder) likely(exported bool) (found []Type) {
	var others []*types.Named
	for _, named := range f.declared() {
		_, isStruct := named.Underlying().(*types.Struct)
		constructors := f.constructors(named)
		public := named.Obj().Exported() || slices.ContainsFunc(constructors, (*types.Func).Exported)
		switch {
		case public != exported || len(f.callable(named)) == 0 || isError(named) || built(named) != nil:
		case len(constructors) > 0, isStruct && synchronises(named, 0) && !f.handedOut(named):
			found = append(found, f.describe(named))
		case isStruct:
			others = append(others, named)
		}
	}
	if len(found) == 0 {
		for _, named := range others {
			found = append(found, f.describe(named))
		}
	}
	return found
}

func (f *finder) named() ([]Type, error) {
	name := strings.TrimPrefix(strings.TrimPrefix(f.Type, "*"), f.pkg.Name()+".")
	if object, ok := f.pkg.Scope().Lookup(name).(*types.TypeName); ok && namedIn(object.Type()) != nil {
		named := namedIn(object.Type())
		if object.Exported() || f.Unexported || len(f.constructors(named)) > 0 {
			return []Type{f.describe(named)}, nil
		}
	}
	var names []string
	for _, named := range f.declared() {
		if named.Obj().Name() == name && named.Obj().Pkg() != f.pkg {
			return []Type{f.describe(named)}, nil
		}
		if len(f.callable(named)) > 0 && (f.Unexported || named.Obj().Exported()) {
			names = append(names, named.Obj().Name())
		}
	}
	return nil, fmt.Errorf("package %s has no type %.60q: those with methods are %s", f.pkg.Name(), f.Type, cmp.Or(strings.Join(names, ", "), "none"))
}

// namedIn returns the declared type that t is or points to, or nil.
func namedIn(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Origin()
	}
	return nil
}

func methodsOf(t types.Type) (methods []*types.Func) {
	if _, isPointer := types.Unalias(t).(*types.Pointer); !isPointer && !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for selection := range types.NewMethodSet(t).Methods() {
		methods = append(methods, selection.Obj().(*types.Func))
	}
	return methods
}

// callable returns the exported methods, and the unexported ones if they are asked for or there are no others.
func (f *finder) callable(t types.Type) []*types.Func {
	methods := methodsOf(t)
	private := !slices.ContainsFunc(methods, func(m *types.Func) bool { return m.Exported() && m.Pkg() == f.pkg && m.Name() != "String" })
	private = private && namedIn(t) != nil && !namedIn(t).Obj().Exported()
	return slices.DeleteFunc(methods, func(m *types.Func) bool {
		return !m.Exported() && (!f.Unexported || m.Pkg() != f.pkg || !private && !slices.Contains(f.Methods, m.Name()))
	})
}

func isError(named *types.Named) bool {
	return slices.ContainsFunc(methodsOf(named), func(m *types.Func) bool {
		return m.Name() == "Error" && m.Signature().Params().Len() == 0 && strings.HasSuffix(strings.ToLower(named.Obj().Name()), "error")
	})
}

// synchronises reports whether values of the type hold a lock, an atomic variable or a channel.
func synchronises(t types.Type, depth int) bool {
	const deepest = 4
	if named := namedIn(t); named != nil && named.Obj().Pkg() != nil && strings.HasPrefix(named.Obj().Pkg().Path(), "sync") {
		return true
	}
	switch t := t.Underlying().(type) {
	case *types.Chan:
		return true
	case *types.Struct:
		return depth < deepest && slices.ContainsFunc(slices.Collect(t.Fields()), func(field *types.Var) bool { return synchronises(field.Type(), depth+1) })
	case interface{ Elem() types.Type }:
		return depth < deepest && synchronises(t.Elem(), depth+1)
	default:
		return false
	}
}

// handedOut reports whether values of the type come from other objects of the package, as entries and iterators
// do, or from a constructor of an interface. Its zero value is then no object.
func (f *finder) handedOut(named *types.Named) bool {
	for _, other := range f.declared() {
		if contract, ok := other.Underlying().(*types.Interface); ok && contract.NumMethods() > 0 && len(f.constructors(other)) > 0 &&
			!slices.ContainsFunc(methodsOf(other), func(m *types.Func) bool { return !hasMethod(named, m.Name()) }) {
			return true
		}
		for _, method := range methodsOf(other) {
			for result := range method.Signature().Results().Variables() {
				if other != named && namedIn(result.Type()) == named {
					return true
				}
			}
		}
	}
	return false
}

func hasMethod(t types.Type, name string) bool {
	return slices.ContainsFunc(methodsOf(t), func(m *types.Func) bool { return m.Name() == name })
}
