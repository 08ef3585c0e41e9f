package catalog_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

var update = flag.Bool("update", false, "write docs/catalogue.md")

const pageHead = `# The catalogue

<!-- Written by "make docs" from impls/catalog. Do not edit. -->

Each entry is a textbook algorithm, or a variant that is broken on purpose. Run one with
` + "`interleave run NAME`" + ` to see its steps too. A size is processes/operations of the smallest counterexample:
fewest operations first, pending ones included, and a transaction counts as one. The bound is that of
` + "`--exhaustive`" + `, in the same terms. "Proved for 3" means that ` + "`--prove`" + ` covers any number of operations by up to three
processes; an entry that merely holds has [states without end](proofs.md#when-the-graph-does-not-close), or a property that none can hold.
`

func TestCataloguePageIsCurrent(t *testing.T) {
	t.Parallel()
	var page, examples strings.Builder
	page.WriteString(pageHead)
	page.WriteString("\n| entry | what it is | spec | property | verdict | bound |\n|---|---|---|---|---|---|\n")
	for _, e := range catalog.Entries() {
		verdict := "holds"
		if processes := proved[e.Name]; processes > 0 {
			verdict = fmt.Sprintf("proved for %d", processes)
		}
		if e.Verdict == reports.Violation {
			result := defaultRun(t, e)
			c := result.Counterexample
			verdict = fmt.Sprintf("[fails, %d/%d](#%s)", c.Processes, c.Operations, strings.ReplaceAll(e.Name, "/", ""))
			c.Steps, c.Loops, c.Sites = nil, nil, nil
			text, _, _ := strings.Cut(reports.Text(result, reports.TextOptions{}), "\nSearch:")
			fmt.Fprintf(&examples, "\n### %s\n\n```text\n%s\n```\n", e.Name, strings.TrimSpace(text))
		}
		fmt.Fprintf(&page, "| `%s` | %s | %s | %s | %s | %d/%d |\n",
			e.Name, e.Summary, e.Spec.Name(), e.Property, verdict, e.Processes, e.Operations)
	}
	page.WriteString(fairnessTable() + "\n## Counterexamples\n" + examples.String())
	const path = "../../docs/catalogue.md"
	if *update {
		if err := reports.WriteFile(path, []byte(page.String())); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if diff := cmp.Diff(strings.ReplaceAll(string(stored), "\r\n", "\n"), page.String()); err != nil || diff != "" {
		t.Errorf("run make docs (%v):\n%s", err, diff)
	}
}
