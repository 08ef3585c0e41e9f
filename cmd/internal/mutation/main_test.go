package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// The tool builds through an overlay, so only running it shows that it still works.
func TestSweepMutantsOfOneFamily(t *testing.T) {
	if os.Getenv("INTERLEAVE_SWEEP") == "" {
		t.Skip("make sweeps runs it")
	}
	cmd := exec.CommandContext(t.Context(), "go", "run", "./cmd/internal/mutation", "counter")
	cmd.Dir = "../../.."
	said, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(said), "(100.0%)") {
		t.Errorf("%v\n%s", err, said)
	}
}
