package evidence

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports"
)

// literalSuffix ends the name that the runtime has for a function literal, or for the body of a range over a function.
var literalSuffix = regexp.MustCompile(`(\.(func|gowrap|deferwrap)\d+|-range\d+)(\.\d+)*$`)

// calls returns a stack as reports show it, without the function literals that only the instrumenter or the compiler wrote.
func (s sources) calls(stack []reports.Frame) (shown []reports.Frame) {
	for i, frame := range stack {
		file, isLiteral := s.file(frame.File), literalSuffix.MatchString(frame.Function)
		beginsGoroutine := i == 0 && len(stack) > 1 && strings.HasPrefix(file.line(frame.Line), "go ")
		inCallersLine := i > 0 && stack[i-1].File == frame.File && stack[i-1].Line == frame.Line
		if isLiteral && (beginsGoroutine || inCallersLine && len(shown) > 0) {
			continue
		}
		name := shortName(frame.Function)
		if f := file.functionAt(frame.Line); f != nil {
			name = f.Name
		}
		if isLiteral {
			name = "func in " + name
		}
		shown = append(shown, reports.Frame{Function: name, File: path.Base(frame.File), Line: frame.Line})
	}
	return shown
}

// shortName turns "example.com/m.(*Map[...]).Load.func1" into "Map.Load".
func shortName(function string) string {
	function = strings.NewReplacer("[...]", "", "(*", "", ")", "").Replace(function)
	_, name, _ := strings.Cut(path.Base(literalSuffix.ReplaceAllString(function, "")), ".")
	return name
}

// functions returns the source of the functions that the steps and the sites are in, while those have whole paths.
func (s sources) functions(c *reports.Counterexample) (functions []reports.Function) {
	const mostLines = 3000
	var places []reports.Source
	for _, site := range c.Sites {
		places = append(places, site.Source)
	}
	for _, step := range slices.Backward(c.Steps) {
		places = append(places, step.Source)
	}
	seen, lines := map[*reports.Function]bool{}, 0
	for _, place := range places {
		if f := s.file(place.File).functionAt(place.Line); f != nil && !seen[f] && lines+len(f.Code) <= mostLines {
			functions, seen[f], lines = append(functions, *f), true, lines+len(f.Code)
		}
	}
	slices.Reverse(functions)
	return functions
}
