package assignment

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Version is the version of the assignment files that this release reads.
const Version = 1

const mostBytes = 1 << 20

// file is an assignment as it is written.
type file struct {
	Version    *int          `toml:"version,omitempty"`
	Name       string        `toml:"name,omitempty"`
	Seed       *uint64       `toml:"seed,omitempty"`
	Executions *int          `toml:"executions,omitempty"`
	Helpers    *[]string     `toml:"helpers,omitempty"`
	Limits     *limitsTable  `toml:"limits,omitempty"`
	Problems   []problemText `toml:"problem"`

	warning string
}

type limitsTable struct {
	CPUSeconds   *int `toml:"cpu_seconds,omitempty"`
	StallSeconds *int `toml:"stall_seconds,omitempty"`
	MemoryMB     *int `toml:"memory_mb,omitempty"`
	OutputMB     *int `toml:"output_mb,omitempty"`
}

type problemText struct {
	Name     string `toml:"name"`
	Spec     string `toml:"spec"`
	Style    string `toml:"style,omitempty"`
	Property string `toml:"property,omitempty"`
	// Points is a number, or a table by property.
	Points       any              `toml:"points,omitempty,inline"`
	Basics       *bool            `toml:"basics,omitempty"`
	Methods      *[]string        `toml:"methods,omitempty"`
	Ignore       []string         `toml:"ignore,omitempty"`
	Imports      *[]string        `toml:"imports,omitempty"`
	Helpers      *[]string        `toml:"helpers,omitempty"`
	Capacity     *int             `toml:"capacity,omitempty"`
	Positive     bool             `toml:"positive,omitempty"`
	Objects      *[]string        `toml:"objects,omitempty"`
	SingleWriter bool             `toml:"single_writer,omitempty"`
	SingleReader bool             `toml:"single_reader,omitempty"`
	Anonymous    bool             `toml:"anonymous,omitempty"`
	Roles        []roleText       `toml:"roles,omitempty,inline"`
	Values       map[string][]int `toml:"values,omitempty,inline"`
	Progress     string           `toml:"progress,omitempty"`
	// Fairness is a claim, or a list of them.
	Fairness any `toml:"fairness,omitempty,inline"`
	// Steps is a number, a formula, or a table of those by method. Adaptive is a number or a formula.
	Steps    any `toml:"steps,omitempty,inline"`
	Adaptive any `toml:"adaptive,omitempty"`
	searchText
	Checks []checkText `toml:"check,omitempty"`
}

type roleText struct {
	Methods []string `toml:"methods"`
	Count   int      `toml:"count"`
}

type searchText struct {
	Seed       *uint64 `toml:"seed,omitempty"`
	Executions *int    `toml:"executions,omitempty"`
	Processes  *int    `toml:"processes,omitempty"`
	System     *int    `toml:"system,omitempty"`
	Calls      *int    `toml:"calls,omitempty"`
	StepLimit  *int    `toml:"step_limit,omitempty"`
	Fill       *int    `toml:"fill,omitempty"`
	Crashes    *int    `toml:"crashes,omitempty"`
	Exhaustive *int    `toml:"exhaustive,omitempty"`
	Prove      *bool   `toml:"prove,omitempty"`
}

type checkText struct {
	Name     string `toml:"name,omitempty"`
	Property string `toml:"property,omitempty"`
	Points   any    `toml:"points"`
	Hidden   bool   `toml:"hidden,omitempty"`
	searchText
}

func read(path string) (*file, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w: name an assignment file; interleave new writes one", errors.Unwrap(err))
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, mostBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: name the assignment file first, and the submissions second", errors.Unwrap(err))
	case len(data) > mostBytes, bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return nil, errors.New("this is no assignment, which is TOML text of at most 1 MiB: name that first, and the submissions second")
	}
	parsed, err := parse(text.Decode(data))
	switch {
	case !text.Guessed(data):
	case err != nil:
		err = fmt.Errorf("%w. The file is not UTF-8, which may be the cause: save the file as UTF-8", err)
	default:
		parsed.warning, err = parsed.checkCodePage(text.Decode(data))
	}
	return parsed, err
}

// checkCodePage looks at the names in a file that had to be taken for Windows-1252. Comments do not matter.
func (f *file) checkCodePage(decoded []byte) (warning string, err error) {
	names := []string{f.Name}
	for _, p := range f.Problems {
		names = append(names, p.Name, p.Spec)
		for _, c := range p.Checks {
			names = append(names, c.Name)
		}
	}
	for _, name := range names {
		before, _, _ := bytes.Cut(decoded, []byte(name))
		switch line := 1 + bytes.Count(before, []byte("\n")); {
		case len(name) == utf8.RuneCountInString(name):
		case !text.LooksWestern(name):
			return "", fmt.Errorf("line %d is not UTF-8, and its code page cannot be told: save the file as UTF-8", line)
		case warning == "":
			warning = fmt.Sprintf("The assignment is not UTF-8, so it was read as Windows-1252, which gives %.80q on line %d. "+
				"If that is wrong, save it as UTF-8.", name, line)
		}
	}
	return warning, nil
}

func parse(data []byte) (*file, error) {
	// The version comes first, since a later one may have other keys.
	var head struct{ Version *int }
	if toml.Unmarshal(data, &head) == nil && head.Version != nil && *head.Version != Version {
		return nil, fmt.Errorf("it has version %d, and this release reads version %d: update interleave", *head.Version, Version)
	}
	f := &file{}
	err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(f)
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		return nil, unknownKey(&strict.Errors[0], data)
	}
	if fault, ok := errors.AsType[*toml.DecodeError](err); ok {
		return nil, badSyntax(fault, data)
	}
	return f, err
}

var tables = map[string]reflect.Type{
	"": reflect.TypeFor[file](), "limits": reflect.TypeFor[limitsTable](), "problem": reflect.TypeFor[problemText](),
	"problem.check": reflect.TypeFor[checkText](), "problem.roles": reflect.TypeFor[roleText](),
}

// keysOf returns the keys of a table, with their types.
func keysOf(table string) (keys []string, types []reflect.Type) {
	for _, field := range reflect.VisibleFields(tables[table]) {
		if key, _, _ := strings.Cut(field.Tag.Get("toml"), ","); key != "" {
			keys, types = append(keys, key), append(types, field.Type)
		}
	}
	return keys, types
}

// place splits a path into the innermost table that is known, and the key within it.
func place(path []string) (table, key string) {
	for i, part := range path {
		key = part
		if i == len(path)-1 || tables[strings.Join(path[:i+1], ".")] == nil {
			break
		}
		table = strings.Join(path[:i+1], ".")
	}
	return table, key
}

// lineOf returns a line of the file, counted from 1.
func lineOf(data []byte, row int) string {
	lines := strings.Split(string(data), "\n")
	return strings.TrimSpace(lines[min(max(row, 1), len(lines))-1])
}

func unknownKey(fault *toml.DecodeError, data []byte) error {
	line, _ := fault.Position()
	table, key := place(fault.Key())
	// The path leaves out inline tables, of which a problem has one kind with keys of ours.
	if before, _, _ := strings.Cut(lineOf(data, line), key); table == "problem" && strings.Contains(before, "{") {
		table = "problem.roles"
	}
	keys, _ := keysOf(table)
	remedy := text.Suggest(key, keys)
	for _, other := range []struct{ table, place string }{
		{"problem.check", "under [[problem.check]]"}, {"problem", "under [[problem]]"},
		{"limits", "under [limits]"}, {"", "at the top, before any table"},
	} {
		if keys, _ := keysOf(other.table); slices.Contains(keys, key) {
			remedy = "it belongs " + other.place
		}
	}
	return fmt.Errorf("line %d: there is no key %.60q here: %s", line, key, remedy)
}

var (
	assignedKey  = regexp.MustCompile(`^\s*(\w+)\s*=`)
	decimalComma = regexp.MustCompile(`=\s*\d+,\d`)
)

func badSyntax(fault *toml.DecodeError, data []byte) error {
	row, column := fault.Position()
	line := lineOf(data, row)
	reason := strings.TrimPrefix(fault.Error(), "toml: ")
	switch key := assignedKey.FindStringSubmatch(line); {
	case strings.ContainsAny(line, "“”„‘’«»"):
		reason = `these are typographic quotes: use straight ones, "`
	case decimalComma.MatchString(line):
		reason = "write a decimal point, not a comma"
	case key != nil && strings.Contains(reason, "cannot decode") && kindOf(key[1]) != "":
		reason = key[1] + " must be " + kindOf(key[1])
	case line == "[problem]" || line == "[problem.check]":
		reason = "write [" + line + "], with double brackets"
	case key != nil && !strings.ContainsAny(line, `"'`):
		reason += "; if it is text, put it in quotes"
	}
	return fmt.Errorf("line %d, column %d (%s): %s", row, column, text.Line(text.Clip(line, 80)), text.Line(reason))
}

// kindOf says in words what the value of a key must be.
func kindOf(key string) string {
	for _, table := range []string{"problem", "problem.check", "limits", ""} {
		keys, types := keysOf(table)
		i := slices.Index(keys, key)
		if i < 0 {
			continue
		}
		t := types[i]
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return map[reflect.Kind]string{
			reflect.String: "text in quotes", reflect.Int: "a whole number", reflect.Uint64: "a whole number, not negative",
			reflect.Bool: "true or false", reflect.Slice: "a list in square brackets", reflect.Map: "a table such as { Write = [0, 3] }",
		}[t.Kind()]
	}
	return ""
}

// Handout returns the assignment's file as students may see it: without comments and hidden checks.
func (a *Assignment) Handout() ([]byte, error) {
	public := *a.file
	public.Version, public.Name, public.Problems = new(Version), a.Name, nil
	for i, p := range a.file.Problems {
		whole := a.Problems[i].Whole
		p.Spec = a.SpecFolder(a.Problems[i])
		if whole.Steps == nil {
			p.Steps = nil
		}
		if whole.Adaptive == "" {
			p.Adaptive = nil
		}
		if whole.Progress != p.Progress {
			p.Progress = ""
		}
		if list, isList := p.Fairness.([]any); p.Fairness != nil && (!isList || len(list) > 0) {
			p.Fairness = append([]string{}, whole.Fairness...)
		}
		p.Checks = slices.DeleteFunc(slices.Clone(p.Checks), func(c checkText) bool { return c.Hidden })
		if p.Points == nil && len(p.Checks) == 0 {
			p.Points = 0
		}
		public.Problems = append(public.Problems, p)
	}
	return toml.Marshal(public)
}

// SpecFolder returns where the handout has a problem's own specification, which must not be where an answer goes.
func (a *Assignment) SpecFolder(p *Problem) string {
	if slices.ContainsFunc(a.Names(), func(name string) bool { return strings.EqualFold(name, path.Clean(p.Whole.Spec)) }) && p.OwnSpec != nil {
		return Aside(p.Whole.Spec)
	}
	return p.Whole.Spec
}

// Aside returns the folder that a specification moves to if an answer needs its own.
func Aside(folder string) string { return "./" + path.Clean(folder) + "-spec" }
