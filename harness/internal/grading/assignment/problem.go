package assignment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/engine/memory"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/spec"
)

var problemName = regexp.MustCompile(`^[\pL\pN]([\pL\pN _.-]{0,58}[\pL\pN])?$`)

// columns are those of grades.csv that are no problem's.
var columns = []string{"student", "id", "late", "total", "notes"}

func (t *problemText) resolve(dir string, inspect Inspector) (*Problem, error) {
	switch {
	case !problemName.MatchString(t.Name):
		return nil, errors.New("it needs a name that can be a folder's: up to 60 letters and digits, with - _ . or spaces between")
	case slices.Contains(columns, strings.ToLower(t.Name)):
		return nil, errors.New("that name is taken by a column of grades.csv: choose another")
	case t.Spec == "":
		return nil, fmt.Errorf("it needs a spec: %s, or a folder such as \"./bank\"", text.Suggest("", spec.Names()))
	}
	p := &Problem{Name: t.Name, Whole: graded.Job{Name: t.Name, Object: graded.Object{Spec: t.Spec}}}
	validate := func(job *graded.Job) error { return job.Validate(nil) }
	if IsFolder(t.Spec) {
		var err error
		if p.OwnSpec, err = ReadSpec(dir, t.Spec); err == nil {
			p.Outline, err = inspect(p.OwnSpec, nil)
		}
		if err != nil {
			return nil, fmt.Errorf("spec %q: %w", t.Spec, err)
		}
		validate = func(job *graded.Job) error {
			_, err := inspect(p.OwnSpec, job)
			return err
		}
	} else if s := spec.Lookup(t.Spec); s != nil {
		p.Outline = graded.Describe(s)
	} else {
		return nil, fmt.Errorf("there is no built-in spec %.60q (a folder of your own begins with ./): %s", t.Spec, text.Suggest(t.Spec, spec.Names()))
	}
	var err error
	if p.Helpers, err = ReadHelpers(dir, *cmp.Or(t.Helpers, new([]string))); err != nil {
		return nil, err
	}
	for _, step := range []func(*Problem) error{t.readStyle, t.readSize, t.readMethods, t.readClaims, t.readFairness, t.readChecks} {
		if err := step(p); err != nil {
			return nil, err
		}
	}
	if err := validate(&p.Whole); err != nil {
		return nil, err
	}
	for _, c := range p.Checks {
		if err := validate(&c.Job); err != nil {
			return nil, fmt.Errorf("check %q: %w", c.Name, err)
		}
	}
	return p, nil
}

// IsFolder reports whether a problem's spec is the instructor's own.
func IsFolder(spec string) bool { return strings.Contains(spec, "/") }

// ReadSpec returns the Go files of a package of the instructor's, which is in a folder below dir.
func ReadSpec(dir, folder string) (map[string][]byte, error) {
	if !filepath.IsLocal(folder) || filepath.Clean(folder) == "." {
		return nil, errors.New("the folder must be below that of the assignment, so that it can be handed out: move it there")
	}
	entries, err := os.ReadDir(filepath.Join(dir, folder))
	if err != nil {
		return nil, fmt.Errorf("%w: name the folder of a Go package", err)
	}
	files := map[string][]byte{}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") && name[0] != '.' {
			data, err := os.ReadFile(filepath.Join(dir, folder, name))
			if err != nil {
				return nil, err
			}
			files[name] = text.Decode(data)
		}
	}
	if len(files) == 0 {
		return nil, errors.New("the folder has no Go files: put the package there")
	}
	return files, nil
}

// ReadHelpers returns the files of the instructor's helper packages, by folder.
func ReadHelpers(dir string, folders []string) (helpers map[string]map[string][]byte, err error) {
	helpers = map[string]map[string][]byte{}
	for _, folder := range folders {
		if helpers[filepath.ToSlash(filepath.Clean(folder))], err = ReadSpec(dir, folder); err != nil {
			return nil, fmt.Errorf("helpers %.60q: %w", folder, err)
		}
	}
	return helpers, nil
}

func (t *problemText) readSize(p *Problem) error {
	const largest = 5000
	p.Whole.Positive = t.Positive
	switch {
	case t.Capacity != nil && p.OwnSpec == nil && p.Outline.Size == "":
		return fmt.Errorf("%s has no capacity: leave that key out, or use bounded-queue or semaphore", t.Spec)
	case t.Capacity != nil && (*t.Capacity < 1 || *t.Capacity > largest):
		return fmt.Errorf("capacity is %d: it must be from 1 to %d", *t.Capacity, largest)
	case t.Capacity != nil:
		p.Size, p.Whole.Capacity = "capacity", *t.Capacity
	case p.Outline.Size != "":
		p.Size = "capacity"
	case p.Outline.IsMeeting:
		p.Size, p.SizeNeeded = "n", t.System == nil
	}
	return nil
}

func oneOf(key, value string, known ...string) error {
	if slices.Contains(known, value) {
		return nil
	}
	return fmt.Errorf("%s cannot be %.60q: %s", key, value, text.Suggest(value, known))
}

func (t *problemText) readStyle(p *Problem) (err error) {
	p.Style = t.Style
	if t.Style != "" {
		err = oneOf("style", t.Style, Mem, Plain)
	}
	o := &p.Whole.Object
	o.SingleWriter, o.SingleReader, o.Anonymous = t.SingleWriter, t.SingleReader, t.Anonymous
	proves := func(k searchText) bool { return k.Prove != nil && *k.Prove }
	if proves(t.searchText) || slices.ContainsFunc(t.Checks, func(c checkText) bool { return proves(c.searchText) }) {
		if p.Style == Plain {
			return errors.New(`prove is for style "mem": use exhaustive for plain Go`)
		}
		p.Style = Mem
	}
	if t.Objects != nil || o.SingleWriter || o.SingleReader || o.Anonymous {
		if p.Style == Plain {
			return errors.New(`objects, single_writer, single_reader and anonymous are rules for style "mem": narrow imports instead`)
		}
		p.Style = Mem
	}
	if t.Objects != nil {
		o.Objects = append([]string{}, *t.Objects...)
	}
	for _, kind := range o.Objects {
		err = cmp.Or(err, oneOf("an item of objects", kind, memory.KindNames[:]...))
	}
	if t.Imports != nil {
		p.Imports = append([]string{}, *t.Imports...)
	}
	for _, path := range p.Imports {
		err = cmp.Or(err, vet.MayAllow(path))
	}
	return err
}

// essentials are the methods that make the object, where those are not all that its specification has.
var essentials = map[string][]string{
	"counter":        {"Increment|Add", "Read|Add"},
	"queue":          {"Enqueue", "Dequeue|Take"},
	"bounded-queue":  {"TryEnqueue|Put", "Dequeue|Take"},
	"stack":          {"Push", "Pop"},
	"priority-queue": {"Insert", "RemoveMin"},
	"set":            {"Add", "Remove", "Contains"},
	"map":            {"Load", "Store", "Delete|LoadAndDelete"},
	"mutex":          {"Lock", "Unlock"},
	"rwlock":         {"RLock", "RUnlock", "Lock", "Unlock"},
	"semaphore":      {"Acquire", "Release"},
}

func (p *Problem) methodNames() (names []string) {
	for _, method := range p.Outline.Methods {
		if !method.Optional {
			names = append(names, method.Name)
		}
	}
	return names
}

func (t *problemText) readMethods(p *Problem) (err error) {
	o, all := &p.Whole.Object, p.methodNames()
	known := func(key string, names []string) {
		for _, name := range names {
			err = cmp.Or(err, oneOf("a method in "+key, name, all...))
		}
	}
	known("ignore", t.Ignore)
	required := all
	if usual := essentials[t.Spec]; usual != nil {
		required = usual
	}
	if t.Methods != nil {
		required = *t.Methods
	}
	for _, item := range required {
		either := strings.Split(item, "|")
		known("methods", either)
		either = slices.DeleteFunc(either, func(name string) bool { return slices.Contains(t.Ignore, name) })
		if len(either) > 0 {
			o.Methods = append(o.Methods, strings.Join(either, "|"))
		} else if t.Methods != nil {
			err = cmp.Or(err, fmt.Errorf("%s is both in methods and in ignore: take it out of one", item))
		}
	}
	o.Ignored = t.Ignore
	for _, role := range t.Roles {
		known("roles", role.Methods)
		o.Roles = append(o.Roles, graded.Role(role))
	}
	o.Values = map[string][2]int{}
	for _, name := range slices.Sorted(maps.Keys(t.Values)) {
		const widest, largest = 1000, 1 << 30
		known("values", []string{name})
		if ends := t.Values[name]; len(ends) == 2 && -largest < ends[0] && ends[0] <= ends[1] && ends[1] < largest && ends[1]-ends[0] < widest {
			o.Values[name] = [2]int(ends)
		} else {
			err = cmp.Or(err, fmt.Errorf("the values of %s are %v: write the least and the greatest of at most %d, as in [0, 3]", name, ends, widest))
		}
	}
	return err
}

func (t *problemText) readClaims(p *Problem) (err error) {
	claims := &p.Whole.Claims
	claims.Property, claims.Progress = cmp.Or(t.Property, p.Outline.Property), t.Progress
	err = oneOf("property", claims.Property, p.historyProperties()...)
	if t.Progress != "" {
		err = cmp.Or(err, oneOf("progress", t.Progress, graded.Progresses...))
	}
	formula := func(key string, value any, letters string) string {
		written := fmt.Sprint(value)
		if _, fault := graded.ParseFormula(written, letters); fault != nil {
			err = cmp.Or(err, fmt.Errorf("%s: %w", key, fault))
		}
		return written
	}
	if byMethod, ok := t.Steps.(map[string]any); ok {
		claims.Steps = map[string]string{}
		for _, name := range slices.Sorted(maps.Keys(byMethod)) {
			err = cmp.Or(err, oneOf("a method in steps", name, p.methodNames()...))
			claims.Steps[name] = formula("steps", byMethod[name], "nk")
		}
	} else if t.Steps != nil {
		claims.Steps = map[string]string{"": formula("steps", t.Steps, "nk")}
	}
	if t.Adaptive != nil {
		claims.Adaptive = formula("adaptive", t.Adaptive, "k")
	}
	p.Whole.Seed = 1
	return cmp.Or(err, t.applyTo(&p.Whole.Search))
}

func (t *searchText) applyTo(s *graded.Search) (err error) {
	set := func(key string, given, setting *int) {
		if given == nil {
			return
		}
		*setting = *given
		if *given < 1 {
			err = cmp.Or(err, fmt.Errorf("%s is %d: it must be at least 1", key, *given))
		}
	}
	set("executions", t.Executions, &s.Executions)
	set("processes", t.Processes, &s.Processes)
	set("system", t.System, &s.System)
	set("calls", t.Calls, &s.Calls)
	set("step_limit", t.StepLimit, &s.StepLimit)
	set("exhaustive", t.Exhaustive, &s.Exhaustive)
	if t.Exhaustive != nil && t.Executions == nil {
		s.Executions = 0 // a budget for sampling would leave it unfinished
	}
	s.Prove = *cmp.Or(t.Prove, &s.Prove)
	s.Seed, s.Fill, s.Crashes = *cmp.Or(t.Seed, &s.Seed), cmp.Or(t.Fill, s.Fill), cmp.Or(t.Crashes, s.Crashes)
	return err
}
