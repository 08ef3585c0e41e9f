package catalog_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/impls/catalog"
	"github.com/interleave/interleave/reports"
)

var record = flag.Bool("record", false, "record the catalogue's results as released")

// The file has a line for each entry of the last release and each of its first seeds: the name, the seed, and a
// digest of what `interleave run --json` printed, with "seconds" at 0.
const (
	releasedResults = "../../.ci/released/catalogue.txt"
	releasedSeeds   = 3
)

type seededEntry struct {
	name string
	seed uint64
}

func releasedDigests(t *testing.T) map[seededEntry]string {
	t.Helper()
	text, err := os.ReadFile(releasedResults)
	if err != nil || len(text) == 0 {
		t.Fatal("the released results are not recorded", err)
	}
	digests := map[seededEntry]string{}
	for line := range strings.Lines(string(text)) {
		var key seededEntry
		var sum string
		if _, err := fmt.Sscan(line, &key.name, &key.seed, &sum); err != nil {
			t.Fatalf("%s: %q: %v", releasedResults, line, err)
		}
		digests[key] = sum
	}
	return digests
}

func digest(t *testing.T, result reports.Result) string {
	t.Helper()
	result.Seconds = 0
	hash := sha256.New()
	if err := reports.JSON(hash, &result); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

// expectAsReleased compares a default search's result with the last release's, if that is recorded. Call it before
// a replay is written, which adds its path to the result.
func expectAsReleased(t *testing.T, digests map[seededEntry]string, result *reports.Result) {
	t.Helper()
	if want, recorded := digests[seededEntry{result.Name, result.Seed}]; recorded && digest(t, *result) != want {
		t.Errorf("the result has changed: compare `interleave run %s --seed %d --json` with the last release's", result.Name, result.Seed)
	}
}

func TestReleasedEntriesAreThere(t *testing.T) {
	for key := range releasedDigests(t) {
		entry(t, key.name)
	}
}

func TestRecordResults(t *testing.T) {
	if !*record {
		t.Skip("make record-release runs it")
	}
	var text []byte
	for seed := uint64(1); seed <= releasedSeeds; seed++ {
		for _, e := range catalog.Entries() {
			text = fmt.Appendln(text, e.Name, seed, digest(t, *e.Run(t.Context(), harness.Seed(seed))))
		}
	}
	if err := reports.WriteFile(releasedResults, text); err != nil {
		t.Fatal(err)
	}
}
