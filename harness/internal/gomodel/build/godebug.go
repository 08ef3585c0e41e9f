package build

import (
	"cmp"
	"go/version"
	"os"
	"slices"

	"golang.org/x/mod/modfile"
)

// godebug returns the lines that give programs in our workspace the GODEBUG defaults that they have in the
// user's. Those follow from the go line and the godebug lines of its go.work, or else of its go.mod.
func (t *toolchain) godebug() (lines string) {
	language, settings := t.defaults()
	if language == "" {
		return ""
	}
	const oldest = "go1.20" // the defaults of all before it are the same
	if !slices.ContainsFunc(settings, func(s *modfile.Godebug) bool { return s.Key == "default" }) {
		release := slices.MaxFunc([]string{oldest, version.Lang("go" + language)}, version.Compare)
		lines = "godebug default=" + release + "\n"
	}
	for _, setting := range settings {
		lines += "godebug " + setting.Key + "=" + setting.Value + "\n"
	}
	return lines
}

// defaults returns "" if there is no file that can be read. The go command then has its own say about that.
func (t *toolchain) defaults() (language string, settings []*modfile.Godebug) {
	assumed := &modfile.Go{Version: "1.16"}
	if text, err := os.ReadFile(t.GOWORK); err == nil && t.GOWORK != "off" {
		if file, err := modfile.ParseWork(t.GOWORK, text, nil); err == nil {
			return cmp.Or(file.Go, assumed).Version, file.Godebug
		}
	}
	if text, err := os.ReadFile(t.GOMOD); err == nil && len(text) > 0 {
		if file, err := modfile.Parse(t.GOMOD, text, nil); err == nil {
			return cmp.Or(file.Go, assumed).Version, file.Godebug
		}
	}
	return "", nil
}
