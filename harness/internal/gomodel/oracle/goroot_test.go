package oracle_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

var (
	// unfit matches programs that cannot share an executable with others, or that look at the runtime and the compiler.
	unfit     = regexp.MustCompile(`(?m)^//go:(build|debug|linkname|embed)|^// \+build|^func init\(|"(runtime|runtime/\w+|os/exec|os/signal|syscall|testing|flag|C|internal/.*|\./.*)"`)
	mainName  = regexp.MustCompile(`(?m)^package main\b`)
	addresses = regexp.MustCompile(`0x[0-9a-f]+`)
)

const runOne = `i, _ := strconv.Atoi(os.Args[1])
if len(os.Args) == 2 {
	subject.Programs[i]()
} else if result := search(subject.Programs[i], harness.Executions(1), harness.WaiveRaces()); result.Verdict == reports.Violation {
	fmt.Println("VIOLATION", reports.Text(result, reports.TextOptions{}))
}`

// rootPrograms returns a module's files with programs of Go's own tests as its packages, and their names.
func rootPrograms(t *testing.T, count int) (files map[string]string, names []string) {
	root, err := exec.CommandContext(t.Context(), "go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	var paths []string
	for _, folder := range []string{".", "chan", "interface", "ken", "typeparam", "fixedbugs"} {
		more, _ := filepath.Glob(filepath.Join(strings.TrimSpace(string(root)), "test", folder, "*.go"))
		paths = append(paths, more...)
	}
	rand.New(rand.NewPCG(*seed, 0)).Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	files = map[string]string{}
	imports, list := "", ""
	for _, path := range paths {
		text, pkg := read(t, path), fmt.Sprint("p", len(names))
		if !strings.HasPrefix(text, "// run\n") || unfit.MatchString(text) || len(names) == count {
			continue
		}
		files[pkg+"/program.go"] = mainName.ReplaceAllString(text, "package "+pkg) + "\nfunc RunProgram() { main() }\n"
		imports, list = imports+fmt.Sprintf("import %q\n", "subject/"+pkg), list+pkg+".RunProgram, "
		names = append(names, filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
	}
	files["list.go"] = "package subject\n" + imports + "var Programs = []func(){" + list + "}\n"
	return files, names
}

// outcome returns what a program printed, up to any stack trace, and whether it succeeded.
func outcome(t *testing.T, path string, args ...string) (string, bool) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	said, err := exec.CommandContext(ctx, path, args...).CombinedOutput()
	text, _, _ := strings.Cut(string(said), "\ngoroutine ")
	return addresses.ReplaceAllString(text, "0x"), err == nil
}

func TestSweepGosOwnTestsGiveTheSameResults(t *testing.T) {
	sweep(t)
	files, names := rootPrograms(t, 30**scale)
	if len(names) == 0 {
		t.Skip("this installation of Go has no test folder")
	}
	dir := module(t, files)
	plain, instrumented := executable(t, dir, false, runOne), executable(t, dir, true, runOne)
	compared := 0
	for i, name := range names {
		want, passes := outcome(t, plain, fmt.Sprint(i))
		if !passes {
			continue // it depends on being called main, or on another's initialisation
		}
		compared++
		if got, ok := outcome(t, instrumented, fmt.Sprint(i)); got != want || !ok {
			t.Errorf("%s printed\n%.600s\nwant\n%.600s", name, got, want)
		}
		got, _ := outcome(t, instrumented, fmt.Sprint(i), "searched")
		if strings.Contains(got, "VIOLATION") && !strings.Contains(got, "os.Exit(0)") { // no call may end the program
			t.Errorf("%s fails under the scheduler:\n%.900s", name, got[strings.Index(got, "VIOLATION"):])
		}
	}
	t.Logf("%d programs were compared", compared)
	if compared < len(names)*3/4 {
		t.Errorf("only %d of %d programs pass as they are", compared, len(names))
	}
}
