// Package build compiles users' packages together with the harness, instrumented or not.
//
// It asks the go command which files a package needs, and then builds those very files in a workspace of
// its own, in which no module requires another. Instrumented files and go.mod files come from an overlay.
// So module caches, vendor folders and workspaces are all alike to it, and it writes to none of them.
package build

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// toolchain is the go command that builds, and its settings.
type toolchain struct {
	GOROOT, GOVERSION, GOARCH, GOMODCACHE, GOPROXY, GOFLAGS, GOMOD, GOWORK string

	// env is added to the environment of every command.
	env []string
}

// oldestGo is the first release that can compile the library.
const oldestGo = "go1.26"

// findToolchain returns the toolchain that the go command picks in dir, or else one that suits the library.
func findToolchain(ctx context.Context, dir, library string, env []string) (*toolchain, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("the go command is needed to build the package, and is not on the PATH: install Go from go.dev/dl")
	}
	t := &toolchain{env: env}
	ask := func(dir string, names ...string) error {
		out, err := output(t.userCommand(ctx, dir, nil, append([]string{"env", "-json"}, names...)...))
		if err != nil {
			return err
		}
		return json.Unmarshal(out, t)
	}
	if err := ask(dir, "GOROOT", "GOVERSION", "GOARCH", "GOMODCACHE", "GOPROXY", "GOFLAGS", "GOMOD", "GOWORK"); err != nil {
		return nil, err
	}
	if t.tooOld() && (ask(library, "GOROOT", "GOVERSION") != nil || t.tooOld()) {
		return nil, fmt.Errorf("the go command is %s, and interleave needs %s or later: update Go", t.GOVERSION, oldestGo)
	}
	return t, nil
}

// language returns the newest version of the language that the toolchain knows, such as go1.26.
func (t *toolchain) language() string {
	start := max(0, strings.Index(t.GOVERSION, "go1"))
	release, _, _ := strings.Cut(t.GOVERSION[start:], " ")
	return version.Lang(release)
}

func (t *toolchain) tooOld() bool { return version.Compare(t.language(), oldestGo) < 0 }

// userCommand returns a go command as the user would run it.
func (t *toolchain) userCommand(ctx context.Context, dir string, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = dir
	cmd.Env = slices.Concat(cmd.Environ(), t.env, env)
	return cmd
}

// flagsWithout returns the setting of GOFLAGS without the named flags.
func (t *toolchain) flagsWithout(names ...string) string {
	kept := slices.DeleteFunc(strings.Fields(t.GOFLAGS), func(flag string) bool {
		name, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "=")
		return slices.Contains(names, name)
	})
	// An empty variable would let the value from `go env -w` through.
	return "GOFLAGS=" + strings.Join(append(kept, "-buildvcs=false"), " ")
}

// downloading returns the environment in which modules go to a cache of our own, from the user's if they
// are there.
func (t *toolchain) downloading(cache string) []string {
	theirs := "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(t.GOMODCACHE, "cache", "download")), "/")
	escaped := strings.NewReplacer("%", "%25", ",", "%2C", "|", "%7C", " ", "%20", "#", "%23", "?", "%3F").Replace(theirs)
	return []string{
		"GOMODCACHE=" + filepath.Join(cache, "modules"),
		"GOPROXY=file://" + escaped + "," + t.GOPROXY,
		t.flagsWithout("mod") + " -modcacherw",
	}
}

// output runs the command. Its error is what the command said.
func output(cmd *exec.Cmd) ([]byte, error) {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if said := strings.TrimSpace(complaints.String()); err != nil && said != "" {
		return out, errors.New(said)
	}
	return out, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
