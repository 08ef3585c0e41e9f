package grade_test

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

// classroom is a small class, and the real command to grade it with.
type classroom struct{ dir string }

func (c classroom) command(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "bash", "-c", line)
	cmd.Dir, cmd.Env = c.dir, append(os.Environ(), "PATH="+c.dir+":"+os.Getenv("PATH"), "TMPDIR="+c.dir, "PARALLEL_HOME="+c.dir)
	return cmd
}

func (c classroom) run(t *testing.T, line string) string {
	t.Helper()
	out, err := c.command(t.Context(), line).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

const gradeInto = "interleave grade a.toml class --allow-unconfined --out "

// same checks that all that is for people, feedback and replays included, is the same in both folders.
func (c classroom) same(t *testing.T, a, b string) {
	t.Helper()
	files := func(dir string) tree {
		found := tree{}
		_ = fs.WalkDir(os.DirFS(filepath.Join(c.dir, dir)), ".", func(name string, entry fs.DirEntry, _ error) error {
			if !entry.IsDir() && !strings.HasPrefix(name, "state/") && !strings.HasPrefix(name, "shard-") && entry.Name()[0] != '.' {
				found[name] = read(t, c.dir, dir, name)
			}
			return nil
		})
		return found
	}
	if diff := cmp.Diff(files(a), files(b)); diff != "" {
		t.Error(diff)
	}
}

// gradedClassroom returns a classroom whose marks are in the folder "whole".
func gradedClassroom(t *testing.T) classroom {
	t.Helper()
	c := classroom{write(t, tree{
		"a.toml":       splitter + "executions = 3000\n",
		"class/a/s.go": answerOf(t, "right", "splitter"), "class/b/s.go": answerOf(t, "partial", "splitter"),
		"class/c/s.go": answerOf(t, "rule-breaker", "splitter"), "class/d/s.go": answerOf(t, "right", "splitter") + "// Another.",
	})}
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", c.dir, "../../cmd/interleave").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	c.run(t, gradeInto+"whole")
	if got := read(t, c.dir, "whole/grades.csv"); !strings.HasSuffix(got, "\na,,,3,3,\nb,,,1,1,\nc,,,0,0,\nd,,,3,3,\n") {
		t.Fatal(got)
	}
	return c
}

func TestSweepMarksSurviveLoadShardsAndKills(t *testing.T) {
	sweep(t)
	c := gradedClassroom(t)
	t.Run("one job under load", c.testLoad)
	t.Run("shards under GNU parallel", c.testShards)
	t.Run("killed", c.testKilled)
}

func TestTheCommand(t *testing.T) {
	slow(t)
	c := gradedClassroom(t)
	t.Run("Gradescope and Autolab", c.testPlatforms)
	t.Run("only what changed is graded again", func(t *testing.T) {
		out := c.run(t, "cp class/b/s.go class/a; echo // >> class/d/s.go; "+gradeInto+"whole; cat whole/grades.csv")
		if !strings.Contains(out, "Answers run: 1. Known from an earlier run: 2.") || !strings.Contains(out, "\na,,,1,1,") {
			t.Error(out)
		}
	})
}

func (c classroom) testLoad(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	var hogs sync.WaitGroup
	defer hogs.Wait()
	defer stop()
	for range runtime.GOMAXPROCS(0) {
		hogs.Go(func() {
			for ctx.Err() == nil {
				runtime.Gosched()
			}
		})
	}
	c.run(t, gradeInto+"loaded --jobs 1")
	c.same(t, "whole", "loaded")
}

func (c classroom) testShards(t *testing.T) {
	if out, _ := c.command(t.Context(), "parallel --version").Output(); !strings.Contains(string(out), "GNU") {
		t.Skip("GNU parallel is not installed")
	}
	c.run(t, "parallel "+gradeInto+"sharded --jobs 1 --shard {}/5 ::: 1 2 3 4")
	if out, err := c.command(t.Context(), "interleave grade merge --out sharded").CombinedOutput(); !strings.Contains(string(out), "5 of 5 is missing") {
		t.Errorf("a merge of too few gave %v: %s", err, out)
	}
	c.run(t, gradeInto+"elsewhere --shard 5/5 && interleave grade merge sharded elsewhere --out sharded")
	c.same(t, "whole", "sharded")
}

// testKilled kills the grader as it starts, within its first build, and as each outcome is stored.
func (c classroom) testKilled(t *testing.T) {
	stored := func() int {
		names, _ := filepath.Glob(filepath.Join(c.dir, "killed/state/*.json"))
		return len(names)
	}
	for _, moment := range []struct {
		stored int
		delay  time.Duration
	}{{0, 20 * time.Millisecond}, {0, 300 * time.Millisecond}, {1, 0}, {3, 0}, {4, 5 * time.Millisecond}} {
		ctx, kill := context.WithCancel(t.Context())
		go func() {
			for stored() < moment.stored && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			time.AfterFunc(moment.delay, kill)
		}()
		_ = c.command(ctx, "exec "+gradeInto+"killed").Run()
		kill()
	}
	if out := c.run(t, gradeInto+"killed"); !strings.Contains(out, "Answers run: 0.") {
		t.Errorf("work was lost: %s", out)
	}
	c.same(t, "whole", "killed")
}

func (c classroom) testPlatforms(t *testing.T) {
	if runtime.GOARCH != "amd64" || strings.Trim(runtime.Version(), "go.0123456789") != "" {
		t.Skip("the autograder is for a release of Go on linux/amd64")
	}
	c.run(t, "interleave grade gradescope a.toml --allow-unconfined")
	archive, err := zip.OpenReader(filepath.Join(c.dir, "autograder.zip"))
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.CopyFS(filepath.Join(c.dir, "box/source"), archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	// With this machine's Go and its caches, the set-up has nothing to download.
	cache, _ := os.UserCacheDir()
	c.run(t, fmt.Sprintf(`set -e; export AUTOGRADER=$PWD/box GOCACHE=$(go env GOCACHE) GOMODCACHE=$(go env GOMODCACHE)
		export INTERLEAVE_CACHE=${INTERLEAVE_CACHE:-%q}; [ "$(go env GOVERSION)" = %q ]
		box/source/setup.sh; cp -r class/b box/submission; box/source/run_autograder`, filepath.Join(cache, "interleave"), runtime.Version()))
	if diff := cmp.Diff(read(t, c.dir, "whole/platforms/b/results.json"), read(t, c.dir, "box/results/results.json")); diff != "" {
		t.Error(diff)
	}
	out, err := c.command(t.Context(), "tar cf handin.tar class/b && interleave grade one a.toml handin.tar --autolab --allow-unconfined").Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 || !strings.HasSuffix(string(out), "\n"+`{"scores":{"splitter":1}}`+"\n") {
		t.Errorf("got %v after:\n%s", err, out)
	}
	// The image's recipe runs setup.sh, and each job then runs make. The second job has lost its assignment.
	last := c.run(t, fmt.Sprintf(`set -e; interleave grade autolab a.toml --allow-unconfined --out lab >/dev/null
		export AUTOGRADER=$PWD/lab GOCACHE=$(go env GOCACHE) GOMODCACHE=$(go env GOMODCACHE) INTERLEAVE_CACHE=${INTERLEAVE_CACHE:-%q}
		bash lab/source/setup.sh >/dev/null
		for job in whole damaged; do
			mkdir job-$job; cp handin.tar lab/autograde.tar job-$job; cp lab/autograde-Makefile job-$job/Makefile
			(cd job-$job; make -s --no-print-directory | tail -n 1); tar --delete -f lab/autograde.tar course/assignment.toml 2>/dev/null || true
		done`, filepath.Join(cache, "interleave")))
	if want := `{"scores":{"splitter":1}}` + "\n" + `{"scores":{"splitter":null}}` + "\n"; last != want {
		t.Errorf("Autolab's jobs ended in:\n%s", last)
	}
}
