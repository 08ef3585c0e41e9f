package assignment

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/spec"
)

const least = "[[problem]]\nname = \"q\"\nspec = \"queue\"\npoints = 10\n"

func load(t *testing.T, text string) (*Assignment, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path, nil)
}

func TestEveryBuiltInSpecWorksInTheLeastForm(t *testing.T) {
	for _, name := range spec.Names() {
		a, err := load(t, strings.Replace(least, "queue", name, 1))
		if err != nil {
			t.Fatal(err)
		}
		if p := a.Problems[0]; len(p.Checks) != 1 || p.Checks[0].Points.String() != "10" || !p.Checks[0].Implied || len(p.Whole.Methods) == 0 {
			t.Errorf("%s gives %+v", name, p)
		}
	}
}

func TestVersion1IsStillRead(t *testing.T) {
	a, err := Load("testdata/v1.toml", nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range a.Problems[0].Checks {
		claims, _ := json.Marshal(c.Job.Claims)
		got = append(got, fmt.Sprint(c.Name, " ", c.Points, " ", string(claims), " ", c.Job.Seed, " ", c.Job.Executions, " ", c.Implied))
	}
	want := []string{
		`safe 0.1 {"property":"safe"} 8 800 true`,
		`regular 0.2 {"property":"regular"} 8 800 true`,
		`linearizable 1 {"property":"linearizable"} 8 800 false`,
		`wait-free 2 {"progress":"wait-free"} 8 800 true`,
		`step-bound 3 {"steps":{"Read":"1","Write":"n"}} 8 800 true`,
		`secret 1.5 {"adaptive":"2*k"} 99 800 false`,
		`every schedule 1 {"property":"regular"} 8 0 false`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if queue := a.Problems[1]; queue.Whole.Seed != 7 || queue.Whole.Executions != 900 || queue.Style != Mem || a.Limits.Memory != 200<<20 {
		t.Errorf("got %+v under %+v", queue, a.Limits)
	}
}

func TestAHandoutSearchesAsTheGraderDoesAndHidesTheRest(t *testing.T) {
	for _, path := range []string{"testdata/v1.toml", "../../../../examples/course/assignment.toml"} {
		a, err := Load(path, nil)
		if err != nil {
			t.Fatal(err)
		}
		text, err := a.Handout()
		if err != nil || strings.Contains(string(text), "secret") || strings.Contains(string(text), "hidden") || strings.Contains(string(text), "99") {
			t.Fatalf("%v:\n%s", err, text)
		}
		dir := t.TempDir()
		if err := errors.Join(os.CopyFS(filepath.Join(dir, "monitor"), os.DirFS("../../../../examples/course/monitor")),
			os.WriteFile(filepath.Join(dir, "a.toml"), text, 0o600)); err != nil {
			t.Fatal(err)
		}
		public, err := Load(filepath.Join(dir, "a.toml"), nil)
		if err != nil {
			t.Fatalf("%v:\n%s", err, text)
		}
		for _, p := range a.Problems {
			p.Checks = slices.DeleteFunc(p.Checks, func(c Check) bool { return c.Hidden })
		}
		if diff := cmp.Diff(a.Problems, public.Problems, cmp.AllowUnexported(Problem{})); diff != "" || a.Limits != public.Limits {
			t.Error(diff)
		}
	}
}

func TestMistakesAreNamedWithTheirRemedy(t *testing.T) {
	pointless, lock := strings.TrimSuffix(least, "points = 10\n"), strings.Replace(least, "queue", "mutex", 1)
	for text, want := range map[string]string{
		"":                                                  "[[problem]]",
		"version = 2\nnovel = 1":                            "update interleave",
		"[[problems]]\nname = \"q\"":                        `line 1: there is no key "problems" here: did you mean "problem"?`,
		least + "[problem]\nname = \"r\"":                   "double brackets",
		pointless:                                           "it needs points",
		pointless + "pionts = 1":                            `line 4: there is no key "pionts" here: did you mean "points"?`,
		pointless + `points = "ten"`:                        "write a number",
		pointless + "points = -1":                           "write a number",
		pointless + "points = nan":                          "write a number",
		pointless + "points = 2,5":                          "decimal point",
		pointless + "points = {linearisable=1}":             `did you mean "linearizable"?`,
		pointless + "points = {regular=1}":                  "only a register",
		pointless + "points = {step-bound=1}":               "there is no bound",
		pointless + "points = {linearizable=1}\nsteps = 3":  "no points depend on it",
		least + "memory_mb = 300":                           "it belongs under [limits]",
		least + "hidden = true":                             "it belongs under [[problem.check]]",
		least + "[limits]\nmemory_mb = 1":                   "from 128",
		least + "[[problem.check]]\nhiden = true":           `line 6: there is no key "hiden" here: did you mean "hidden"?`,
		least + "[[problem.check]]\npoints = 1":             "a name of its own",
		least + `roles = [{methods = ["Peek"], cuont = 1}]`: `did you mean "count"?`,
		least + `executions = "many"`:                       "line 5, column 14 (executions = \"many\"): executions must be a whole number",
		least + "executions = 0":                            "at least 1",
		least + "processes = 99":                            "from 1 to 32",
		least + "progress = waitfree":                       "put it in quotes",
		least + "progress = “wait-free”":                    "typographic quotes",
		least + `progress = "waitfree"`:                     `did you mean "wait-free"?`,
		least + `methods = ["dequeue"]`:                     `did you mean "Dequeue"?`,
		least + `objects = ["registers"]`:                   `did you mean "register"?`,
		least + `imports = ["os"]`:                          "leave marks alone",
		least + `steps = "2n"`:                              `from "n" on`,
		least + "values = {Enqueue = [3]}":                  "the least and the greatest",
		least + "style = \"plain\"\nanonymous = true":       `rules for style "mem"`,
		lock + `progress = "lock-free"`:                     "lock-free says nothing here, since it leaves out calls that may wait, and all of this mutex's may: use deadlock-free",
		strings.Replace(lock, "10", "{wait-free = 1}", 1):   "use deadlock-free",
		lock + "steps = 4":                                  "use deadlock-free",
		lock + `fairness = "fair"`:                          "use one of deadlock-free",
		strings.Replace(lock, "10", "{linearizable = 1}", 1) + `fairness = "starvation-free"`: "no points depend on it",
		strings.Replace(least, "queue", "stack", 1) + `fairness = "deadlock-free"`:            "use obstruction-free, lock-free, wait-free",
		least + "capacity = 2":                                  "queue has no capacity",
		least + `helpers = ["./gone"]`:                          "name the folder of a Go package",
		least + "style = \"plain\"\nprove = true":               `prove is for style "mem"`,
		"name = \"\xc4\xee\xec\xe0\xf8\xed\xe5\xe5\"\n" + least: "line 1 is not UTF-8",
		"name = \"Wsp\xf3\xb3bie\xbfno\x9c\xe6\"\n" + least:     "save the file as UTF-8",
		"name = \"\x8f\x68\x91\xe8\"\n" + least:                 "save the file as UTF-8",
		least + least:                                           "an earlier problem has that name",
		strings.Replace(least, "queue", "qeueu", 1):             `did you mean "queue"?`,
		strings.Replace(least, "queue", "../x", 1):              "below that of the assignment",
		strings.Replace(least, `"q"`, `"../q"`, 1):              "can be a folder's",
		strings.Replace(least, `"q"`, `"Total"`, 1):             "taken by a column",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.toml: ") {
			t.Errorf("%q\n gave %v\n want %q", text, err, want)
		}
	}
}

func TestTitlesSurvive(t *testing.T) {
	for saved, want := range map[string]string{
		"name = \"\U0001f469\u200d\U0001f4bb 1\"":  "\U0001f469\u200d\U0001f4bb 1 0",
		"name = \"\xdcbung \x96 gr\xf6\xdfer\"":    "Übung – größer 1",
		"# \xc4\xee\xec\xe0\xf8\nname = \"plain\"": "plain 0",
	} {
		a, err := load(t, saved+"\n"+least)
		if err != nil || fmt.Sprint(a.Name, " ", len(a.Warnings())) != want {
			t.Errorf("%q gave %+v, %v", saved, a, err)
		}
	}
}

func TestALockIsHeldToDeadlockFreedom(t *testing.T) {
	for keys, want := range map[string]string{
		"points = 1":                                       "[deadlock-free] all:[deadlock-free]",
		"points = 1\nfairness = []":                        "[] all:[]",
		"points = 1\nfairness = \"starvation-free\"":       "[deadlock-free starvation-free] all:[deadlock-free starvation-free]",
		"points = {linearizable = 1, starvation-free = 1}": "[deadlock-free starvation-free] linearizable:[deadlock-free] starvation-free:[deadlock-free starvation-free]",
		"points = {linearizable = 1, deadlock-free = 1}":   "[deadlock-free] linearizable:[] deadlock-free:[deadlock-free]",
	} {
		a, err := load(t, "[[problem]]\nname = \"l\"\nspec = \"mutex\"\n"+keys)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(a.Problems[0].Whole.Fairness)
		for _, c := range a.Problems[0].Checks {
			got += fmt.Sprint(" ", c.Name, ":", c.Job.Fairness)
		}
		if got != want {
			t.Errorf("%s claims %s", keys, got)
		}
	}
}
