package vet

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Root is the import path of the answer once it is built. Its helper packages are below it.
const Root = "subject"

// Package is an answer or a helper package, as it was handed in.
type Package struct {
	Files map[string][]byte
	// Imports holds, by import path, the place of each helper package in the list that this one is in.
	Imports map[string]int
	// Supplied marks the instructor's code, which may import what the problem denies to students.
	Supplied bool
}

// A unit is a package that has been parsed.
type unit struct {
	Package
	// folder is where it is built, below the answer's own. It ends in the package's name.
	name, folder string
	files        []*file
	types        *types.Package
	loading      bool
}

func (u *unit) path() string { return path.Join(Root, u.folder) }

// load parses a package and then those that it needs, which come before it in the list of units.
func (c *checker) load(u *unit, all []*unit) error {
	switch {
	case u.loading:
		return CompileFault([]string{"import cycle not allowed: package " + u.name + " imports itself by way of others"})
	case slices.Contains(c.units, u):
		return nil
	}
	u.loading = true
	defer func() { u.loading = false }()
	if err := c.parse(u); err != nil {
		return err
	}
	for _, f := range u.files {
		for _, spec := range f.Imports {
			if i, isHelper := u.Imports[pathOf(spec)]; isHelper {
				f.edits = append(f.edits, edit{spec.Path.Pos(), spec.Path.End(), strconv.Quote(all[i].path())})
				spec.Path.ValueEnd, spec.Path.Value = spec.Path.End(), strconv.Quote(all[i].path())
				c.helpers[spec] = all[i]
			}
		}
	}
	c.resolveUnit(u, nil)
	c.dropMain(u)
	for _, f := range u.files {
		for _, spec := range f.Imports {
			if helper := c.helpers[spec]; helper != nil {
				if err := c.load(helper, all); err != nil {
					return err
				}
			}
		}
	}
	c.units = append(c.units, u)
	return nil
}

// newUnits names the packages, and gives each helper a folder that the go command takes as an ordinary one.
func newUnits(packages []Package) (units []*unit) {
	taken := map[string]bool{}
	for i, p := range packages {
		u := &unit{Package: p, name: packageName(p.Files)}
		if i > 0 {
			u.folder = u.name
			if taken[strings.ToLower(u.name)] || !plainFolder.MatchString(u.name) || specialFolder.MatchString(u.name) {
				u.folder = fmt.Sprintf("helper-%d", i)
			}
			taken[strings.ToLower(u.name)] = true
		}
		units = append(units, u)
	}
	return units
}

// packageName returns the name that the file with New has, or else the first that can be imported.
func packageName(files map[string][]byte) string {
	for _, name := range inOrder(files) {
		m := packageClause.FindSubmatch(files[name])
		if m != nil && !slices.Contains([]string{"main", "_", "documentation"}, string(m[1])) {
			return string(m[1])
		}
	}
	return "submission"
}

// inOrder returns the names of the files for linux/amd64, so that all machines agree. That with New comes first.
func inOrder(files map[string][]byte) []string {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(name string) bool {
		return strings.HasSuffix(name, ".go") && !selected("linux", "amd64", name, files[name])
	})
	if i := slices.IndexFunc(names, func(name string) bool { return declaresNew.Match(files[name]) }); i > 0 {
		names[0], names[i] = names[i], names[0]
	}
	return names
}

// resolve finds what names refer to. With no importer, it knows only those of the answer and its helpers.
func (c *checker) resolve(importer types.Importer) (messages []string) {
	c.info = newInfo()
	for _, u := range c.units {
		messages = append(messages, c.resolveUnit(u, importer)...)
	}
	return messages
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Instances: map[*ast.Ident]types.Instance{},
	}
}

func (c *checker) resolveUnit(u *unit, outer types.Importer) (messages []string) {
	var syntax []*ast.File
	for _, f := range u.files {
		renamed := *f.File
		renamed.Name = ast.NewIdent(u.name)
		syntax = append(syntax, &renamed)
	}
	config := types.Config{Error: func(err error) { messages = append(messages, err.Error()) }}
	config.Importer = importerFunc(func(path string) (*types.Package, error) {
		if i := slices.IndexFunc(c.units, func(helper *unit) bool { return helper.path() == path }); i >= 0 {
			return c.units[i].types, nil
		}
		if outer == nil {
			return nil, fmt.Errorf("%s is not looked at", path)
		}
		return outer.Import(path)
	})
	u.types, _ = config.Check(u.path(), c.fset, syntax, c.info) // Error has them all
	return messages
}

// owns reports whether the package is the answer or one of its helpers.
func (c *checker) owns(pkg *types.Package) bool {
	return slices.ContainsFunc(c.units, func(u *unit) bool { return u.types == pkg })
}

// files returns those of all packages.
func (c *checker) files() (files []*file) {
	for _, u := range c.units {
		files = append(files, u.files...)
	}
	return files
}

// output returns the file's text as it is built.
func (f *file) output(packageName string) []byte {
	text := slices.Clone(f.text)
	edits := append([]edit{{f.Name.Pos(), f.Name.End(), packageName}}, f.edits...)
	for _, e := range slices.Backward(edits) {
		from, to := int(e.from-f.FileStart), int(e.to-f.FileStart)
		if text[from] != ' ' { // or else it went with func main
			text = slices.Replace(text, from, to, []byte(e.text)...)
		}
	}
	return text
}

func (c *checker) answer() *types.Package { return c.units[len(c.units)-1].types }
