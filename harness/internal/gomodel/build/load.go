package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// CompileError is a fault in the user's code, as opposed to one of the build.
type CompileError struct {
	// Messages are the compiler's, most often of the form "file.go:3:1: what is wrong".
	Messages []string
}

func (e *CompileError) Error() string {
	const mostShown = 10
	text := "the code does not compile:\n  " + strings.Join(e.Messages[:min(len(e.Messages), mostShown)], "\n  ")
	if more := len(e.Messages) - mostShown; more > 0 {
		text += fmt.Sprintf("\n  and %d more", more)
	}
	return text
}

// compileError makes the messages relative to the workspace's folder.
func (w *workspace) compileError(messages []string) *CompileError {
	e := &CompileError{}
	for _, message := range messages {
		message = strings.ReplaceAll(message, w.dir+string(filepath.Separator), "")
		message = strings.TrimPrefix(strings.TrimPrefix(message, "-: "), "./")
		if message != "" && !strings.HasPrefix(message, "# ") && !slices.Contains(e.Messages, message) {
			e.Messages = append(e.Messages, message)
		}
	}
	return e
}

// query says which packages to load.
type query struct {
	patterns, flags []string
	tests           bool
	// mode asks for more than is usual.
	mode packages.LoadMode
}

// list returns the packages that match, with all that they import. It fails if any cannot be found.
func (w *workspace) list(ctx context.Context, q query, env []string, flags ...string) ([]*packages.Package, error) {
	roots, err := packages.Load(&packages.Config{
		Mode:    packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | q.mode,
		Context: ctx, Dir: w.dir, Tests: q.tests, BuildFlags: slices.Concat(q.flags, flags),
		Env: slices.Concat(os.Environ(), w.env, env, []string{"GOPACKAGESDRIVER=off"}),
	}, q.patterns...)
	if err != nil {
		_, said, found := strings.Cut(err.Error(), "stderr: ")
		if found {
			err = errors.New(strings.TrimSpace(said))
		}
		return nil, err
	}
	var messages []string
	for pkg := range packages.Postorder(roots) {
		for _, err := range pkg.Errors {
			messages = append(messages, err.Error())
		}
	}
	switch {
	case len(messages) > 0:
		return nil, w.compileError(messages)
	case len(roots) == 0:
		return nil, fmt.Errorf("no Go package matches %s in %s", strings.Join(q.patterns, " "), w.dir)
	}
	return roots, nil
}

// inModule reports whether the go command finds a module for the workspace's folder.
func (w *workspace) inModule() bool { return w.GOMOD != "" && w.GOMOD != os.DevNull }

// loadModule loads packages as their module has them, and puts the modules that they come from in the workspace.
func (w *workspace) loadModule(ctx context.Context, q query) ([]*packages.Package, error) {
	roots, err := w.list(ctx, q, []string{"GOPROXY=off", w.flagsWithout("mod")}, w.modFlag()...)
	if err != nil && ctx.Err() == nil {
		roots, err = w.loadDownloading(ctx, q)
	}
	if err != nil {
		return nil, err
	}
	for pkg := range packages.Postorder(roots) {
		if m := pkg.Module; m != nil && len(pkg.GoFiles) > 0 {
			dir := m.Dir
			if dir == "" { // the module is in a vendor folder
				dir = strings.TrimSuffix(filepath.Dir(pkg.GoFiles[0]), filepath.FromSlash(strings.TrimPrefix(pkg.PkgPath, m.Path)))
			}
			w.modules[m.Path] = member{dir, goVersionOf(m)}
		}
	}
	w.debugDefaults = w.godebug()
	return roots, w.addLibrary(ctx)
}

// modFlag keeps the user's choice between a vendor folder and the cache, but never lets go.mod be changed.
func (w *workspace) modFlag() []string {
	switch {
	case strings.Contains(w.GOFLAGS, "-mod=vendor"):
		return []string{"-mod=vendor"}
	case strings.Contains(w.GOFLAGS, "-mod="):
		return []string{"-mod=readonly"}
	}
	return nil
}

// loadDownloading fetches the modules that are missing, and completes a copy of go.mod and go.sum if need be.
func (w *workspace) loadDownloading(ctx context.Context, q query) ([]*packages.Package, error) {
	env := w.downloading(w.cache)
	roots, err := w.list(ctx, q, env, w.modFlag()...)
	if err == nil || !w.inModule() || w.GOWORK != "" && w.GOWORK != "off" ||
		!strings.Contains(err.Error(), "go.sum") && !strings.Contains(err.Error(), "go mod ") {
		return roots, err
	}
	copied := filepath.Join(w.temp, "copy")
	for _, extension := range []string{".mod", ".sum"} {
		text, _ := os.ReadFile(strings.TrimSuffix(w.GOMOD, ".mod") + extension) // go.sum may be missing
		if err := os.WriteFile(copied+extension, text, 0o644); err != nil {
			return nil, err
		}
	}
	if roots, again := w.list(ctx, q, env, "-mod=mod", "-modfile="+copied+".mod"); again == nil {
		return roots, nil
	}
	return nil, err
}

func goVersionOf(m *packages.Module) string {
	const assumedByGo = "1.16"
	if m.Replace != nil && m.Replace.GoVersion != "" {
		return m.Replace.GoVersion
	}
	return cmp.Or(m.GoVersion, assumedByGo)
}

// loadStandalone loads the workspace's folder as a module of its own, which may import the library.
func (w *workspace) loadStandalone(ctx context.Context, q query) ([]*packages.Package, error) {
	w.modules[StandalonePath] = w.standalone(w.dir)
	if err := w.addLibrary(ctx); err != nil {
		return nil, err
	}
	if err := w.write(); err != nil {
		return nil, err
	}
	return w.list(ctx, q, w.inside(), w.overlayFlag())
}

func (w *workspace) standalone(dir string) member {
	return member{dir, strings.TrimPrefix(w.language(), "go")}
}

// releaseOf returns the path and version of the module's code, or "" if it is in a folder of the user's.
func releaseOf(m *packages.Module) string {
	if m != nil && m.Replace != nil {
		m = m.Replace
	}
	if m == nil || m.Version == "" {
		return ""
	}
	return m.Path + "@" + m.Version
}
