package build

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/interleave/interleave/harness/internal/gomodel/instrument"
)

// Suite says which tests to build, so that their schedules can be searched.
type Suite struct {
	Dir      string
	Patterns []string
	// Tags are build tags, with commas between them.
	Tags string
	// Debug builds for a debugger.
	Debug bool
}

// TestPackage is a package that has tests.
type TestPackage struct {
	Path, Dir string
	// HasMain is set if it has a TestMain.
	HasMain bool

	name      string
	mutex     sync.Mutex
	asItIs    string
	workspace *workspace
	flags     []string
}

// Tests instruments the packages of the suite, and gives use those that have tests.
func Tests(ctx context.Context, suite Suite, use func([]*TestPackage) error) error {
	a := &testArguments{dir: suite.Dir, patterns: suite.Patterns}
	flags := []string{"-ldflags=-s -w"}
	if suite.Debug {
		flags = []string{"-gcflags=all=-N -l"}
	}
	if suite.Tags != "" {
		a.selecting = []string{"-tags=" + suite.Tags}
	}
	return withTests(ctx, a, true, func(w *workspace, roots []*packages.Package) error {
		tested := testedPackages(roots)
		for _, pkg := range tested {
			pkg.workspace, pkg.flags = w, slices.Concat(flags, a.selecting)
		}
		return use(tested)
	})
}

// Compile builds the package's tests, and returns the path of the executable. Several packages may be compiled at once.
func (p *TestPackage) Compile(ctx context.Context) (string, error) {
	path, err := p.compile(ctx, p.workspace, "instrumented")
	if err == nil || ctx.Err() != nil {
		return path, err
	}
	if _, plainly := p.CompileAsItIs(ctx); plainly != nil {
		return "", p.workspace.compileError(strings.Split(plainly.Error(), "\n"))
	}
	return "", &InstrumentError{err}
}

// CompileAsItIs is [TestPackage.Compile] with nothing instrumented.
func (p *TestPackage) CompileAsItIs(ctx context.Context) (string, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.asItIs != "" {
		return p.asItIs, nil
	}
	w := *p.workspace
	w.replaced, w.generated = map[string]string{}, map[string][]byte{}
	var err error
	if w.temp, err = os.MkdirTemp(w.temp, ""); err != nil {
		return "", err
	}
	if err := w.write(); err != nil {
		return "", err
	}
	path, err := p.compile(ctx, &w, "as it is")
	if err == nil {
		p.asItIs = path
	}
	return path, err
}

func (p *TestPackage) compile(ctx context.Context, w *workspace, kind string) (string, error) {
	dir := filepath.Join(w.cache, programs, digest(append([]string{p.Dir, kind}, p.flags...)...))
	reuse(dir)
	path := filepath.Join(dir, p.name+".test.exe")
	_, err := output(w.command(ctx, "test", slices.Concat([]string{"-c", "-vet=off", "-o", path}, p.flags, []string{p.Path})...))
	return path, err
}

func testedPackages(roots []*packages.Package) (tested []*TestPackage) {
	for _, root := range roots {
		path := strings.TrimSuffix(root.PkgPath, "_test")
		if !strings.HasSuffix(root.ID, " ["+path+".test]") || len(root.GoFiles) == 0 {
			continue
		}
		i := slices.IndexFunc(tested, func(p *TestPackage) bool { return p.Path == path })
		if i < 0 {
			i, tested = len(tested), append(tested, &TestPackage{Path: path, Dir: filepath.Dir(root.GoFiles[0]), name: strings.TrimSuffix(root.Name, "_test")})
		}
		tested[i].HasMain = tested[i].HasMain || mentions(root, "func TestMain(")
	}
	slices.SortFunc(tested, func(a, b *TestPackage) int { return strings.Compare(a.Path, b.Path) })
	return tested
}

// addExplorer links the tests with what it takes to search the schedules of a test body.
func (w *workspace) addExplorer(roots []*packages.Package) error {
	for _, pkg := range testedPackages(roots) {
		w.generated[filepath.Join(pkg.Dir, "interleave_explorer_test.go")] = fmt.Appendf(nil,
			"package %s_test\n\nimport _ %q\n", pkg.name, instrument.Module+"/"+instrument.Mapped+"/explorer")
	}
	return w.overlayTesting()
}

// mayCallExplore reports whether any of the code may call harness.Explore. Other tests need not wait for all that
// depends on package testing to be compiled again.
func mayCallExplore(roots []*packages.Package) bool {
	for pkg := range packages.Postorder(roots) {
		if underTest(pkg) && pkg.Imports[libraryPath+"/harness"] != nil && mentions(pkg, "Explore") {
			return true
		}
	}
	return false
}

func mentions(pkg *packages.Package, words string) bool {
	return slices.ContainsFunc(pkg.GoFiles, func(path string) bool {
		text, _ := os.ReadFile(path) // the build will say what is wrong with it
		return bytes.Contains(text, []byte(words))
	})
}
