package oracle_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
)

// program is a way of accessing memory, with what the other goroutine does and how it is waited for.
type program struct{ declarations, way, other, signal string }

func (p program) String() string {
	return fmt.Sprintf("%s; %s, while another does %s, and signals by %s", p.declarations, p.way, p.other, p.signal)
}

func (p program) source(name string) string {
	way := p.way
	if !strings.Contains(way, "START") {
		way = "START; wait(); " + way
	}
	return fmt.Sprintf("func %s() {\nstart, wait, finish := other(%q)\n%s\n%s\nfinish()\n}\n", name, p.signal, p.declarations,
		strings.Replace(way, "START", "start(func() { "+p.other+" })", 1))
}

// programs has, for each line of the table, each access of the other goroutine with and without synchronisation.
func programs(t *testing.T) (current, old []program) {
	random := rand.New(rand.NewPCG(*seed, 0))
	signals := [][]string{
		strings.Fields("close rendezvous room mutex rwmutex group load swap map context timer pipe logger"),
		strings.Fields("len store overwritten"),
	}
	for line := range strings.Lines(read(t, "testdata/accesses.txt")) {
		line, isOld := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "old:")
		cells := strings.Split(line, " | ")
		if strings.HasPrefix(line, "#") || line == "" {
			continue
		}
		unused := "\nif false { use(%[1]s); use(%[2]s) }" // the way may leave them so
		if cells[0] == "" {
			unused = "%.0s%.0s"
		}
		others := []string{"%[1]s = id(%[1]s)", "use(%[1]s)", "%[2]s = id(%[2]s)"}
		for i, other := range others {
			for kind, names := range signals {
				if i > 0 && kind == 0 && *scale == 1 {
					continue
				}
				p := program{cells[0] + fmt.Sprintf(unused, cells[1], cells[2]), cells[3], fmt.Sprintf(other, cells[1], cells[2]), names[random.IntN(len(names))]}
				if isOld {
					old = append(old, p)
				} else {
					current = append(current, p)
				}
			}
		}
	}
	return current, old
}

const (
	accessImports = `package subject
import ("bytes"; "encoding/binary"; "fmt"; "io"; "maps"; "slices"; "sort"; "strings"; "sync/atomic")
type buffered struct { own int; bytes.Buffer }
`
	accessTest = `package subject
import "testing"
func Test(t *testing.T) {
	for _, program := range Programs { t.Run("", func(*testing.T) { program() }) }
}
`
	accessSearch = `for _, program := range subject.Programs {
		result := search(program, harness.Executions(100))
		fmt.Println(result.Verdict, result.Property, strconv.Quote(result.Message))
	}`
)

func TestSweepRacesAreThoseOfTheRaceDetector(t *testing.T) {
	sweep(t)
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip("the race detector needs gcc")
	}
	current, old := programs(t)
	list, names := append(current, old...), ""
	files := map[string]string{
		"current.go": accessImports, "old.go": "//go:build go1.21\n\npackage subject\n",
		"support.go": read(t, "testdata/accesses.go.txt"), "real_test.go": accessTest,
	}
	for i, p := range list {
		file, name := "current.go", fmt.Sprint("program", i)
		if i >= len(current) {
			file = "old.go"
		}
		files[file] += p.source(name)
		names += name + ", "
	}
	files["current.go"] += "var Programs = []func(){" + names + "}\n"
	dir := module(t, files)

	detector := exec.CommandContext(t.Context(), "go", "test", "-race", "-vet=off", "-v")
	detector.Dir = dir
	detector.Env = append(detector.Environ(), "GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0", "GOWORK=off")
	said, _ := detector.CombinedOutput() // it fails, since there are races
	verdicts := strings.Split(strings.TrimSpace(output(t, executable(t, dir, true, accessSearch))), "\n")
	racy := 0
	for i, p := range list {
		want := "ok"
		if name := fmt.Sprintf("Test/#%02d ", i); strings.Contains(string(said), "--- FAIL: "+name) {
			want, racy = "violation race-free", racy+1
		} else if !strings.Contains(string(said), "--- PASS: "+name) {
			t.Fatalf("go test did not run program %d:\n%.3000s", i, said)
		}
		if !strings.HasPrefix(verdicts[i], want) {
			t.Errorf("got %s, want %s: %s", verdicts[i], want, strings.Join(strings.Fields(p.String()), " "))
		}
	}
	t.Logf("%d programs, of which %d have races", len(list), racy)
	if racy < len(list)/5 || racy > len(list)*4/5 {
		t.Error("one answer is hardly tested")
	}
}
