package intake

import (
	"cmp"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Package is an answer, or a package that it imports from the student's work or from the instructor.
type Package struct {
	Files map[string][]byte
	// Imports holds, by import path, the place of each such package in the list that this one is in.
	Imports map[string]int
	// Supplied marks the instructor's helper code.
	Supplied bool
}

// Library says what an answer may import besides the student's own packages.
type Library struct {
	// Supplied holds the instructor's helper packages, by folder. They win over a student's copies.
	Supplied map[string]map[string][]byte
	// Has reports whether an import path is one of Go's or ours.
	Has func(path string) bool
}

// linker follows imports. Students name their modules freely, and platforms flatten their folders, so
// it goes by go.mod only where there is one.
type linker struct {
	*Work
	Library
	packages []Package
	// places has the folder of each package, and for one that shares its folder, a colon and its name.
	places []string
}

// link returns the answer, and after it all that it imports.
func (w *Work) link(answer candidate, library Library) []Package {
	l := linker{Work: w, Library: library}
	l.add(path.Dir(answer.files[0]), Package{Files: w.contents(answer.files)})
	for i := 0; i < len(l.packages); i++ {
		for _, imported := range importsOf(l.packages[i].Files) {
			place, found := l.resolve(i, imported)
			if found.Files != nil {
				target := l.add(place, found)
				l.packages[i].Imports[imported] = target
			}
		}
	}
	return l.packages
}

func (l *linker) add(place string, p Package) int {
	if !slices.Contains(l.places, place) {
		p.Imports = map[string]int{}
		l.places, l.packages = append(l.places, place), append(l.packages, p)
	}
	return slices.Index(l.places, place)
}

func importsOf(files map[string][]byte) (paths []string) {
	for name, source := range files {
		f, _ := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly) // vetting reports what is wrong
		for _, spec := range f.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			paths = append(paths, imported)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(paths)))
}

// resolve returns the package that one of the list means by an import path. It has no files if there is none.
func (l *linker) resolve(importer int, imported string) (place string, found Package) {
	if l.Has(imported) {
		return "", found
	}
	for _, folder := range slices.Sorted(maps.Keys(l.Supplied)) {
		if strings.HasSuffix(imported, "/"+folder) {
			return "/" + folder, Package{Files: l.Supplied[folder], Supplied: true}
		}
	}
	from, _, _ := strings.Cut(l.places[importer], ":")
	folders := l.folders()
	if folder := l.folderOf(imported, from, folders); folder != "" {
		return folder, Package{Files: l.contents(folders[folder])}
	}
	name := text.Fold(path.Base(imported))
	beside := slices.DeleteFunc(folders[from], func(file string) bool { return text.Fold(packageOf(l.Files[file])) != name })
	own := l.packages[importer].Files
	stays := slices.ContainsFunc(slices.Collect(maps.Values(own)), func(source []byte) bool { return text.Fold(packageOf(source)) != name })
	if len(beside) == 0 || !stays || !strings.Contains(imported, "/") {
		return "", found
	}
	for _, file := range beside {
		delete(own, path.Base(file))
	}
	return from + ":" + name, Package{Files: l.contents(beside)}
}

// folderOf returns the other folder that an import path names, or "".
func (l *linker) folderOf(imported, from string, folders map[string][]string) string {
	var exact, similar []string
	if strings.HasPrefix(imported, ".") {
		exact = append(exact, path.Join(from, imported))
	}
	for root, module := range l.modules {
		if rest, ok := strings.CutPrefix(imported+"/", module+"/"); ok {
			exact = append(exact, path.Join(root, rest))
		}
	}
	for folder := range folders {
		if strings.Contains(imported, "/") && sharedEnd(folder, imported) > 0 {
			similar = append(similar, folder)
		}
	}
	for _, found := range [][]string{exact, similar} {
		found = slices.DeleteFunc(found, func(folder string) bool { return folders[folder] == nil || folder == from })
		if len(found) > 0 {
			return slices.MaxFunc(found, func(a, b string) int {
				return cmp.Or(sharedEnd(a, imported)-sharedEnd(b, imported), sharedStart(a, from)-sharedStart(b, from),
					len(b)-len(a), cmp.Compare(b, a))
			})
		}
	}
	return ""
}

func sharedStart(a, b string) int { return shared(strings.Split(a, "/"), strings.Split(b, "/")) }

func sharedEnd(a, b string) int {
	first, second := strings.Split(a, "/"), strings.Split(b, "/")
	slices.Reverse(first)
	slices.Reverse(second)
	return shared(first, second)
}

// shared counts the parts with which two paths begin alike.
func shared(a, b []string) (n int) {
	for n < min(len(a), len(b)) && strings.EqualFold(a[n], b[n]) {
		n++
	}
	return n
}

func packageOf(source []byte) string {
	if m := clause.FindSubmatch(source); m != nil {
		return string(m[1])
	}
	return ""
}
