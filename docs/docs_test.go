package docs_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
)

var update = flag.Bool("update", false, "copy the example files into the pages")

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func pages(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("*.md")
	if err != nil {
		t.Fatal(err)
	}
	return append(paths, "../README.md")
}

var goBlock = regexp.MustCompile("(?s)(?:<!-- file: (\\S+) -->\n)?```go\n(.*?)```")

// Each block of Go is a file of the project, or a part of one, and so is compiled and tested.
func TestCodeInPagesIsCodeThatIsBuilt(t *testing.T) {
	for _, path := range pages(t) {
		page := read(t, path)
		fresh := goBlock.ReplaceAllStringFunc(page, func(block string) string {
			match := goBlock.FindStringSubmatch(block)
			if match[1] == "" {
				t.Errorf("%s: put <!-- file: PATH --> above the block that begins %.40q", path, match[2])
				return block
			}
			source := read(t, filepath.Join("..", match[1]))
			if match[2] != "" && strings.Contains(squeezed(source), squeezed(match[2])) {
				return block
			}
			return "<!-- file: " + match[1] + " -->\n```go\n" + source + "```"
		})
		if fresh != page && !*update {
			t.Errorf("%s shows code that its file no longer has: mend it, or run make docs to show the whole file", path)
		} else if fresh != page {
			if err := reports.WriteFile(path, []byte(fresh)); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func squeezed(code string) string { return strings.Join(strings.Fields(code), " ") }

var link = regexp.MustCompile(`\]\(([^)#:]+)(?:#[^)]*)?\)`)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, path := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(goBlock.ReplaceAllString(read(t, path), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), match[1])); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}
