package discover

import (
	"fmt"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// own stands for the name of the package itself, which its own files must leave out.
const own = "\x00"

// Recipe is Go that makes an object.
type Recipe struct {
	pkg        *types.Package
	expr, made string
	fallible   bool
	imports    map[string]string
	// unexported holds the methods that reflection cannot reach, and receiver the type that has them.
	unexported []string
	receiver   string
}

func (w *writer) recipe(expr string, made types.Type, fallible bool) Recipe {
	r := Recipe{pkg: w.pkg, expr: expr, fallible: fallible, made: w.typeText(made)}
	r.imports, r.receiver = w.imports, r.made
	if !is[*types.Pointer](types.Unalias(made)) {
		r.receiver = "*" + r.made
	}
	for _, method := range w.callable(made) {
		if !method.Exported() && !types.IsInterface(made) {
			r.unexported = append(r.unexported, method.Name())
		}
	}
	return r
}

// spell returns Go as it is written inside the package, or outside.
func (r Recipe) spell(text string, inside bool) string {
	if inside {
		return strings.ReplaceAll(text, own+".", "")
	}
	return strings.ReplaceAll(text, own, r.pkg.Name())
}

// String returns the expression as --new takes it.
func (r Recipe) String() string { return r.spell(r.expr, false) }

var unexportedName = regexp.MustCompile(own + `\.[^A-Z]`)

// Function returns a function literal that makes the object, and the packages that it needs by their names.
func (r Recipe) Function(inside bool) (text string, imports map[string]string) {
	made := r.made
	if !inside && unexportedName.MatchString(made) {
		made = "any"
	}
	text = "func() " + made + " { return " + r.expr + " }"
	if r.fallible {
		text = "func() " + made + " {\nobject, err := " + r.expr + "\nif err != nil {\npanic(err)\n}\nreturn object\n}"
	}
	imports = r.needed(text)
	if !inside {
		imports[r.pkg.Name()] = r.pkg.Path()
	}
	return r.spell(text, inside), imports
}

// needed returns the imports that the text uses.
func (r Recipe) needed(text string) map[string]string {
	imports := maps.Clone(r.imports)
	maps.DeleteFunc(imports, func(name, _ string) bool { return !regexp.MustCompile(`\b` + name + `\.`).MatchString(text) })
	return imports
}

// Variable is the variable that [Source] declares. Its items can be converted to the recipes of package invent.
const Variable = "InterleaveRecipes"

// Source returns a file to add to the package of the given name, which has the recipes in their order.
func Source(name string, recipes []Recipe) string {
	var body strings.Builder
	imports := map[string]string{}
	for _, r := range recipes {
		statements := "object := " + r.expr + "; return &object, nil"
		if r.fallible {
			statements = "object, err := " + r.expr + "; return &object, err"
		}
		var methods []string
		for _, method := range r.unexported {
			methods = append(methods, fmt.Sprintf("%q: (%s).%[1]s", method, r.receiver))
		}
		item := fmt.Sprintf("\t{func() (interface{}, error) { %s }, map[string]interface{}{%s}},\n", statements, strings.Join(methods, ", "))
		maps.Copy(imports, r.needed(item))
		body.WriteString(r.spell(item, true))
	}
	text := "//go:build go1.21\n\npackage " + name + "\n\n"
	for _, name := range slices.Sorted(maps.Keys(imports)) {
		text += fmt.Sprintf("import %s %q\n", name, imports[name])
	}
	return text + "\nvar " + Variable + " = []struct {\n\tNew func() (interface{}, error)\n\tUnexported map[string]interface{}\n}{\n" + body.String() + "}\n"
}
