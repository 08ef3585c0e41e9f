package discover

import (
	"fmt"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

var (
	constructorName = regexp.MustCompile(`^(?i:must)?(?i:new|make|create|open|init)`)
	unsafeName      = regexp.MustCompile(`(?i)unsafe|unsync|nonts|nolock|nop|noop`)
)

// constructors returns the functions that make the type, the plainest first.
func (f *finder) constructors(named *types.Named) (functions []*types.Func) {
	for _, name := range f.pkg.Scope().Names() {
		function, ok := f.pkg.Scope().Lookup(name).(*types.Func)
		if ok && (function.Exported() || f.Unexported) && (makes(function.Signature(), named) || builds(function.Signature(), named)) {
			functions = append(functions, function)
		}
	}
	oddlyNamed := func(function *types.Func) bool { return !constructorName.MatchString(function.Name()) }
	if !synchronises(named, 0) || slices.ContainsFunc(functions, func(function *types.Func) bool { return !oddlyNamed(function) }) {
		functions = slices.DeleteFunc(functions, oddlyNamed)
	}
	rank := func(function *types.Func) []int {
		name, signature := function.Name(), function.Signature()
		plainest := strings.EqualFold(name, "New") || strings.EqualFold(name, "New"+named.Obj().Name())
		return []int{count(!token.IsExported(name)), count(unsafeName.MatchString(name)), count(!plainest), signature.Params().Len(), len(name)}
	}
	slices.SortStableFunc(functions, func(a, b *types.Func) int { return slices.Compare(rank(a), rank(b)) })
	if len(functions) > 0 && functions[0].Exported() {
		return slices.DeleteFunc(functions, func(function *types.Func) bool { return !function.Exported() })
	}
	return functions
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// makes reports whether a function returns the type, perhaps with an error, without being given one.
func makes(signature *types.Signature, named *types.Named) bool {
	results := signature.Results()
	return (results.Len() == 1 || results.Len() == 2 && isErrorType(results.At(1).Type())) && namedIn(results.At(0).Type()) == named &&
		!slices.ContainsFunc(slices.Collect(signature.Params().Variables()), func(p *types.Var) bool { return namedIn(p.Type()) == named })
}

// built returns the results of a builder's method Build, or nil if the type is no builder.
func built(t types.Type) *types.Tuple {
	for _, method := range methodsOf(t) {
		if method.Name() == "Build" && method.Signature().Params().Len() == 0 && method.Signature().Results().Len() > 0 {
			return method.Signature().Results()
		}
	}
	return nil
}

// builds reports whether a function returns a builder of the type.
func builds(signature *types.Signature, named *types.Named) bool {
	if signature.Results().Len() != 1 || built(signature.Results().At(0).Type()) == nil {
		return false
	}
	return makes(types.NewSignatureType(nil, nil, nil, nil, built(signature.Results().At(0).Type()), false), named)
}

func isErrorType(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// describe returns the type with the recipes that can be written for it.
func (f *finder) describe(named *types.Named) Type {
	const mostConstructors = 3
	t := Type{Name: named.Obj().Name()}
	constructors := f.constructors(named)
	for _, function := range constructors[:min(len(constructors), mostConstructors)] {
		for _, s := range styles {
			w := f.newWriter(s)
			expr, results, ok := w.call(function, nil)
			if ok && namedIn(results.At(0).Type()) != named {
				expr, results = expr+".Build()", built(results.At(0).Type())
			}
			if ok && !slices.ContainsFunc(t.Recipes, func(r Recipe) bool { return r.expr == expr }) {
				t.Recipes = append(t.Recipes, w.recipe(expr, results.At(0).Type(), results.Len() == 2))
			}
		}
	}
	if len(constructors) > 0 {
		signature := strings.TrimPrefix(types.TypeString(constructors[0].Signature(), (*types.Package).Name), "func")
		t.Advice = fmt.Sprintf("Give the arguments of %s%s yourself: --new '%s.%[1]s(...)'", constructors[0].Name(), signature, f.pkg.Name())
		return t
	}
	w := f.newWriter(styles[0])
	if instance, ok := w.instantiate(named, named.TypeParams(), nil); ok && !types.IsInterface(named) {
		t.Recipes = []Recipe{w.recipe("new("+w.typeText(instance)+")", types.NewPointer(instance), false)}
	}
	t.Advice = fmt.Sprintf("No constructor of %s was found. Give an expression that makes one: --new '&%s.%[1]s{...}'", t.Name, f.pkg.Name())
	return t
}
