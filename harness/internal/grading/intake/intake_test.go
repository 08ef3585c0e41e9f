package intake

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

type tree = map[string]string

const queue = "package q\nfunc New() {}\nfunc (q *Q) Enqueue() {}\n"

// zipped makes a link of a file whose content begins with "-> ".
func zipped(files tree) string {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate}
		if strings.HasPrefix(files[name], "-> ") {
			header.SetMode(fs.ModeSymlink)
		}
		f, _ := w.CreateHeader(header)
		_, _ = f.Write([]byte(files[name]))
	}
	_ = w.Close()
	return b.String()
}

func tarred(name, content string) string {
	var b bytes.Buffer
	packed := gzip.NewWriter(&b)
	w := tar.NewWriter(packed)
	_ = w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))})
	_, _ = w.Write([]byte(content))
	_ = errors.Join(w.Close(), packed.Close())
	return b.String()
}

func onDisk(t *testing.T, files tree) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func asZip(t *testing.T, files tree) string {
	t.Helper()
	return filepath.Join(onDisk(t, tree{"class.zip": zipped(files)}), "class.zip")
}

// survey says for each student which files answer the problem, or why none do.
func survey(t *testing.T, source string, others ...string) (lines []string) {
	t.Helper()
	class, err := Open(source, "", append(others, "queue"), Origin{})
	if err != nil {
		t.Fatal(err)
	}
	defer class.Close()
	for _, s := range class.Students {
		work := s.Read()
		packages, err := work.Find(Wanted{"queue", others, []string{"Enqueue"}}, Library{
			Supplied: map[string]map[string][]byte{"lib": {"given.go": nil}}, Has: func(path string) bool { return path == "container/list" },
		})
		var parts []string
		for _, p := range packages {
			parts = append(parts, strings.Join(slices.Sorted(maps.Keys(p.Files)), " "))
		}
		found := strings.Join(parts, " + ")
		switch {
		case work.Refusal != "":
			found = "refused: " + work.Refusal
		case work.Doubt != "" || err != nil:
			found = "in doubt"
		}
		lines = append(lines, strings.TrimSpace(strings.Join(strings.Fields(fmt.Sprint(s.Name, " ", s.Platform, " ", s.ID,
			map[bool]string{true: " late"}[s.Late])), " ")+": "+found))
	}
	for _, warning := range class.Warnings {
		sentence, _, _ := strings.Cut(warning, ". ")
		lines = append(lines, sentence)
	}
	return lines
}

func TestLayoutsOfAClass(t *testing.T) {
	for name, c := range map[string]struct {
		files tree
		want  []string
	}{
		"top or named": {tree{"a/x.go": queue, "a/y.go": "", "b/queue/z.go": queue, "b/main.go": "", "c/notes.txt": ""}, []string{"a: x.go y.go", "b: z.go", "c:"}},
		"class of one": {tree{"a/queue/x.go": queue}, []string{"a: x.go"}},
		"one, wrapped": {tree{"a/hw/code/x.go": queue, "a/hw/cmd/main.go": ""}, []string{"a: x.go"}},
		"wrapped class": {
			tree{"hw/all/a/x.go": queue, "hw/all/b/y.go": queue, "__MACOSX/hw/all/a/._x.go": "", ".DS_Store": ""}, []string{"a: x.go", "b: y.go"},
		},
		"own tests and junk": {tree{"a/x.go": queue, "a/x_test.go": "", "a/go.mod": "", "a/._x.go": "", "a/.git/y.go": queue}, []string{"a: x.go"}},
		"a file each": {
			tree{"a.zip": zipped(tree{`hw\x.go`: queue}), "b.go": queue, "c.tar.gz": tarred("./y.go", queue), "d.rar": "", "read.me": ""},
			[]string{"a: x.go", "b: b.go", "c: y.go", "d: in doubt", `"read.me" belongs to no student, and is ignored`},
		},
		"canvas": {
			tree{
				"studenta_11_901_queue-2.go": queue, "studenta_11_902_util_1_2_x.go": "", "studenta_11_903_queue_test-1.go": "",
				"studentb_LATE_12_904_hw.zip": zipped(tree{"hw/in.zip": zipped(tree{"x.go": queue})}), "studentb_13_905_X.GO": queue,
			},
			[]string{"studenta canvas 11: queue-2.go util_1_2_x.go", "studentb 12 canvas 12 late: x.go", "studentb 13 canvas 13: X.go"},
		},
		"moodle": {
			tree{
				"hw/Student Ä_1_assignsubmission_file/x.go": queue, "hw/Student B_2_assignsubmission_file_/y.go.txt": queue,
				"hw/Student B_2_assignsubmission_onlinetext_/text.html": "", "hw/Student C_3_assignsubmission_file_z.go": queue,
			},
			[]string{"Student B moodle 2: y.go", "Student C moodle 3: z.go", "Student Ä moodle 1: x.go", "moodle.csv takes each number for a participant's"},
		},
		"two answers": {
			tree{"a/v1/x.go": queue, "a/v2/x.go": queue + "// mended", "b/v1/x.go": queue, "b/v2/x.go": queue, "c/x.go": queue, "c/old/y.go": queue},
			[]string{"a: in doubt", "b: x.go", "c: x.go"},
		},
		"damaged": {tree{"a/hw.zip": "PK", "b/x.go": queue}, []string{"a: in doubt", "b: x.go"}},
	} {
		for _, source := range []string{onDisk(t, c.files), asZip(t, c.files)} {
			if diff := cmp.Diff(c.want, survey(t, source)); diff != "" {
				t.Errorf("%s, from %s:\n%s", name, source, diff)
			}
		}
	}
}

func TestAnswersAreToldApartByProblem(t *testing.T) {
	const stack = "package s\nfunc New() {}\nfunc (s *S) Push() {}\n"
	got := survey(t, onDisk(t, tree{
		"a/Queue.go": queue, "a/stack.go": stack, "a/node.go": "package q", "a/cell.go": "package s",
		"b/stack/x.go": queue, "c/x.go": stack, "d/x.go": queue, "e/queue/x.go": "does not parse", "e/stack/y.go": stack,
		"f/queue/stack/x.go": stack, "f/queue/queue/y.go": queue, "g/queue.go": "does not parse", "g/stack.go": stack,
	}), "stack")
	if diff := cmp.Diff([]string{"a: Queue.go node.go", "b:", "c:", "d: x.go", "e: x.go", "f: y.go", "g: queue.go"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestWhatIsRefusedCostsOnlyItsOwner(t *testing.T) {
	nested, many := zipped(tree{"x.go": queue}), tree{}
	for range mostNesting {
		nested = zipped(tree{"in.zip": nested})
	}
	for i := range mostEntries {
		many[fmt.Sprint(i, "/")] = ""
	}
	for want, files := range map[string]tree{
		"leads out of its archive": {"a/hw.zip": zipped(tree{"../../x.go": queue})},
		`"../b/y.go" leads out`:    {"a/../b/y.go": queue},
		`"/tmp/x.go" leads out`:    {"a/hw.tgz": tarred("/tmp/x.go", queue)},
		`"C:/x.go" leads out`:      {"a/hw.zip": zipped(tree{`C:\x.go`: queue})},
		"is a link":                {"a/x.go": "-> ../b/x.go"},
		"larger than 1 MiB":        {"a/x.go": strings.Repeat(" ", 2<<20)},
		"more than 64 MiB":         {"a/hw.zip": zipped(tree{"bomb.zip": strings.Repeat("\x00", 65<<20)})},
		"inside 3 other archives":  {"a/hw.zip": nested},
		"more than 20000 files":    {"a/hw.zip": zipped(many)},
	} {
		files["b/x.go"] = queue
		if got := survey(t, asZip(t, files)); len(got) != 2 || !strings.Contains(got[0], want) || got[1] != "b: x.go" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	got := survey(t, asZip(t, tree{"../x.go": queue, "/x.go": queue, "b/x.go": queue}))
	if len(got) != 3 || got[0] != "b: x.go" || !strings.Contains(got[1], "refused") || !strings.Contains(got[2], "refused") {
		t.Errorf("got %q", got)
	}
}

func TestLinksOnTheDiskAreNotFollowed(t *testing.T) {
	dir := onDisk(t, tree{"a/note": "", "b/note": "", "right/x.go": queue})
	for link, target := range map[string]string{"a/x.go": "../right/x.go", "b/queue": "../right", "c": "right"} {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Skip(err)
		}
	}
	if got := survey(t, dir); !strings.Contains(got[0], "is a link") || !slices.Equal(got[1:], []string{"b:", "c: in doubt", "right: x.go"}) {
		t.Errorf("got %q", got)
	}
}

func TestTheOutputFolderIsNoStudent(t *testing.T) {
	dir := onDisk(t, tree{"a/x.go": queue, "out/grades.csv": ""})
	if class, err := Open(dir, filepath.Join(dir, "out"), nil, Origin{}); err != nil || len(class.Students) != 1 {
		t.Errorf("got %v, %v", class, err)
	}
	for _, source := range []string{dir, filepath.Join(dir, "a/x.go"), filepath.Join(dir, "none"), t.TempDir()} {
		if _, err := Open(source, dir, nil, Origin{}); err == nil || !strings.HasPrefix(err.Error(), source) {
			t.Errorf("%s gave %v", source, err)
		}
	}
}

func TestImportsLeadToHelpersAndToOtherAnswers(t *testing.T) {
	importing := func(path string) string { return strings.Replace(queue, "\n", "\nimport \""+path+"\"\n", 1) }
	const lock = "package lock\nimport \"any/util\"\nfunc New() {}\n"
	got := survey(t, onDisk(t, tree{
		"chain/queue/x.go": importing("example.com/me/hw/lock"), "chain/lock/l.go": lock, "chain/util/u.go": "package util",
		"flat/queue.go": importing("homework/lock"), "flat/lock.go": lock, "flat/u.go": "package util",
		"go/queue/x.go": importing("container/list"), "go/list/l.go": "package list",
		"module/go.mod": "module hw", "module/queue/x.go": importing("hw"), "module/root.go": "package hw",
		"nearest/a/util/far.go": "package util", "nearest/queue/x.go": importing("hw/queue/util"), "nearest/queue/util/near.go": "package util",
		"relative/queue/x.go": importing("../a"), "relative/a/a.go": "package a",
		"supplied/queue/x.go": importing("homework/lib"), "supplied/lib/changed.go": "package lib",
		"vendored/queue/x.go": importing("example.com/ring"), "vendored/vendor/example.com/ring/r.go": "package ring",
	}), "lock")
	if diff := cmp.Diff([]string{
		"chain: x.go + l.go + u.go", "flat: queue.go + lock.go + u.go", "go: x.go", "module: x.go + root.go", "nearest: x.go + near.go",
		"relative: x.go + a.go", "supplied: x.go + given.go", "vendored: x.go",
	}, got); diff != "" {
		t.Error(diff)
	}
}
