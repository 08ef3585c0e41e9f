package verify_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"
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

// seconds returns how long a whole command takes, which must give the library's verdict. Its processor time would
// leave out the helper processes.
func (l library) seconds(b *testing.B, command string, seed int) float64 {
	cmd := exec.CommandContext(b.Context(), command, "verify", "--json", "--spec", l.spec.Name(), "--seed", strconv.Itoa(seed), l.dir)
	start := time.Now()
	said, _ := cmd.Output() // a violation is a failure
	elapsed := time.Since(start)
	var result struct{ Verdict string }
	if err := json.Unmarshal(said, &result); err != nil || result.Verdict != string(l.verdict) {
		b.Fatalf("%s, seed %d: want %s, got %.500s", command, seed, l.verdict, said)
	}
	return elapsed.Seconds()
}

// Each round is a whole check with another seed by each command, after a first build. Run it with -benchtime 10x.
func BenchmarkSharedLibrariesAgainstTheFirstRelease(b *testing.B) {
	libraries := sharedLibraries(b)
	released, current := buildCommands(b)
	for _, l := range libraries {
		b.Run(filepath.Base(l.dir), func(b *testing.B) {
			l.seconds(b, released, 1)
			l.seconds(b, current, 1)
			seed, then, now := 0, 0.0, 0.0
			for b.Loop() {
				seed++
				then, now = then+l.seconds(b, released, seed), now+l.seconds(b, current, seed)
			}
			b.ReportMetric(now/float64(seed), "s/check")
			b.ReportMetric(now/then, "times-the-release")
		})
	}
}
