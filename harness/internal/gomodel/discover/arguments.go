package discover

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// style is a way to guess the arguments of a constructor.
type style struct {
	// size is what integers are. Small capacities are full soonest, but some constructors refuse them.
	size string
	// filled sets the numbers of a configuration, in place of its default.
	filled bool
}

var styles = []style{{"2", false}, {"2", true}, {"64", true}}

// writer writes expressions that make values.
type writer struct {
	*finder
	style
	imports map[string]string
	depth   int
}

func (f *finder) newWriter(s style) *writer {
	return &writer{finder: f, style: s, imports: map[string]string{}}
}

// qualifier returns what comes before a name from the package.
func (w *writer) qualifier(pkg *types.Package) string {
	if pkg == w.pkg {
		return own
	}
	w.imports[pkg.Name()] = pkg.Path()
	return pkg.Name()
}

func (w *writer) typeText(t types.Type) string { return types.TypeString(t, w.qualifier) }

var typeArguments = []types.Type{
	types.Typ[types.Int], types.Typ[types.String], types.Typ[types.Int64], types.Typ[types.Uint64], types.Typ[types.Uint32],
	types.Typ[types.Float64], types.Typ[types.Uint8],
	types.NewSlice(types.Typ[types.Byte]), types.NewSlice(types.Typ[types.Int]), types.NewPointer(types.Typ[types.Int]),
}

// instantiate fills in type parameters: with the given arguments if they fit, or else each with the first plain type
// that its constraint allows.
func (w *writer) instantiate(generic types.Type, params *types.TypeParamList, given []types.Type) (types.Type, bool) {
	instance, _, ok := w.instantiateWith(generic, params, given)
	return instance, ok
}

func (*writer) instantiateWith(generic types.Type, params *types.TypeParamList, given []types.Type) (types.Type, []types.Type, bool) {
	if params.Len() == 0 {
		return generic, nil, true
	}
	args := slices.Clone(given)
	if len(args) != params.Len() {
		args = nil
		for param := range params.TypeParams() {
			constraint := param.Constraint().Underlying().(*types.Interface)
			at := slices.IndexFunc(typeArguments, func(t types.Type) bool { return types.Satisfies(t, constraint) })
			args = append(args, typeArguments[max(0, at)])
		}
	}
	// A constraint that mentions another parameter is met, if at all, by one of the last types.
	for i := range len(args) * len(typeArguments) {
		if instance, err := types.Instantiate(nil, generic, args, true); err == nil {
			return instance, args, true
		} else if refused, ok := err.(*types.ArgumentError); ok { //nolint:errorlint // it is not wrapped
			args[refused.Index] = typeArguments[i%len(typeArguments)]
		}
	}
	return nil, nil, false
}

// call returns a call of a function of the package, with its results.
func (w *writer) call(function *types.Func, typeArgs []types.Type) (expr string, results *types.Tuple, ok bool) {
	instance, typeArgs, ok := w.instantiateWith(function.Signature(), function.Signature().TypeParams(), typeArgs)
	if !ok {
		return "", nil, false
	}
	signature := instance.(*types.Signature)
	expr = w.qualifier(function.Pkg()) + "." + function.Name()
	if len(typeArgs) > 0 {
		var texts []string
		for _, t := range typeArgs {
			texts = append(texts, w.typeText(t))
		}
		expr += "[" + strings.Join(texts, ", ") + "]"
	}
	var args []string
	for i := range signature.Params().Len() - count(signature.Variadic()) {
		arg, ok := w.value(signature.Params().At(i).Name(), signature.Params().At(i).Type())
		args = append(args, arg)
		if !ok {
			return "", nil, false
		}
	}
	return expr + "(" + strings.Join(args, ", ") + ")", signature.Results(), true
}

var (
	fractionName = regexp.MustCompile(`(?i)ratio|factor|prob|frac|^(p|e|fp\w*|eps\w*|alpha|delta|\w+rate)$`)
	hashName     = regexp.MustCompile(`(?i)hash|shard`)
)

func isNamed(t types.Type, pkg, name string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == pkg && named.Obj().Name() == name
}

// value returns an argument for a parameter.
func (w *writer) value(name string, t types.Type) (string, bool) {
	const deepest = 3
	w.depth++
	defer func() { w.depth-- }()
	switch {
	case isNamed(t, "time", "Duration"):
		return w.qualifier(namedIn(t).Obj().Pkg()) + ".Second", true
	case isNamed(t, "context", "Context"):
		return w.qualifier(namedIn(t).Obj().Pkg()) + ".Background()", true
	case isNamed(t, "io", "Writer"):
		return w.qualifier(namedIn(t).Obj().Pkg()) + ".Discard", true
	case w.depth > deepest:
		return w.zero(t), true
	}
	if expr, ok := w.provided(t); ok {
		return expr, true
	}
	switch underlying := t.Underlying().(type) {
	case *types.Basic:
		return w.basic(name, t, underlying), true
	case *types.Signature:
		return w.function(name, underlying), true
	case *types.Struct:
		return w.literal(t, underlying), true
	case *types.Pointer:
		if fields, ok := underlying.Elem().Underlying().(*types.Struct); ok && namedIn(t) != nil && namedIn(t).Obj().Pkg() == w.pkg {
			return "&" + w.literal(underlying.Elem(), fields), true
		}
	case *types.Map:
		return w.typeText(t) + "{}", true
	case *types.Chan:
		return "make(" + w.typeText(types.NewChan(types.SendRecv, underlying.Elem())) + ", " + w.size + ")", true
	case *types.Interface:
		if underlying.Empty() {
			return "0", true
		}
		return w.implementation(t)
	}
	return w.zero(t), true
}

func (w *writer) basic(name string, t types.Type, basic *types.Basic) string {
	switch info := basic.Info(); {
	case info&types.IsString != 0:
		return `"a"`
	case info&types.IsFloat != 0 && fractionName.MatchString(name):
		return "0.5"
	case info&types.IsNumeric != 0 && !w.isEnumeration(t):
		return w.size
	default:
		return w.zero(t)
	}
}

func (w *writer) isEnumeration(t types.Type) bool {
	named := namedIn(t)
	if named == nil || named.Obj().Pkg() == nil || t.Underlying().(*types.Basic).Info()&types.IsInteger == 0 {
		return false
	}
	scope := named.Obj().Pkg().Scope()
	return slices.ContainsFunc(scope.Names(), func(name string) bool {
		constant, ok := scope.Lookup(name).(*types.Const)
		return ok && types.Identical(constant.Type(), t) && constant.Val().String() == "0"
	})
}

func (w *writer) zero(t types.Type) string {
	switch underlying := t.Underlying().(type) {
	case *types.Basic:
		switch info := underlying.Info(); {
		case info&types.IsBoolean != 0:
			return "false"
		case info&types.IsString != 0:
			return `""`
		case info&types.IsNumeric != 0:
			return "0"
		}
	case *types.Struct, *types.Array:
		return w.typeText(t) + "{}"
	}
	return "nil"
}

// provided returns a value that the package itself offers: a default, or what a constructor makes.
func (w *writer) provided(t types.Type) (string, bool) {
	named := namedIn(t)
	if named == nil || named.Obj().Pkg() != w.pkg {
		return "", false
	}
	if _, isBasic := t.Underlying().(*types.Basic); isBasic {
		return "", false
	}
	var functions []*types.Func
	for _, name := range w.pkg.Scope().Names() {
		switch object := w.pkg.Scope().Lookup(name); {
		case !strings.Contains(name, "Default") || !object.Exported() || w.filled && is[*types.Struct](named.Underlying()):
		case types.Identical(object.Type(), t) && is[*types.Var](object):
			return own + "." + name, true
		case is[*types.Func](object) && makes(object.(*types.Func).Signature(), named):
			functions = append(functions, object.(*types.Func))
		}
	}
	return w.firstCall(append(functions, w.constructors(named)...), t)
}

func is[T any](x any) bool {
	_, ok := x.(T)
	return ok
}

// firstCall returns a call of the first function that gives a value of the type, and nothing else.
func (w *writer) firstCall(functions []*types.Func, t types.Type) (string, bool) {
	var typeArgs []types.Type
	elem := types.Unalias(t)
	if pointer, ok := elem.(*types.Pointer); ok {
		elem = types.Unalias(pointer.Elem())
	}
	if named, ok := elem.(*types.Named); ok {
		typeArgs = slices.Collect(named.TypeArgs().Types())
	}
	for _, function := range functions {
		switch expr, results, ok := w.call(function, typeArgs); {
		case !ok || results.Len() != 1:
		case types.AssignableTo(results.At(0).Type(), t):
			return expr, true
		case types.AssignableTo(results.At(0).Type(), types.NewPointer(t)):
			return "*" + expr, true
		case types.AssignableTo(types.NewPointer(results.At(0).Type()), t):
			return "func() " + w.typeText(t) + " { v := " + expr + "; return &v }()", true
		}
	}
	return "", false
}

// implementation returns an object of the package that has the methods of an interface, or nil.
func (w *writer) implementation(t types.Type) (string, bool) {
	for _, named := range w.declared() {
		if !slices.ContainsFunc(methodsOf(t), func(m *types.Func) bool { return !hasMethod(named, m.Name()) }) {
			if expr, ok := w.firstCall(w.constructors(named), t); ok {
				return expr, true
			}
		}
	}
	return "nil", true
}

// literal returns a configuration: empty, or with its numbers, durations and functions set.
func (w *writer) literal(t types.Type, fields *types.Struct) string {
	var items []string
	for field := range fields.Fields() {
		basic, isBasic := field.Type().Underlying().(*types.Basic)
		wanted := isBasic && basic.Info()&types.IsNumeric != 0 || w.size != styles[0].size && is[*types.Signature](field.Type().Underlying())
		if w.filled && wanted && field.Exported() {
			value, _ := w.value(field.Name(), field.Type())
			items = append(items, field.Name()+": "+value)
		}
	}
	return w.typeText(t) + "{" + strings.Join(items, ", ") + "}"
}

// function returns one that compares, hashes or makes, if its signature suggests that, and otherwise does nothing.
func (w *writer) function(name string, signature *types.Signature) string {
	var params, results, values []string
	for i := range signature.Params().Len() {
		text := w.typeText(signature.Params().At(i).Type())
		if signature.Variadic() && i == signature.Params().Len()-1 {
			text = "..." + strings.TrimPrefix(text, "[]")
		}
		params = append(params, fmt.Sprintf("%c %s", 'a'+i, text))
	}
	for result := range signature.Results().Variables() {
		results, values = append(results, w.typeText(result.Type())), append(values, w.answer(name, signature, result.Type()))
	}
	head := "func(" + strings.Join(params, ", ") + ") "
	switch len(results) {
	case 0:
		return head + "{}"
	case 1:
		return head + results[0] + " { return " + values[0] + " }"
	default:
		return head + "(" + strings.Join(results, ", ") + ") { return " + strings.Join(values, ", ") + " }"
	}
}

func has(t types.Type, info types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&info != 0
}

func (w *writer) answer(name string, signature *types.Signature, result types.Type) string {
	params := signature.Params()
	compares := params.Len() == 2 && types.Identical(params.At(0).Type(), params.At(1).Type()) && has(params.At(0).Type(), types.IsOrdered)
	switch {
	case compares && has(result, types.IsBoolean) && strings.HasPrefix(strings.ToLower(name), "eq"):
		return "a == b"
	case compares && has(result, types.IsBoolean):
		return "a < b"
	case compares && has(result, types.IsInteger) && has(params.At(0).Type(), types.IsInteger):
		return w.typeText(result) + "(a - b)"
	case params.Len() == 1 && has(result, types.IsInteger) && has(params.At(0).Type(), types.IsInteger) && hashName.MatchString(name):
		return w.typeText(result) + "(a)"
	case params.Len() > 0 && types.Identical(params.At(0).Type(), result):
		return "a"
	case types.IsInterface(result) && result.Underlying().(*types.Interface).Empty():
		return "0"
	case has(result, types.IsInteger):
		return "1"
	}
	if pointer, ok := result.Underlying().(*types.Pointer); ok {
		return "new(" + w.typeText(pointer.Elem()) + ")"
	}
	return w.zero(result)
}
