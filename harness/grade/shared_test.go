package grade_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/interleave/interleave/harness/grade"
)

var seeds = flag.String("seeds", "1", "the `seeds`, with commas between, under which the shared cases are graded")

func sharedCases(t *testing.T, folder string) string {
	t.Helper()
	dir := os.Getenv("INTERLEAVE_SHARED")
	if dir == "" {
		t.Skip("make shared runs it")
	}
	return filepath.Join(dir, "cases", folder)
}

// reseeded returns a copy of the assignment in a folder, with another seed.
func reseeded(t *testing.T, dir, seed string) string {
	t.Helper()
	text := regexp.MustCompile(`(?m)^seed = .*`).ReplaceAllString(read(t, dir, "assignment.toml"), "")
	copied := write(t, tree{"assignment.toml": "seed = " + seed + "\n" + text})
	if _, err := os.Stat(filepath.Join(dir, "specs")); err == nil {
		if err := os.CopyFS(filepath.Join(copied, "specs"), os.DirFS(filepath.Join(dir, "specs"))); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(copied, "assignment.toml")
}

func TestSharedCourseGetsEveryMark(t *testing.T) {
	dir := sharedCases(t, "course")
	for seed := range strings.SplitSeq(*seeds, ",") {
		out, _ := gradeAll(t, reseeded(t, dir, seed), filepath.Join(dir, "submissions"))
		rows, err := csv.NewReader(strings.NewReader(read(t, out, "grades.csv"))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range strings.Split(strings.TrimSpace(read(t, dir, "marks.tsv")), "\n")[1:] {
			want := strings.Split(line, "\t")
			row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == want[0] })]
			if got := row[slices.Index(rows[0], want[1])]; got != want[2] {
				t.Errorf("seed %s: %s got %q\n%s", seed, line, got, read(t, out, "feedback", want[0], "feedback.txt"))
			}
		}
	}
}

func TestSharedSingleFaults(t *testing.T) {
	dir := sharedCases(t, "grading")
	for seed := range strings.SplitSeq(*seeds, ",") {
		for work, want := range map[string]int{
			"barrier/work": 10, "rwlock-two-modes/work": 10, "helper-package/work": 10,
			"goroutine-lock-free/class/server": 4, "goroutine-lock-free/class/mutex-in-goroutine": 4,
		} {
			folder, _, _ := strings.Cut(work, "/")
			report, err := grade.One(t.Context(), reseeded(t, filepath.Join(dir, folder), seed), filepath.Join(dir, work), grade.Options{AllowUnconfined: true})
			if err != nil || !strings.Contains(report.Text, fmt.Sprintf("Points: %d of 10.", want)) {
				t.Errorf("seed %s: %s gave %+v, %v", seed, work, report, err)
			}
		}
	}
}

func TestSharedDownloads(t *testing.T) {
	dir := sharedCases(t, "grading/downloads")
	for _, c := range []struct{ file, platform, want, sheets string }{
		{"canvas", "", "s01,101,,10,10,\ns02,102,,,,", "canvas.csv"},
		{"canvas-anonymous", "", "anon_48213,48213,,10,10,\nanon_aB3xZ,aB3xZ,,10,10,\nanon_k9Qw2,k9Qw2,late,10,10,\n", ""},
		{"moodle-groups", "", "--platform moodle-groups", ""},
		{"moodle-groups", "moodle-groups", "Default group,,,10,10,\nTeam A,7,,10,10,\nTeam B,8,,10,10,\n", ""},
		{"not-canvas", "", "--platform plain", ""},
		{"not-canvas", "plain", "hw1_2026_1001_mutex,,,10,10,\nhw1_2026_1002_mutex,,,10,10,\n", ""},
	} {
		out := t.TempDir()
		_, err := grade.Class(t.Context(), filepath.Join(dir, "assignment.toml"), filepath.Join(dir, c.file+".zip"),
			grade.Options{Out: out, Platform: c.platform, AllowUnconfined: true})
		got, sheets := fmt.Sprint(err), ""
		if err == nil {
			got = read(t, out, "grades.csv")
		}
		for _, name := range []string{"canvas.csv", "moodle.csv"} {
			if _, err := os.Stat(filepath.Join(out, name)); err == nil {
				sheets += name
			}
		}
		if !strings.Contains(got, c.want) || sheets != c.sheets {
			t.Errorf("%s with --platform %q gave %q and:\n%s", c.file, c.platform, sheets, got)
		}
	}
}
