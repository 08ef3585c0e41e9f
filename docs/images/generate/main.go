// Generate runs queue/reserve-then-store, and puts its report into README.md and its figure into
// docs/images. Run it from the root of the repository:
//
//	go run ./docs/images/generate          # rewrite them
//	go run ./docs/images/generate -check   # fail if they are out of date
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/interleave/interleave/reports"
)

const (
	readmePath = "README.md"
	figurePath = "docs/images/counterexample.svg"
	begin, end = "<!-- counterexample -->", "<!-- /counterexample -->"
)

func main() {
	check := flag.Bool("check", false, "change nothing, and fail if a file is out of date")
	flag.Parse()
	log.SetFlags(0)
	if err := generate(*check); err != nil {
		log.Fatal(err)
	}
}

func generate(check bool) error {
	readme, err := readText(readmePath)
	if err != nil {
		return fmt.Errorf("%w: run this from the root of the repository", err)
	}
	report, figure, err := run()
	if err != nil {
		return err
	}
	before, rest, _ := strings.Cut(readme, begin)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return fmt.Errorf("%s needs the lines %s and %s", readmePath, begin, end)
	}
	readme = before + begin + "\n```text\n" + report + "```\n" + end + after
	return errors.Join(refresh(readmePath, readme, check), refresh(figurePath, figure, check))
}

// run does as a reader would, so that the README shows what the command prints.
func run() (report, figure string, err error) {
	dir, err := os.MkdirTemp("", "interleave-readme")
	if err != nil {
		return "", "", err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	binary := filepath.Join(dir, "interleave.exe")
	if output, err := exec.Command("go", "build", "-o", binary, "./cmd/interleave").CombinedOutput(); err != nil {
		return "", "", fmt.Errorf("building the command: %w\n%s", err, output)
	}
	cmd := exec.Command(binary, "run", "queue/reserve-then-store", "--seed", "1", "--out", "out")
	cmd.Dir = dir
	output, err := cmd.Output()
	if err != nil {
		return "", "", fmt.Errorf("running the command: %w\n%s", err, output)
	}
	figure, err = readText(filepath.Join(dir, "out", "queue-reserve-then-store.svg"))
	return strings.TrimSpace(string(output)) + "\n", figure, err
}

func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}

func refresh(path, want string, check bool) error {
	if got, err := readText(path); err == nil && got == want {
		return nil
	}
	if check {
		return fmt.Errorf("%s is out of date: run go run ./docs/images/generate", path)
	}
	return reports.WriteFile(path, []byte(want))
}
