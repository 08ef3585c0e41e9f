package build

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
)

// workspace is one build under way.
type workspace struct {
	*toolchain
	cache, library string
	// dir is where the go command runs, and temp holds the workspace's own files.
	dir, temp string
	modules   map[string]member
	// replaced and generated are the overlay: files by the path of their content, and by their content.
	replaced  map[string]string
	generated map[string][]byte
	// debugDefaults holds the godebug lines of the workspace.
	debugDefaults string
}

// member is a module of the workspace. Without a Go version it has that of its go.mod.
type member struct{ dir, goVersion string }

// open begins a build in dir. Call close when done.
func open(ctx context.Context, dir string, env []string) (*workspace, error) {
	w := &workspace{modules: map[string]member{}, replaced: map[string]string{}, generated: map[string][]byte{}}
	var err error
	if w.dir, err = folder(dir); err != nil {
		return nil, err
	}
	if w.cache, err = CacheDir(); err != nil {
		return nil, err
	}
	if w.library, err = findLibrary(w.cache); err != nil {
		return nil, fmt.Errorf("the library cannot be unpacked: %w: set %s to a folder that can be written", err, CacheVariable)
	}
	prune(w.cache)
	if w.toolchain, err = findToolchain(ctx, w.dir, w.library, env); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Join(w.cache, scratch), 0o755); err != nil {
		return nil, err
	}
	w.temp, err = os.MkdirTemp(filepath.Join(w.cache, scratch), "")
	return w, err
}

// checkoutVariable names a checkout to build from in place of the embedded source. The project's own tests set it:
// Go's cache goes by folder, so they would otherwise compile the same library twice.
const checkoutVariable = "INTERLEAVE_CHECKOUT"

func findLibrary(cache string) (string, error) {
	if checkout := os.Getenv(checkoutVariable); checkout != "" {
		return folder(checkout)
	}
	return unpackLibrary(cache)
}

func (w *workspace) close() { _ = os.RemoveAll(w.temp) }

// folder returns the one true path of a folder.
func folder(dir string) (string, error) {
	switch info, err := os.Stat(dir); {
	case err != nil:
		return "", fmt.Errorf("there is no folder %s: name the folder of a Go package", dir)
	case !info.IsDir():
		return "", fmt.Errorf("%s is a file: name the folder that it is in", dir)
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

func (w *workspace) overlayFlag() string { return "-overlay=" + filepath.Join(w.temp, "overlay.json") }

// write brings the workspace's files up to date.
func (w *workspace) write() error {
	release, _, _ := strings.Cut(strings.TrimPrefix(w.GOVERSION, "go"), " ")
	release, _, _ = strings.Cut(release, "-")
	if !modfile.GoVersionRE.MatchString(release) {
		release = strings.TrimPrefix(w.language(), "go")
	}
	work := "go " + release + "\n" + w.debugDefaults
	for _, path := range slices.Sorted(maps.Keys(w.modules)) {
		m := w.modules[path]
		work += "use " + modfile.AutoQuote(m.dir) + "\n"
		if m.goVersion != "" {
			w.generated[filepath.Join(m.dir, "go.mod")] = fmt.Appendf(nil, "module %s\ngo %s\n", modfile.AutoQuote(path), m.goVersion)
		}
	}
	overlay := maps.Clone(w.replaced)
	for path, content := range w.generated {
		overlay[path] = filepath.Join(w.temp, strconv.Itoa(len(overlay))+"-"+filepath.Base(path))
		if err := os.WriteFile(overlay[path], content, 0o644); err != nil {
			return err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{overlay})
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(w.temp, "overlay.json"), text, 0o644); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(w.temp, "go.work"), []byte(work), 0o644)
}

// inside returns the environment of a go command that is to see the workspace.
func (w *workspace) inside() []string {
	return []string{
		"GOWORK=" + filepath.Join(w.temp, "go.work"), "GOPROXY=off", "GO111MODULE=on",
		w.flagsWithout("mod", "modfile", "overlay", "trimpath", "cover", "covermode", "coverpkg", "coverprofile"),
	}
}

// command returns a go command that sees the workspace, and no module cache: the go command refuses to
// overlay the files of one.
func (w *workspace) command(ctx context.Context, verb string, args ...string) *exec.Cmd {
	env := append(w.inside(), "GOMODCACHE="+filepath.Join(w.temp, "none"))
	return w.goCommand(ctx, w.dir, env, append([]string{verb, w.overlayFlag()}, args...)...)
}

// goCommand returns a command of the chosen toolchain.
func (w *workspace) goCommand(ctx context.Context, dir string, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(w.GOROOT, "bin", "go"), args...)
	cmd.Dir = dir
	cmd.Env = slices.Concat(cmd.Environ(), w.env, env, []string{"GOTOOLCHAIN=local"})
	return cmd
}
