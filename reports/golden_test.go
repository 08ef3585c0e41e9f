package reports

import (
	"bytes"
	"flag"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		must(t, WriteFile(path, []byte(got)))
	}
	if diff := cmp.Diff(strings.ReplaceAll(read(t, path), "\r\n", "\n"), got); diff != "" {
		t.Errorf("%s differs (-want +got); if that is meant, run go test ./reports -update\n%s", path, diff)
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func read(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	must(tb, err)
	return string(data)
}

func render[T any](tb testing.TB, write func(io.Writer, T) error, of T) string {
	tb.Helper()
	var b bytes.Buffer
	must(tb, write(&b, of))
	return b.String()
}

// sampleList returns the named samples, or all of them.
func sampleList(names ...string) (results []*Result) {
	all := samples()
	if len(names) == 0 {
		names = slices.Sorted(maps.Keys(all))
	}
	for _, name := range names {
		results = append(results, all[name])
	}
	return results
}

func TestGoldenText(t *testing.T) {
	for name, r := range samples() {
		golden(t, name+".txt", Text(r, TextOptions{}))
	}
	brief := ""
	for _, r := range sampleList() {
		brief += Text(r, TextOptions{Brief: true})
	}
	golden(t, "brief.txt", brief)
}

func TestGoldenForms(t *testing.T) {
	results := sampleList("queue", "pass", "deadlock", "exhausted", "inconclusive", "error", "hostile")
	golden(t, "junit.xml", render(t, JUnit, results))
	golden(t, "summary.md", render(t, Markdown, results))
	golden(t, "queue.svg", render(t, SVG, queueSample().timeline()))
	golden(t, "queue.tex", render(t, TikZ, queueSample().timeline()))
	golden(t, "result-v1.json", render(t, JSON, queueSample()))
}
