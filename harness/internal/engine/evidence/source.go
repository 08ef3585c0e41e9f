package evidence

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path"
	"strings"

	"github.com/interleave/interleave/reports"
)

// sources holds the files that have been read, by their paths.
type sources map[string]*file

type file struct {
	path      string
	lines     []string
	parsed    bool
	functions []reports.Function
}

// preloaded, if set, holds the text of all the files that are known.
var preloaded map[string][]byte

// Preload gives the text of a file, for a process that will not be able to open any. Call it before any check.
func Preload(path string, text []byte) {
	if preloaded == nil {
		preloaded = map[string][]byte{}
	}
	preloaded[path] = text
}

func (s sources) file(path string) *file {
	if s[path] == nil {
		text := preloaded[path]
		if preloaded == nil {
			text, _ = os.ReadFile(path) // an installed binary may have no sources at hand
		}
		s[path] = &file{path: path, lines: strings.Split(strings.ReplaceAll(string(text), "\r\n", "\n"), "\n")}
	}
	return s[path]
}

// line returns the text of a line without its indentation, or "".
func (f *file) line(number int) string {
	if number < 1 || number > len(f.lines) {
		return ""
	}
	return strings.TrimSpace(f.lines[number-1])
}

// functionAt returns the declared function that has the line, or nil.
func (f *file) functionAt(line int) *reports.Function {
	if !f.parsed {
		f.parse()
	}
	for i, function := range f.functions {
		if line >= function.Line && line < function.Line+len(function.Code) {
			return &f.functions[i]
		}
	}
	return nil
}

func (f *file) parse() {
	f.parsed = true
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, f.path, strings.Join(f.lines, "\n"), parser.SkipObjectResolution)
	if err != nil {
		return
	}
	for _, declaration := range syntax.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok {
			continue
		}
		name := function.Name.Name
		if function.Recv.NumFields() > 0 {
			receiver, _, _ := strings.Cut(types.ExprString(function.Recv.List[0].Type), "[")
			name = strings.TrimPrefix(receiver, "*") + "." + name
		}
		first, last := positions.PositionFor(function.Pos(), false).Line, positions.PositionFor(function.End(), false).Line
		f.functions = append(f.functions, reports.Function{Name: name, File: path.Base(f.path), Line: first, Code: f.lines[first-1 : last]})
	}
}

// resolve adds the text of the line, and takes the folder off the file's name.
func (s sources) resolve(source reports.Source) reports.Source {
	if source.File == "" {
		return source
	}
	return reports.Source{File: path.Base(source.File), Line: source.Line, Code: s.file(source.File).line(source.Line)}
}

// resolveAll makes the places of a counterexample fit to show.
func (s sources) resolveAll(c *reports.Counterexample) {
	for i := range c.Steps {
		c.Steps[i].Source, c.Steps[i].Stack = s.resolve(c.Steps[i].Source), s.calls(c.Steps[i].Stack)
	}
	for i := range c.Sites {
		c.Sites[i].Source = s.resolve(c.Sites[i].Source)
	}
}

// Site returns a site as reports show it, given the whole path of its file.
func Site(thread, what string, source reports.Source) reports.Site {
	return reports.Site{Thread: thread, What: what, Source: sources{}.resolve(source)}
}
