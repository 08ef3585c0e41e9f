package verify_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/interleave/interleave/harness/verify"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

func ExamplePackage() {
	result := verify.Package(context.Background(), "testdata/example", spec.Counter, verify.Search{Seed: 1}, nil)
	fmt.Println(result.Verdict, result.Property, result.Counterexample.Steps[0].Source.Code)
	// Output: violation linearizable func (c *Counter) Increment() { c.n.Store(c.n.Load() + 1) }
}

func TestInstrumentedSuitesPass(t *testing.T) {
	args := []string{"-v", "./testdata/litmus", "../../impls/classic"}
	if !testing.Short() {
		args = append(args, "./testdata/subjects")
	}
	var said bytes.Buffer
	results, passed, err := verify.Tests(t.Context(), ".", args, &said, &said)
	if !passed || len(results) == 0 || strings.Contains(said.String(), "--- SKIP") {
		t.Fatalf("%v\n%s", err, &said)
	}
	for _, result := range results {
		if result.Coverage.Mode != reports.Sampled {
			t.Errorf("%s ran in mode %s", result.Name, result.Coverage.Mode)
		}
	}
}

func TestLitmusOutcomesAreThoseOfTheOriginals(t *testing.T) {
	if said, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "./testdata/litmus").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, said)
	}
}

func unpack(t *testing.T, archive *txtar.Archive) string {
	t.Helper()
	files, err := txtar.FS(archive)
	dir := t.TempDir()
	if err == nil {
		err = os.CopyFS(dir, files)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// Each archive holds a counter. Its comment has the verdict, any settings, and then a line for each thing that
// the report must say.
func TestPackages(t *testing.T) {
	paths, _ := filepath.Glob("testdata/packages/*.txtar")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			lines := strings.Split(strings.TrimSpace(string(archive.Comment)), "\n")
			verdict, settings, _ := strings.Cut(lines[0], " ")
			if _, err := exec.LookPath("gcc"); settings == "cgo" && err != nil || settings == "amd64" && runtime.GOARCH != settings {
				t.Skip("it needs " + settings)
			}
			dir := unpack(t, archive)
			search := verify.Search{Seed: 1, Executions: new(3000), Goroutines: settings == "goroutines"}
			result := verify.Package(t.Context(), dir, spec.Counter, search, nil)
			text := strings.Join(strings.Fields(reports.Text(result, reports.TextOptions{})), " ")
			for _, words := range lines[1:] {
				if string(result.Verdict) != verdict || !strings.Contains(text, words) {
					t.Fatalf("want %s, with %q, got %s", verdict, words, text)
				}
			}
			if result.Counterexample != nil && result.Counterexample.Replay != nil {
				expectReplay(t, dir, result)
			}
		})
	}
}

// expectReplay stores the replay, and has a new process repeat it.
func expectReplay(t *testing.T, dir string, result *reports.Result) {
	t.Helper()
	want, _ := json.Marshal(result.Counterexample)
	path, err := reports.WriteReplay(t.TempDir(), result)
	if err != nil {
		t.Fatal(err)
	}
	replay, err := reports.ReadReplay(path)
	if err != nil {
		t.Fatal(err)
	}
	again := verify.ReplayPackage(t.Context(), dir, replay)
	if got, _ := json.Marshal(again.Counterexample); !bytes.Equal(got, want) {
		t.Errorf("the replay differs:\n%s\nfrom:\n%s", reports.Text(again, reports.TextOptions{}), reports.Text(result, reports.TextOptions{}))
	}
}
