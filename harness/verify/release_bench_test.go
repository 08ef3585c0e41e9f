package verify_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// firstRelease is the commit that the speed on public libraries is held to.
const firstRelease = "f23dd69"

func buildCommands(b *testing.B) (released, current string) {
	dir := b.TempDir()
	released, current = filepath.Join(dir, "released"), filepath.Join(dir, "current")
	archive := filepath.Join(dir, "source.tar")
	for _, command := range [][]string{
		{"git", "-C", "../..", "archive", "-o", archive, firstRelease},
		{"tar", "-xf", archive, "-C", dir},
		{"go", "build", "-C", dir, "-o", released, "./cmd/interleave"},
		{"go", "build", "-o", current, "../../cmd/interleave"},
	} {
		if said, err := exec.CommandContext(b.Context(), command[0], command[1:]...).CombinedOutput(); err != nil {
			b.Skipf("it needs the history of the project: %v: %s", err, said)
		}
	}
	return released, current
}

// cpuSeconds returns what a whole command costs, which must give the library's verdict.
func (l library) cpuSeconds(b *testing.B, command string, seed int) float64 {
	cmd := exec.CommandContext(b.Context(), command, "verify", "--json", "--spec", l.spec.Name(), "--seed", strconv.Itoa(seed), l.dir)
	said, _ := cmd.Output() // a violation is a failure
	var result struct{ Verdict string }
	if err := json.Unmarshal(said, &result); err != nil || result.Verdict != string(l.verdict) {
		b.Fatalf("%s, seed %d: want %s, got %.500s", command, seed, l.verdict, said)
	}
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
}

// Each round is a whole check with another seed by each command, after a first build. Run it with -benchtime 10x.
func BenchmarkSharedLibrariesAgainstTheFirstRelease(b *testing.B) {
	libraries := sharedLibraries(b)
	released, current := buildCommands(b)
	for _, l := range libraries {
		b.Run(filepath.Base(l.dir), func(b *testing.B) {
			l.cpuSeconds(b, released, 1)
			l.cpuSeconds(b, current, 1)
			seed, then, now := 0, 0.0, 0.0
			for b.Loop() {
				seed++
				then, now = then+l.cpuSeconds(b, released, seed), now+l.cpuSeconds(b, current, seed)
			}
			b.ReportMetric(now/float64(seed), "cpu-s/op")
			b.ReportMetric(now/then, "times-the-release")
		})
	}
}
