package build

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// CacheVariable names the folder in which builds are kept between runs.
const CacheVariable = "INTERLEAVE_CACHE"

// CacheDir returns the folder in which builds are kept. All of it may be deleted between runs.
func CacheDir() (string, error) {
	dir := os.Getenv(CacheVariable)
	if dir == "" {
		base, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("there is no folder for builds: %w: set %s to one", err, CacheVariable)
		}
		dir = filepath.Join(base, "interleave")
	}
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o755)
	}
	if err != nil {
		return "", fmt.Errorf("the folder for builds cannot be made: %w: set %s to another", err, CacheVariable)
	}
	return filepath.EvalSymlinks(dir)
}

// digest returns a name that stands for the parts.
func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}

// reuse reports whether the cache has the entry, and keeps it from being pruned.
func reuse(entry string) bool {
	info, err := os.Stat(entry)
	if now := time.Now(); err == nil && now.Sub(info.ModTime()) > time.Hour {
		_ = os.Chtimes(entry, now, now) // at worst the entry is made again
	}
	return err == nil
}

// store makes a folder of the files, whole or not at all. Of several that try at once, any may win.
func store(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(dir), "draft")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(draft) }()
	for name, content := range files {
		path := filepath.Join(draft, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
	if err := os.Chmod(draft, 0o755); err != nil {
		return err
	}
	if err := os.Rename(draft, dir); err != nil && !exists(dir) {
		return err
	}
	return nil
}

// The folders of the cache whose entries can be made again.
const (
	libraries    = "library"
	instrumented = "instrumented"
	programs     = "programs"
	scratch      = "scratch"
)

// prune deletes, once a day, the entries that have not been used for a week.
func prune(cache string) {
	const day = 24 * time.Hour
	marker := filepath.Join(cache, "pruned")
	if info, err := os.Stat(marker); err == nil && time.Since(info.ModTime()) < day || os.WriteFile(marker, nil, 0o644) != nil {
		return
	}
	for _, kind := range []string{libraries, instrumented, programs, scratch} {
		entries, _ := os.ReadDir(filepath.Join(cache, kind))
		for _, entry := range entries {
			path := filepath.Join(cache, kind, entry.Name())
			// The rename takes the entry away at once, so that nobody finds half of it.
			if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 7*day && os.Rename(path, path+"-old") == nil {
				_ = os.RemoveAll(path + "-old")
			}
		}
	}
}
