package oracle_test

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/interleave/interleave/harness/internal/gomodel/build"
)

var (
	seed  = flag.Uint64("seed", 1, "the seed of the generated programs")
	scale = flag.Int("scale", 1, "how many times more programs to try")
)

func sweep(t *testing.T) {
	t.Helper()
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	t.Parallel()
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// module returns the folder of a module that is called subject.
func module(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	files["go.mod"] = "module subject\ngo 1.26\n"
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// mainFormat is a program that can search a function. It is given its body.
const mainFormat = `package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"subject"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/reports"
	"github.com/interleave/interleave/spec"
)

var _, _, _ = fmt.Sprint, os.Exit, strconv.Atoi

type runner func()

func (r runner) Run() { r() }

func search(f func(), options ...harness.Option) *reports.Result {
	once := spec.New("once", 0, spec.Command("Run", func(state int, _ spec.None) int { return state }))
	workload := generators.Workload{N: 1, Processes: [][]generators.Call{{{Op: "Run"}}}}
	options = append(options, harness.Controlled(), harness.Workloads(workload))
	return harness.Run(context.Background(), once, harness.Object(func() runner { return f }), options...)
}

func main() { %s }
`

func executable(t *testing.T, dir string, instrument bool, body string) string {
	t.Helper()
	path, err := build.Executable(t.Context(), build.Program{
		Dir: dir, Instrument: instrument, Output: filepath.Join(t.TempDir(), "program"),
		Main: func(*types.Package) (string, error) { return fmt.Sprintf(mainFormat, body), nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func output(t *testing.T, path string) string {
	t.Helper()
	said, err := exec.CommandContext(t.Context(), path).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.3000s", err, said)
	}
	return string(said)
}
