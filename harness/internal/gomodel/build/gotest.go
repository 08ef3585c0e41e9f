package build

import (
	"context"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// valueFlags are the flags of go test that take a value.
var valueFlags = strings.Fields(`C asmflags bench benchtime blockprofile blockprofilerate buildmode compiler count covermode
	coverpkg coverprofile cpu cpuprofile exec fuzz fuzzminimizetime fuzztime gccgoflags gcflags installsuffix ldflags list
	memprofile memprofilerate mod modfile mutexprofile mutexprofilefraction o outputdir overlay p parallel pgo pkgdir run
	shuffle skip tags timeout toolexec trace vet`)

// testArguments are those of go test, taken apart.
type testArguments struct {
	dir string
	// before and after are the arguments around the patterns.
	before, patterns, after []string
	// selecting are the flags that decide which files are built, and resolving those that decide where modules are.
	selecting, resolving []string
}

func parseTestArguments(dir string, args []string) (*testArguments, error) {
	a := &testArguments{dir: dir}
	kept := &a.before
	for i := 0; i < len(args); i++ {
		arg := args[i]
		name, value, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		switch isFlag := strings.HasPrefix(arg, "-"); {
		case isFlag && (name == "args" || name == ""):
			a.after = append(a.after, args[i:]...)
			return a, nil
		case !isFlag && len(a.after) == 0:
			a.patterns, kept = append(a.patterns, arg), &a.after
			continue
		case !isFlag:
			name = ""
		case !joined && i+1 < len(args) && (slices.Contains(valueFlags, strings.TrimPrefix(name, "test.")) || name == "rapid.seed"):
			i++
			value, arg = args[i], arg+"="+args[i]
		}
		switch name {
		case "cover", "covermode", "coverpkg", "coverprofile", "overlay":
			return nil, fmt.Errorf("-%s cannot be combined with instrumentation: use it with plain go test", name)
		case "C":
			a.dir = value
			if !filepath.IsAbs(value) {
				a.dir = filepath.Join(dir, value)
			}
		case "mod", "modfile":
			a.resolving = append(a.resolving, strings.Replace(arg, "mod=mod", "mod=readonly", 1))
		case "tags", "race", "msan", "asan":
			a.selecting, *kept = append(a.selecting, arg), append(*kept, arg)
		case "trimpath": // reports need the paths, to quote the source
		default:
			*kept = append(*kept, arg)
		}
	}
	return a, nil
}

// Test instruments the packages that the arguments of go test name, and gives run the command that tests them.
func Test(ctx context.Context, dir string, args []string, run func(*exec.Cmd) error) error {
	a, err := parseTestArguments(dir, args)
	if err != nil {
		return err
	}
	return withTests(ctx, a, false, func(w *workspace, roots []*packages.Package) error {
		// The workspace has more modules than the user's, so a pattern might match more in it.
		var paths []string
		for _, root := range roots {
			if len(a.patterns) > 0 && root.ID == root.PkgPath && !strings.HasSuffix(root.ID, ".test") {
				paths = append(paths, root.PkgPath)
			}
		}
		cmd := w.command(ctx, "test", slices.Concat([]string{"-vet=off"}, a.before, paths, a.after)...)
		cmd.Env = append(cmd.Env, codemap.UnsearchedVariable+"="+strings.Join(unsearched(roots), string(filepath.ListSeparator)))
		return run(cmd)
	})
}

// withTests gives use a workspace in which the packages and their tests are instrumented.
func withTests(ctx context.Context, a *testArguments, explore bool, use func(*workspace, []*packages.Package) error) error {
	w, err := open(ctx, a.dir, nil)
	if err != nil {
		return err
	}
	defer w.close()
	load := w.loadModule
	if !w.inModule() && (w.GOWORK == "" || w.GOWORK == "off") {
		load = w.loadStandalone
	}
	q := query{patterns: a.patterns, flags: slices.Concat(a.selecting, a.resolving), tests: true}
	if len(q.patterns) == 0 {
		q.patterns = []string{"."}
	}
	roots, err := load(ctx, q)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(roots, func(root *packages.Package) bool { return root.PkgPath == "command-line-arguments" }) {
		return fmt.Errorf("%s names files: name the package's folder, and pick tests with -run", strings.Join(a.patterns, " "))
	}
	if explore || mayCallExplore(roots) {
		if err := w.addExplorer(roots); err != nil {
			return err
		}
	}
	if err := w.addStandIns(); err != nil {
		return err
	}
	if _, err := w.analyse(ctx, roots, a.selecting, true); err != nil {
		return err
	}
	if err := w.write(); err != nil {
		return err
	}
	return use(w, roots)
}

// unsearched returns the folders of the packages whose tests do not import the harness.
func unsearched(roots []*packages.Package) (dirs []string) {
	searches := map[string]bool{}
	for _, root := range roots {
		for pkg := range packages.Postorder([]*packages.Package{root}) {
			searches[root.Dir] = searches[root.Dir] || pkg.PkgPath == libraryPath+"/harness"
		}
	}
	for _, dir := range slices.Sorted(maps.Keys(searches)) {
		if !searches[dir] {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}
