package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports"
)

func runCheck(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errOut bytes.Buffer
	status = execute(t.Context(), append([]string{"check"}, args...), strings.NewReader(stdin), &out, &errOut)
	return status, out.String(), errOut.String()
}

func TestCheckStatuses(t *testing.T) {
	const inversion = "A:write(1)[ B:read=1 B:read=0 A]"
	for _, c := range []struct {
		args   string
		status int
		words  string
	}{
		{"--spec register -", 1, "new-old inversion"},
		{"--spec register --property regular -", 0, "is regular"},
		{"--spec register --classes -", 1, "regular; safe"},
		{"--spec register --property regular --initial 5 -", 1, "nothing ever wrote 0"},
		{"--spec bounded-queue --capacity 1 -e A:tryenqueue(1)=true", 0, "is linearizable"},
		{"--spec transactions -e A:commit", 0, "is opaque"},
		{"--spec register --format csv -", 2, "no header"},
		{"--spec register - missing.edn", 2, "cannot open missing.edn"},
		{"--spec register .", 2, "is a folder"},
		{"--spec register - -", 2, "only once"},
		{"--spec register", 2, "nothing to check"},
		{"-", 2, "--spec"},
		{"--spec regster -", 2, "Did you mean register"},
		{"--spec register --property sequental -", 2, "Did you mean sequential"},
		{"--spec queue --property safe -", 2, "only a register"},
		{"--spec queue --capacity 2 -", 2, "no size"},
		{"--spec bounded-queue -", 2, "--capacity"},
		{"--spec counter --initial x -", 2, "initial state"},
		{"--spec register --nil-reads sometimes -", 2, "value, any"},
		{"--spec register --field got -", 2, "got=result"},
		{"--spec register --field got=reslut -", 2, "use one of process"},
		{"--spec ./nowhere -", 2, "is no folder"},
		{"--spec register --memory lots -", 2, "500MB"},
		{"--spec register --timeout 0s -", 2, "more than 0"},
	} {
		status, stdout, stderr := runCheck(t, inversion, strings.Fields(c.args)...)
		if status != c.status || !strings.Contains(stdout+stderr, c.words) {
			t.Errorf("%s: got %d, %s%s; want %d, %q", c.args, status, stdout, stderr, c.status, c.words)
		}
	}
}

func TestCheckPrintsAnObjectForEachFile(t *testing.T) {
	dir := t.TempDir()
	args := []string{"--spec", "queue", "--json", "--out", filepath.Join(dir, "out")}
	verdicts := []reports.Verdict{reports.OK, reports.Violation, reports.Error}
	for i, text := range []string{"A:enq(1) B:deq=1", "A:enq(1) B:deq=empty", "A:enq(1)\nB]"} {
		args = append(args, filepath.Join(dir, string(verdicts[i])+".txt"))
		if err := os.WriteFile(args[len(args)-1], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	status, stdout, stderr := runCheck(t, "", args...)
	lines := strings.Split(strings.TrimSpace(stdout), "\n")
	if status != 2 || len(lines) != len(verdicts) || !strings.Contains(stderr, "error.txt:2:") {
		t.Fatalf("got %d, %s%s", status, stdout, stderr)
	}
	for i, line := range lines {
		var result reports.Result
		if err := json.Unmarshal([]byte(line), &result); err != nil || result.Verdict != verdicts[i] || result.Name != args[5+i] {
			t.Errorf("got %s, %v", line, err)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "out", "index.html")); err != nil {
		t.Error(err)
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"500MB": 500 << 20, "4g": 4 << 30, "1.5 GiB": 3 << 29, "64": 64 << 20, "-1": 0, "NaN": 0, "": 0} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}

func TestCheckTakesASpecFromAFolder(t *testing.T) {
	dir := t.TempDir()
	source := `package bank

import "github.com/interleave/interleave/spec"

var Spec = spec.New("bank", 0,
	spec.Command("Deposit", func(balance, n int) int { println("noise"); return balance + n }),
	spec.Query("Balance", func(balance int) int { return balance }))
`
	if err := os.WriteFile(filepath.Join(dir, "bank.go"), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	status, stdout, stderr := runCheck(t, "A:deposit(2) B:balance=2", "--spec", dir, "--initial", "5", "-e", "A:deposit(2) B:balance=7", "-")
	if status != 1 || !strings.Contains(stdout, "balance=7 is linearizable") || !strings.Contains(stdout, "could only have returned 7") {
		t.Errorf("got %d, %s%s", status, stdout, stderr)
	}
}
