package starter

import (
	"fmt"
	"go/format"
	"go/token"
	"maps"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/harness/internal/grading/vet"
)

// problemView is a problem as the templates see it.
type problemView struct {
	*assignment.Problem
	number int
}

// Folder returns that of the skeleton, which must be fit for an import path.
func (p problemView) Folder() string {
	name := strings.ReplaceAll(p.Name, " ", "-")
	if module.CheckImportPath(handoutModule+"/"+name) != nil {
		return fmt.Sprint("problem-", p.number)
	}
	return name
}

// File returns the name of the skeleton's file, by which the grader knows it if the folder has another.
func (p problemView) File() string {
	if text.Fold(p.Folder()) != text.Fold(p.Name) {
		return text.Fold(p.Name) + ".go"
	}
	return p.Package() + ".go"
}

// Parameter returns what the skeleton's New takes besides a process, or "".
func (p problemView) Parameter() string {
	if p.Whole.Capacity > 0 || p.Outline.IsMeeting && !p.Mem() {
		return p.Size + " int"
	}
	return ""
}

// TakesAnyInt reports whether an answer may be given items that are not positive.
func (p problemView) TakesAnyInt() bool {
	return !p.Whole.Positive && slices.ContainsFunc(p.Outline.Methods, func(m graded.Method) bool { return len(m.Params) > 0 })
}

// MarksDoorway reports whether an answer must say where its doorway ends.
func (p problemView) MarksDoorway() bool {
	return slices.ContainsFunc(p.Checks, func(c assignment.Check) bool {
		return !c.Hidden && slices.Contains(c.Job.Fairness, graded.FirstComeFirstServed)
	})
}

// MayImport returns the packages of ours that an answer may need.
func (p problemView) MayImport() (paths []string) {
	if p.Style != assignment.Plain {
		paths = append(paths, vet.MemPath)
	}
	if p.Style != assignment.Mem && p.MarksDoorway() {
		paths = append(paths, vet.DoorwayPath)
	}
	return paths
}

// HelperPaths returns the import paths of the instructor's helper code.
func (p problemView) HelperPaths() (paths []string) {
	for _, folder := range slices.Sorted(maps.Keys(p.Helpers)) {
		paths = append(paths, handoutModule+"/"+folder)
	}
	return paths
}

// Mem reports whether the skeleton is written on harness/mem.
func (p problemView) Mem() bool {
	return p.Style == assignment.Mem || p.Style == "" && p.Outline.ByProcess
}

// Package returns the name of the skeleton's package.
func (p problemView) Package() string {
	if name := text.Fold(p.Name); token.IsIdentifier(name) && name != "main" && text.FileName(name) == name {
		return name
	}
	return "solution"
}

// Required returns a signature for each method that the problem requires. Of several that would do, it takes the first.
func (p problemView) Required() (signatures []string) {
	if p.Outline.Size != "" && p.Whole.Capacity == 0 {
		signatures = []string{p.Outline.Size + "() int"}
	}
	for _, method := range p.Outline.Methods {
		if slices.ContainsFunc(p.Whole.Methods, func(item string) bool { return strings.Split(item, "|")[0] == method.Name }) {
			signatures = append(signatures, signature(method))
		}
	}
	return signatures
}

// Optional returns the signatures of the methods that are checked if they are there.
func (p problemView) Optional() (signatures []string) {
	for _, method := range p.Outline.Methods {
		if s := signature(method); !slices.Contains(p.Required(), s) && !method.Optional && !slices.Contains(p.Whole.Ignored, method.Name) {
			signatures = append(signatures, s)
		}
	}
	return signatures
}

func signature(m graded.Method) string {
	params := slices.Clone(m.Params)
	for i, t := range params {
		params[i] = fmt.Sprintf("v%d %s", i+1, t)
		if len(params) == 1 {
			params[i] = "v " + t
		}
	}
	results := strings.Join(m.Results, ", ")
	if len(m.Results) > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace(fmt.Sprintf("%s(%s) %s", m.Name, strings.Join(params, ", "), results))
}

// Imported returns the skeleton's imports.
func (p problemView) Imported() (paths []string) {
	if p.Mem() {
		paths = append(paths, vet.MemPath)
	}
	if strings.Contains(strings.Join(p.Required(), " "), "spec.") {
		paths = append(paths, vet.SpecPath)
	}
	return paths
}

// Properties returns what points may be given for, with an example's number of them.
func (p problemView) Properties() string {
	names := p.Outline.Conditions
	if names == nil {
		names = []string{p.Outline.Property}
	}
	liveness := []string{"lock-free"}
	if !p.Returns() {
		liveness = []string{graded.DeadlockFree, graded.StarvationFree}
	}
	var parts []string
	for _, name := range slices.Concat(names, liveness) {
		parts = append(parts, fmt.Sprintf("%q = 5", name))
	}
	return strings.Join(parts, ", ")
}

func (p problemView) skeleton(into files) error {
	name := p.Folder() + "/" + p.File()
	err := into.render(name, "skeleton.go.txt", p)
	if err == nil {
		into[name], err = format.Source(into[name])
	}
	return err
}
