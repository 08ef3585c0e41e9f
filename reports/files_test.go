package reports

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/spec/history"
)

func TestExitStatus(t *testing.T) {
	plainly := func(v Verdict) *Result { return &Result{Verdict: v} }
	broken := func(v Verdict) *Result { return &Result{Verdict: v, Expected: Violation} }
	for i, c := range []struct {
		results []*Result
		want    int
	}{
		{nil, 0},
		{[]*Result{plainly(OK), broken(Violation)}, 0},
		{[]*Result{plainly(OK), plainly(Inconclusive)}, 3},
		{[]*Result{plainly(Inconclusive), plainly(Violation)}, 1},
		{[]*Result{plainly(Violation), plainly(Error), plainly(Inconclusive)}, 2},
		{[]*Result{broken(OK)}, 1},
		{[]*Result{broken(Inconclusive)}, 3},
		{[]*Result{broken(Error)}, 2},
		{[]*Result{{Verdict: Violation, Expected: OK}}, 1},
		{[]*Result{{}}, 2},
	} {
		if got := ExitStatus(c.results); got != c.want {
			t.Errorf("case %d: got %d, want %d", i, got, c.want)
		}
	}
}

func TestWriteFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "new", "report.txt")
	must(t, WriteFile(path, []byte("old")))
	reader, err := os.Open(path)
	must(t, err)
	if runtime.GOOS == "windows" {
		must(t, reader.Close()) // or the file cannot be replaced
	}
	must(t, WriteFile(path, []byte("new")))
	if old := make([]byte, 3); runtime.GOOS != "windows" {
		if _, err := reader.Read(old); err != nil || string(old) != "old" {
			t.Errorf("the file was changed in place: %q, %v", old, err)
		}
		must(t, reader.Close())
	}
	for _, bad := range []string{filepath.Dir(path), filepath.Join(path, "below")} {
		if err := WriteFile(bad, nil); err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("got %v, want an error that names %s", err, bad)
		}
	}
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 || read(t, path) != "new" {
		t.Errorf("the folder holds %v, and the file %q", left, read(t, path))
	}
}

func TestFileStemsAreSafeAndDistinct(t *testing.T) {
	safe := regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,99}$`)
	owners := map[string]string{"index": "the index", "nul": "Windows"}
	check := func(name string) {
		stem := fileStem(name)
		if owner, taken := owners[stem]; taken && owner != name || !safe.MatchString(stem) {
			t.Fatalf("%q gets %q, which is unsafe or belongs to %q", name, stem, owner)
		}
		owners[stem] = name
	}
	for _, name := range []string{"", "..", "../x", "index", "nul", "a/b-c", "a-b/c", "a-b-c", "a/b/c", "A/b-c", hostile, strings.Repeat("a", 999)} {
		check(name)
	}
	rapid.Check(t, func(t *rapid.T) { check(rapid.StringOfN(rapid.RuneFrom([]rune("aA/-_. ")), 0, 5, -1).Draw(t, "name")) })
}

func TestShellWordIsOneWord(t *testing.T) {
	if got, want := shellWord(`my out\a.json`, "windows"), `"my out/a.json"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("left out: quoting was not tried in a shell, since there is no bash")
	}
	for _, path := range []string{"out/a.json", "my out/it's", "~/$HOME/`echo x`/*;!", "é世", "a\n\x1b'\\\xff1"} {
		word := shellWord(path, "linux")
		if got, err := exec.Command("bash", "-c", "printf %s "+word).Output(); err != nil || string(got) != path || plain.Line(word) != word {
			t.Errorf("%s came back as %q, %v", word, got, err)
		}
	}
}

func TestReplayRoundTrips(t *testing.T) {
	r, dir := queueSample(), t.TempDir()
	path, err := WriteReplay(dir, r)
	must(t, err)
	if filepath.Base(path) != "queue-reserve-then-store.replay.json" || !strings.Contains(r.Counterexample.ReplayCommand, filepath.ToSlash(path)) {
		t.Errorf("wrote %s, to be replayed by %s", path, r.Counterexample.ReplayCommand)
	}
	golden(t, "v1.replay.json", read(t, path))

	want := r.Counterexample.Replay
	want.Steps, want.Choices = []string{`a "quoted", [odd] {step}: \`, "é\n"}, []int{1, 0}
	want.Before = []ReplayCall{{Op: "Begin", Body: []ReplayCall{{Op: "Write", Arg: history.List(history.Int(1), history.String("]"))}}}}
	want.Origin.Settings = map[string]string{"test": "TestQueue/a,b"}
	_, err = WriteReplay(dir, r)
	must(t, err)
	got, err := ReadReplay(path)
	must(t, err)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if path, err := WriteReplay(dir, passSample()); path != "" || err != nil {
		t.Errorf("a pass has the replay %q, %v", path, err)
	}
}

func readReplayOf(t *testing.T, content string) (*Replay, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved.json")
	must(t, WriteFile(path, []byte(content)))
	return ReadReplay(path)
}

func TestReplayAsEditorsSaveIt(t *testing.T) {
	stored := read(t, "testdata/v1.replay.json")
	wide := func(order binary.AppendByteOrder, s string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune(s)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	for name, content := range map[string]string{
		"as it is": stored, "BOM": "\ufeff" + stored, "CRLF": strings.ReplaceAll(stored, "\n", "\r\n"),
		"UTF-16LE": wide(binary.LittleEndian, "\ufeff"+stored), "UTF-16BE": wide(binary.BigEndian, "\ufeff"+stored),
		"UTF-16 without BOM": wide(binary.LittleEndian, stored),
	} {
		if got, err := readReplayOf(t, content); err != nil || !cmp.Equal(got, queueSample().Counterexample.Replay) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestBadReplayIsExplained(t *testing.T) {
	stored := read(t, "testdata/v1.replay.json")
	edited := func(from, to string) string { return strings.Replace(stored, from, to, 1) }
	for want, content := range map[string]string{
		"is empty":                         " \n",
		"cut short":                        stored[:200],
		"line 3, column 3: invalid":        edited(`"name"`, `name`),
		`line 8, column 10: "n" cannot be`: edited(`"n": 2`, `"n": "2"`),
		"not a JSON array":                 "[1]",
		"after top-level value":            stored + stored,
		"update interleave":                `{"version": 2, "n": "two"}`,
		"no replay version 0":              `{"version": 0}`,
		`no "version"`:                     "{}",
		"a result, not a replay":           read(t, "testdata/result-v1.json"),
		"interleave check":                 `{"process":0,"type":"invoke"}` + "\n{}",
		`"name" is missing`:                `{"version": 1}`,
		`"n" is 5000`:                      edited(`"n": 2`, `"n": 5000`),
		"processes[1][0] is a call by":     edited(`"process": 1`, `"process": 2`),
		`processes[1][1] has no "op"`:      edited(`"Dequeue"`, `""`),
		`"1.5" is no value`:                edited(`"arg": 1`, `"arg": 1.5`),
		"schedule[1] is [1 0]":             edited("[1, 5]", "[1]"),
		"schedule[0] is [0 999999999]":     edited("[0, 2]", "[0, 999999999]"),
		"choices[0] is negative":           edited(`"n": 2`, `"choices": [-1]`),
		"at most 64 MiB":                   strings.Repeat(" ", maxReplayBytes+1),
	} {
		if _, err := readReplayOf(t, content); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "saved.json") {
			t.Errorf("got %v, want an error with the file's name and %q", err, want)
		}
	}
	if _, err := ReadReplay("missing.json"); err == nil || !strings.Contains(err.Error(), "missing.json") {
		t.Errorf("got %v for a missing file", err)
	}
}
