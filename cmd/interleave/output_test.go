package main

import (
	"encoding/xml"
	"os"
	"strings"
	"testing"
)

// runWithForms runs one broken entry of the catalogue, in the current folder.
func runWithForms(t *testing.T, flags ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	status = execute(t.Context(), append([]string{"run", "queue/reserve-then-store"}, flags...), strings.NewReader(""), &out, &errs)
	return status, out.String(), errs.String()
}

func TestOutputWritesEveryForm(t *testing.T) {
	t.Chdir(t.TempDir())
	status, stdout, stderr := runWithForms(t, "--out", "out", "--porcupine", "--junit", "ci/junit.xml", "--markdown", "summary.md")
	if status != 0 || !strings.Contains(stdout, "Replay: interleave replay out/queue-reserve-then-store.replay.json") || strings.Contains(stdout, "\x1b") {
		t.Errorf("status %d, output:\n%s%s", status, stdout, stderr)
	}
	for path, want := range map[string]string{
		"out/index.html": "is not linearizable", "ci/junit.xml": "<testcase", "summary.md": "## interleave: 1 violation",
		"out/queue-reserve-then-store.porcupine.html": "Dequeue() = empty",
	} {
		if got, err := os.ReadFile(path); err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%s lacks %q: %v", path, want, err)
		}
	}
}

func TestOutputToStandardOutputStandsAlone(t *testing.T) {
	_, stdout, _ := runWithForms(t, "queue/reserve-then-store", "--junit", "-")
	if err := xml.Unmarshal([]byte(stdout), new(struct{})); err != nil || !strings.HasPrefix(stdout, "<?xml") {
		t.Errorf("%v in\n%s", err, stdout)
	}
	if _, stdout, _ := runWithForms(t, "--brief"); strings.Count(stdout, "\n") != 1 {
		t.Errorf("--brief printed\n%s", stdout)
	}
}

func TestOutputRefusesBadFlagsBeforeItRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("history.jsonl", []byte("precious"), 0o600); err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string]string{
		"--porcupine":              "add --out DIR",
		"--out history.jsonl":      "is a file",
		"--junit .":                "is a folder",
		"--junit history.jsonl":    "looks like an input",
		"--markdown --json":        "got the flag",
		"--json --markdown -":      "would both write",
		"--junit a --markdown ./a": "would both write",
	} {
		if status, stdout, stderr := runWithForms(t, strings.Fields(flags)...); status != badUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, want %d and %q, in:\n%s%s", flags, status, badUsage, want, stdout, stderr)
		}
	}

	// One form that cannot be written does not cost the others.
	status, stdout, stderr := runWithForms(t, "--junit", "history.jsonl/junit.xml", "--markdown", "summary.md")
	if _, err := os.Stat("summary.md"); err != nil || status != badUsage || stdout == "" || !strings.Contains(stderr, "junit.xml") {
		t.Errorf("status %d, %v, output:\n%s%s", status, err, stdout, stderr)
	}
}

func TestTerminalTakesColor(t *testing.T) {
	for _, c := range []struct {
		system string
		env    map[string]string
		want   bool
	}{
		{"linux", map[string]string{"TERM": "xterm"}, true},
		{"linux", map[string]string{"TERM": "xterm", "NO_COLOR": "1"}, false},
		{"linux", map[string]string{"TERM": "dumb"}, false},
		{"windows", nil, false},
		{"windows", map[string]string{"WT_SESSION": "1"}, true},
	} {
		if got := terminalTakesColor(func(name string) string { return c.env[name] }, c.system); got != c.want {
			t.Errorf("%s with %v: got %t", c.system, c.env, got)
		}
	}
}
