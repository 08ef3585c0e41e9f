// Package impls is the root of the reference algorithms and their broken variants, a package a family.
package impls

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed register splitter renaming snapshot agreement counter stm queue waiting lock
var sources embed.FS

// Line returns a line of the algorithms' file with the given name, or "". It lets a command that was
// installed without its checkout show them.
func Line(file string, number int) string {
	families, _ := sources.ReadDir(".") // the root of an embedded tree is always there
	for _, family := range families {
		text, err := fs.ReadFile(sources, family.Name()+"/"+file)
		if lines := strings.Split(string(text), "\n"); err == nil && number >= 1 && number <= len(lines) {
			return strings.TrimSpace(lines[number-1])
		}
	}
	return ""
}
