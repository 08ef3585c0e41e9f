package recorded

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// sharedFile is a public history with its publisher's verdict.
type sharedFile struct {
	root, set, path string
	spec            *spec.Spec
	verdict         reports.Verdict
}

func sharedFiles(t testing.TB) (files []sharedFile) {
	t.Helper()
	shared := os.Getenv("INTERLEAVE_SHARED")
	if shared == "" {
		t.Skip("INTERLEAVE_SHARED is not set")
	}
	table, err := os.ReadFile(filepath.Join(shared, "histories", "verdicts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Fields(row)
		set, _, _ := strings.Cut(fields[0], "/")
		files = append(files, sharedFile{
			filepath.Join(shared, "histories"), set, filepath.Join(shared, "histories", fields[0]), spec.Lookup(fields[1]), reports.Verdict(fields[2]),
		})
	}
	if len(files) == 0 {
		t.Fatal("verdicts.tsv lists no files")
	}
	return files
}

func TestSharedHistoriesGetTheirPublishersVerdicts(t *testing.T) {
	const few = 20
	for _, file := range sharedFiles(t) {
		result := CheckFile(t.Context(), file.path, Options{Spec: file.spec})
		if result.Verdict != file.verdict {
			t.Errorf("%s: got %s, want %s: %s", file.path, result.Verdict, file.verdict, result.Message)
		}
		if c := result.Counterexample; c != nil && (c.Operations > few || c.Timeline.Ops[0].Line == 0 && file.set != "elle-cli") {
			t.Errorf("%s: the counterexample has %d operations, from line %d", file.path, c.Operations, c.Timeline.Ops[0].Line)
		}
	}
}

func TestSharedCasesGetTheirVerdicts(t *testing.T) {
	dir := filepath.Join(filepath.Dir(sharedFiles(t)[0].root), "cases", "histories")
	table, err := os.ReadFile(filepath.Join(dir, "verdicts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(row, "\t")
		result := CheckFile(t.Context(), filepath.Join(dir, fields[0]), Options{Spec: LookupSpec(fields[1])})
		if !slices.Contains(strings.Split(fields[2], "|"), string(result.Verdict)) {
			t.Errorf("%s: got %s, want %s: %s", fields[0], result.Verdict, fields[2], result.Message)
		}
		if c := result.Counterexample; c != nil && c.Operations > 2 {
			t.Errorf("%s: the counterexample has %d operations", fields[0], c.Operations)
		}
	}
}
