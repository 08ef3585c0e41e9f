package build

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/semver"
)

// Fetch returns the folder of a module, in the cache, that requires nothing but the package at a version, and
// which version that is. A version that is spelled out in full needs the network only once.
func Fetch(ctx context.Context, path, query string) (dir, version string, err error) {
	if err := module.CheckImportPath(path); err != nil {
		return "", "", fmt.Errorf("%w: name a folder, or a package such as example.com/cache@v1.2.0", err)
	}
	cache, err := CacheDir()
	if err != nil {
		return "", "", err
	}
	dirOf := func(version string) string { return filepath.Join(cache, programs, digest("module", path, version)) }
	if reuse(dirOf(query)) {
		return dirOf(query), query, nil
	}
	w, err := open(ctx, cache, []string{"GOWORK=off"})
	if err != nil {
		return "", "", err
	}
	defer w.close()
	files, version, err := w.require(ctx, path, query)
	if err == nil && !reuse(dirOf(version)) {
		err = store(dirOf(version), files)
	}
	return dirOf(version), version, err
}

// require returns the go.mod and go.sum of a module that requires the package.
func (w *workspace) require(ctx context.Context, path, query string) (files map[string][]byte, version string, err error) {
	goMod := filepath.Join(w.temp, "go.mod")
	if err := os.WriteFile(goMod, []byte("module target\n\ngo "+strings.TrimPrefix(oldestGo, "go")+".0\n"), 0o644); err != nil {
		return nil, "", err
	}
	env := w.downloading(w.cache)
	if semver.Canonical(query) != query {
		env = append(env, "GOPROXY="+w.GOPROXY) // the user's cache knows only the versions that it has
	}
	if _, err := output(w.goCommand(ctx, w.temp, env, "get", "--", path+"@"+query)); err != nil {
		return nil, "", fmt.Errorf("%s@%s could not be downloaded: check the path and the version. %w", path, query, err)
	}
	files = map[string][]byte{}
	if err := readInto(files, w.temp, []string{goMod, filepath.Join(w.temp, "go.sum")}); err != nil {
		return nil, "", err
	}
	parsed, err := modfile.ParseLax(goMod, files["go.mod"], nil)
	if err != nil {
		return nil, "", err
	}
	var provider module.Version
	for _, required := range parsed.Require {
		if strings.HasPrefix(path+"/", required.Mod.Path+"/") && len(required.Mod.Path) > len(provider.Path) {
			provider = required.Mod
		}
	}
	return files, cmp.Or(provider.Version, query), nil
}
