// Package starter writes what an instructor begins with, what students are handed, and platforms' autograders.
package starter

import (
	"bytes"
	"context"
	"embed"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/examine"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/reports"
)

//go:embed templates
var templates embed.FS

const assignmentFile, handoutModule = "assignment.toml", "homework"

// files holds contents by paths with slashes.
type files map[string][]byte

func (f files) render(name, templateName string, data any) error {
	t, err := template.New(templateName).Funcs(template.FuncMap{"join": strings.Join}).ParseFS(templates, "templates/"+templateName)
	if err != nil {
		return err
	}
	var b bytes.Buffer
	err = t.Execute(&b, data)
	f[name] = bytes.ReplaceAll(b.Bytes(), []byte("\r\n"), []byte("\n")) // a checkout on Windows may have those
	return err
}

func (f files) add(dir string, more files) {
	for name, content := range more {
		f[path.Join(dir, name)] = content
	}
}

// write writes nothing unless it can write all.
func (f files) write(dir string) (paths []string, err error) {
	names := slices.Sorted(maps.Keys(f))
	for _, name := range names {
		paths = append(paths, filepath.Join(dir, filepath.FromSlash(name)))
		if _, err := os.Lstat(paths[len(paths)-1]); err == nil {
			return nil, fmt.Errorf("%s is there already, and nothing is written over: name another folder", paths[len(paths)-1])
		}
	}
	for i, name := range names {
		if err := reports.WriteFile(paths[i], f[name]); err != nil {
			return nil, err
		}
	}
	copied := libraryDir + string(filepath.Separator)
	for i, written := range paths {
		if before, _, found := strings.Cut(written, copied); found {
			paths[i] = before + libraryDir // hundreds of files that nobody need look at
		}
	}
	return slices.Compact(paths), nil
}

// load reads an assignment that is not on the disk yet.
func (f files) load(ctx context.Context) (*assignment.Assignment, error) {
	dir, err := os.MkdirTemp("", "interleave-new-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if _, err := f.write(dir); err != nil {
		return nil, err
	}
	a, err := examine.Load(ctx, filepath.Join(dir, assignmentFile))
	for inner := errors.Unwrap(err); inner != nil && strings.Contains(err.Error(), "problem 1 ("); inner = errors.Unwrap(err) {
		err = inner // the user has written no file that the place could be in
	}
	return a, err
}

// New writes an assignment with one problem, and its handout.
func New(ctx context.Context, spec, style, dir string) ([]string, error) {
	all, name := files{}, spec
	if assignment.IsFolder(filepath.ToSlash(spec)) {
		absolute, err := filepath.Abs(spec)
		if err != nil {
			return nil, err
		}
		own, err := assignment.ReadSpec(filepath.Dir(absolute), filepath.Base(absolute))
		if err != nil {
			return nil, err
		}
		name = filepath.Base(absolute)
		spec = "./" + name + "-spec"
		all.add(spec, own)
	}
	// The least assignment tells what the full one should say.
	all[assignmentFile] = fmt.Appendf(nil, "[[problem]]\nname = %q\nspec = %q\nstyle = %q\npoints = 1\n", name, spec, style)
	a, err := all.load(ctx)
	if err != nil {
		return nil, err
	}
	if err := all.render(assignmentFile, "assignment.toml.txt", problemView{a.Problems[0], 1}); err != nil {
		return nil, err
	}
	if a, err = all.load(ctx); err != nil {
		return nil, err
	}
	given, err := handout(ctx, a)
	if err != nil {
		return nil, err
	}
	all.add("handout", given)
	return all.write(dir)
}

// Handout writes what students get for an assignment.
func Handout(ctx context.Context, file, dir string) ([]string, error) {
	a, err := examine.Load(ctx, file)
	if err != nil {
		return nil, err
	}
	given, err := handout(ctx, a)
	if err != nil {
		return nil, err
	}
	return given.write(dir)
}

func viewsOf(a *assignment.Assignment) (views []problemView) {
	for i, p := range a.Problems {
		views = append(views, problemView{p, i + 1})
	}
	return views
}

func skeletonsOf(a *assignment.Assignment) (skeletons files, err error) {
	skeletons = files{}
	for _, view := range viewsOf(a) {
		err = errors.Join(err, view.skeleton(skeletons))
	}
	return skeletons, err
}

func (f files) addHelpers(p *assignment.Problem) {
	for folder, sources := range p.Helpers {
		f.add(folder, sources)
	}
}

func handout(ctx context.Context, a *assignment.Assignment) (files, error) {
	given, err := skeletonsOf(a)
	if err == nil {
		given[assignmentFile], err = a.Handout()
	}
	var packages []string
	for _, view := range viewsOf(a) {
		given.add(a.SpecFolder(view.Problem), view.OwnSpec)
		given.addHelpers(view.Problem)
		packages = append(packages, view.MayImport()...)
		err = errors.Join(err, given.render(view.Folder()+"/grader_test.go", "grader_test.go.txt", view))
		if view.Helpers[view.Folder()] != nil {
			err = errors.Join(err, fmt.Errorf("helpers has %q, which is the folder for an answer: move the helper code", view.Folder()))
		}
	}
	err = errors.Join(err, given.addModule(ctx, packages))
	return given, errors.Join(err, given.render("README.md", "README.md.txt", map[string]any{"Name": text.Line(a.Name), "Problems": viewsOf(a)}))
}
