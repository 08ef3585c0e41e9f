package verify_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

// runCase does what a command of a table of verdicts does in the folder, and returns the verdict and the report.
func runCase(t *testing.T, dir string, command []string) (reports.Verdict, string) {
	if command[0] == "test" {
		var said bytes.Buffer
		results, passed, err := verify.Tests(t.Context(), dir, command[1:], &said, &said)
		switch {
		case passed:
			return reports.OK, said.String()
		case len(results) > 0:
			return results[0].Verdict, said.String()
		default:
			return reports.Error, fmt.Sprint(err, &said)
		}
	}
	flags, search := flag.NewFlagSet("verify", flag.PanicOnError), verify.Search{Seed: 1}
	name, exhaustive, operations := flags.String("spec", "", ""), flags.Bool("exhaustive", false, ""), flags.Int("operations", 3, "")
	flags.BoolVar(&search.Controlled, "controlled", false, "")
	_ = flags.Parse(command[1:]) // it panics
	if *exhaustive {
		search.Bound = &[2]int{3, *operations}
	}
	result := verify.Package(t.Context(), dir, spec.Lookup(*name), search, nil)
	if result.Verdict == reports.Violation {
		expectReplay(t, dir, result)
	}
	return result.Verdict, reports.Text(result, reports.TextOptions{})
}

// runCases runs each row of the table in root.
func runCases(t *testing.T, root string) {
	table, err := os.ReadFile(filepath.Join(root, "verdicts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		t.Run(cells[0], func(t *testing.T) {
			t.Parallel()
			got, report := runCase(t, filepath.Join(root, cells[0]), strings.Fields(cells[1]))
			if !slices.Contains(strings.Split(cells[2], "|"), string(got)) {
				t.Errorf("got %s, want %s:\n%s", got, cells[2], report)
			}
		})
	}
}

func TestSweepWeakSpotsOfTheModel(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	archive, err := txtar.ParseFile("testdata/cases.txtar")
	if err != nil {
		t.Fatal(err)
	}
	runCases(t, unpack(t, archive))
}

func TestSharedLibraryCases(t *testing.T) {
	shared, root := os.Getenv("INTERLEAVE_SHARED"), t.TempDir()
	if shared == "" {
		t.Skip("INTERLEAVE_SHARED is not set")
	}
	checkout, _ := filepath.Abs("../..")
	if err := os.CopyFS(root, os.DirFS(filepath.Join(shared, "cases", "libraries"))); err != nil {
		t.Fatal(err)
	}
	modules, _ := filepath.Glob(filepath.Join(root, "*", "go.mod"))
	for _, path := range modules {
		text, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(path, fmt.Appendf(text, "\nreplace github.com/interleave/interleave => %q\n", checkout), 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	runCases(t, root)
}
