package starter

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/vet"
	"github.com/interleave/interleave/spec"
)

func TestEverySpecHasAStarterThatKeepsTheRules(t *testing.T) {
	for i, name := range spec.Names() {
		dir := t.TempDir()
		if _, err := New(t.Context(), name, []string{"", "mem"}[i%2], dir); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		a, err := assignment.Load(filepath.Join(dir, "handout", assignmentFile), nil)
		if err != nil {
			t.Fatal(err)
		}
		p := problemView{a.Problems[0]}
		skeleton, err := os.ReadFile(filepath.Join(dir, "handout", name, p.Package()+".go"))
		if err == nil {
			_, err = vet.Check(t.Context(), []vet.Package{{Files: map[string][]byte{"x.go": skeleton}}}, vet.Rules{Mem: new(p.Style == assignment.Mem)})
		}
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
