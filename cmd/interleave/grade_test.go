package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestGradingCommandsSayWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	if out := interleave(t, 0, "new", "queue"); !strings.Contains(out, filepath.FromSlash("homework/handout/queue/queue.go")) {
		t.Errorf("new printed %q", out)
	}
	const file = "homework/assignment.toml "
	for line, want := range map[string]string{
		"new queue":                                  "nothing is written over",
		"new qeue":                                   "Did you mean queue",
		"new queue other --style memo":               `did you mean "mem"?`,
		"grade " + file:                              "ASSIGNMENT.toml SUBMISSIONS --out DIR",
		"grade " + file + "homework":                 "add --out DIR",
		"grade homework " + file:                     "name the assignment file first",
		"grade " + file + "gone":                     "name a folder or a zip file",
		"grade " + file + ". --shard 3":              "write I/N",
		"grade merge --out homework":                 "no file shard-I-of-N.json",
		"grade gradescope " + file + "--out " + file: "end its name in .zip",
	} {
		if out := interleave(t, badUsage, strings.Fields(line)...); !strings.Contains(out, want) {
			t.Errorf("%s printed %q, want %q", line, out, want)
		}
	}
	if out := interleave(t, 1, "grade", "one", "homework/assignment.toml", t.TempDir(), "--allow-unconfined"); !strings.Contains(out, "was not handed in") {
		t.Errorf("an empty folder gave %q", out)
	}
}
