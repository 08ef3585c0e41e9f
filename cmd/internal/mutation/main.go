// Command mutation measures how many wrong algorithms the default search catches. Run it from the
// module's root; its arguments are passed on to the program in the folder measure.
//
// It rewrites the algorithms so that each possible mutation sits behind a switch, builds them once
// through an overlay, and has that program turn on one switch at a time.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var families = []string{"register", "splitter", "renaming", "snapshot", "agreement", "counter", "stm", "queue"}

// The algorithms may not import what is internal to cmd, so the overlay shows package mutant in a second folder.
const (
	internalMutant = "cmd/internal/mutation/mutant"
	visibleMutant  = "cmd/mutant"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "mutation:", err)
		os.Exit(1)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "mutation")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	replaced := map[string]string{}
	for _, family := range families {
		paths, _ := filepath.Glob(filepath.Join("impls", family, "*.go"))
		if len(paths) == 0 {
			return fmt.Errorf("there is no impls/%s: run this from the module's root", family)
		}
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			source, err := rewrite(path)
			if err != nil {
				return err
			}
			replaced[path] = filepath.Join(dir, family+"-"+filepath.Base(path))
			if err := os.WriteFile(replaced[path], source, 0o600); err != nil {
				return err
			}
		}
	}
	if err := exposeMutant(dir, replaced); err != nil {
		return err
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replaced})
	if err != nil {
		return err
	}
	overlayPath := filepath.Join(dir, "overlay.json")
	if err := os.WriteFile(overlayPath, overlay, 0o600); err != nil {
		return err
	}
	measure := exec.Command("go", append([]string{"run", "-overlay", overlayPath, "./cmd/internal/mutation/measure"}, os.Args[1:]...)...)
	measure.Stdout, measure.Stderr = os.Stdout, os.Stderr
	return measure.Run()
}

// exposeMutant adds package mutant to the overlay, and has measure use that copy too.
func exposeMutant(dir string, replaced map[string]string) error {
	const measure = "cmd/internal/mutation/measure/main.go"
	source, err := os.ReadFile(measure)
	if err != nil {
		return err
	}
	replaced[visibleMutant+"/mutant.go"] = internalMutant + "/mutant.go"
	replaced[measure] = filepath.Join(dir, "measure.go")
	return os.WriteFile(replaced[measure], []byte(strings.Replace(string(source), internalMutant, visibleMutant, 1)), 0o600)
}
