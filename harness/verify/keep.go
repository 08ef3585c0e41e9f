package verify

import (
	"fmt"
	"go/format"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
	"github.com/interleave/interleave/harness/internal/gomodel/invent"
	"github.com/interleave/interleave/harness/internal/gomodel/survey"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec/history"
)

// WriteTests writes a Go file with a test for each violation, and returns how many it has. A test tries the
// schedules of the violation's calls, so it passes once the fault is mended. A violation that calls unexported
// methods gets none. With no tests, nothing is written.
func (f *Findings) WriteTests(path string) (tests int, err error) {
	if f.program == nil {
		return 0, nil
	}
	name, inside := f.program.packageAt(filepath.Dir(path))
	imports := map[string]string{"testing": "testing", "harness": instrument.Module + "/harness", "generators": instrument.Module + "/generators"}
	var body strings.Builder
	taken := map[string]int{}
	for _, result := range f.Results {
		recipe, violated := f.recipes[result]
		if !violated || slices.ContainsFunc(result.Counterexample.Methods, func(m string) bool { return !token.IsExported(m) }) {
			continue
		}
		constructor, needed := recipe.Function(inside)
		maps.Copy(imports, needed)
		body.WriteString(testOf(result, nameOfTest(result, taken), constructor))
		tests++
	}
	if tests == 0 {
		return 0, nil
	}
	if strings.Contains(body.String(), "history.List") || strings.Contains(body.String(), "history.Int") {
		imports["history"] = instrument.Module + "/spec/history"
	}
	text, err := format.Source([]byte("package " + name + "\n\n" + importBlock(imports) + body.String()))
	if err != nil {
		return 0, err
	}
	return tests, reports.WriteFile(path, text)
}

// packageAt returns the name for a test file in the folder, and whether that is the checked package itself.
func (p *program) packageAt(dir string) (name string, inside bool) {
	here, _ := os.Stat(dir) // SameFile takes what is missing for different
	there, _ := os.Stat(p.dir)
	if p.path == "" && os.SameFile(here, there) {
		return p.pkg.Name(), true
	}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".go") {
			continue
		}
		if file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, entry.Name()), nil, parser.PackageClauseOnly); err == nil {
			return strings.TrimSuffix(file.Name.Name, "_test") + "_test", false
		}
	}
	return p.pkg.Name() + "_test", false
}

func importBlock(imports map[string]string) string {
	var standard, others string
	for name, path := range imports {
		line := strconv.Quote(path) + "\n"
		if name != filepath.Base(path) {
			line = name + " " + line
		}
		if first, _, _ := strings.Cut(path, "/"); strings.Contains(first, ".") {
			others += line
		} else {
			standard += line
		}
	}
	return "import (\n" + standard + "\n" + others + ")\n" // formatting sorts them
}

var nonWord = regexp.MustCompile(`[^\pL\pN]+`)

func nameOfTest(result *reports.Result, taken map[string]int) string {
	_, words, _ := strings.Cut(result.Name, ".")
	words, _, _ = strings.Cut(words, ";")
	name := "Test" + strings.ToUpper(words[:1]) + nonWord.ReplaceAllString(words[1:], "")
	taken[name]++
	if taken[name] > 1 {
		return name + "_" + strconv.Itoa(taken[name])
	}
	return name
}

func testOf(result *reports.Result, name, constructor string) string {
	replay := result.Counterexample.Replay
	comments := map[string]string{}
	for _, op := range result.Counterexample.Timeline.Ops {
		text, _, _ := strings.Cut(op.Text, ") = ")
		comments[op.Name+op.Arg.String()] = " // " + strings.TrimSuffix(text, ")") + ")"
		if text == op.Text {
			comments[op.Name+op.Arg.String()] = " // " + text
		}
	}
	list := func(calls []reports.ReplayCall) string {
		text := "{\n"
		for _, c := range calls {
			text += fmt.Sprintf("{Process: %d, Op: %q%s},%s\n", c.Process, c.Op, argumentOf(c.Arg), comments[c.Op+c.Arg.String()])
		}
		return text + "},\n"
	}
	workload := fmt.Sprintf("N: %d, Entropy: %d,\n", replay.N, replay.Entropy)
	if len(replay.Before) > 0 {
		workload += "Before: []generators.Call" + list(replay.Before)
	}
	workload += "Processes: [][]generators.Call{\n"
	for _, calls := range replay.Processes {
		workload += list(calls)
	}
	workload += "},\n"
	if len(replay.After) > 0 {
		workload += "After: []generators.Call" + list(replay.After)
	}
	var options string
	for _, method := range survey.MethodsOf(replay) {
		if method != invent.Sleep && method != invent.Cancel {
			options += strconv.Quote(method) + ", "
		}
	}
	options = "harness.Methods(" + strings.TrimSuffix(options, ", ") + ")"
	if waived, _ := strconv.ParseBool(replay.Origin.Settings[waivedSetting]); waived {
		options += ", harness.WaiveRaces()"
	}
	return fmt.Sprintf("\n// These calls broke the property %s. Run the test with `interleave test`.\nfunc %s(t *testing.T) {\n"+
		"build := %s\nharness.CheckType(t, build, %s, harness.Workloads(generators.Workload{\n%s}))\n}\n",
		result.Property, name, constructor, options, workload)
}

func argumentOf(arg history.Value) string {
	var items []string
	for _, item := range arg.Items() {
		items = append(items, fmt.Sprintf("history.Int(%d)", item.Int()))
	}
	switch arg.Kind() {
	case history.KindList:
		return ", Arg: history.List(" + strings.Join(items, ", ") + ")"
	case history.KindInt:
		return fmt.Sprintf(", Arg: history.Int(%d)", arg.Int())
	default:
		return ""
	}
}
