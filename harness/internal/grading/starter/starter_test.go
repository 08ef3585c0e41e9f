package starter

import (
	"errors"
	"fmt"
	"regexp"
	"testing"

	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/spec"
)

func TestEverySpecHasAStarterThatKeepsTheRules(t *testing.T) {
	for i, name := range spec.Names() {
		written := files{assignmentFile: fmt.Appendf(nil, "[[problem]]\nname = %q\nspec = %[1]q\nstyle = %q\npoints = 1", name, []string{"", "mem"}[i%2])}
		a, err := written.load(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		p := viewsOf(a)[0]
		if err := errors.Join(written.render(assignmentFile, "assignment.toml.txt", p), p.skeleton(written)); err != nil {
			t.Fatal(err)
		}
		// Each key that the starter suggests must be one that applies.
		suggested := regexp.MustCompile(`(?m)^points = 10\n|^# (\w+ = |\[\[)`).ReplaceAll(written[assignmentFile], []byte("$1"))
		if p.Returns() {
			suggested = regexp.MustCompile(`points = \{.*`).ReplaceAll(suggested, []byte("points = 10"))
		}
		if _, err := (files{assignmentFile: suggested}).load(t.Context()); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		answer := []vet.Package{{Files: map[string][]byte{"x.go": written[p.Folder()+"/"+p.File()]}}}
		_, err = vet.Check(t.Context(), answer, vet.Rules{Mem: new(p.Mem())})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if want, ok := map[string]string{
			"bounded-queue": "[Cap() int TryEnqueue(v int) bool Dequeue() (int, bool)]", "splitter": "[Split() spec.Direction]",
			"commit-adopt": "[Propose(v int) (int, bool)]", "map": "[Load(v int) (int, bool) Store(v1 int, v2 int) Delete(v int)]",
		}[name]; ok && fmt.Sprint(p.Required()) != want {
			t.Errorf("%s requires %v", name, p.Required())
		}
	}
}
