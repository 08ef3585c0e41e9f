package sandbox

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

var limits = Limits{CPU: time.Second, Stall: 400 * time.Millisecond, Wall: time.Minute, Memory: 64 << 20, Output: 1 << 20}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// guest returns a function that runs the test's program, in a folder of its own.
func guest(t *testing.T) (path string, run func(ctx context.Context, confined bool, args ...string) (*Exit, error)) {
	t.Helper()
	dir := t.TempDir()
	path = filepath.Join(dir, "guest")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "./testdata/guest")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path, func(ctx context.Context, confined bool, args ...string) (*Exit, error) {
		return Run(ctx, Command{Path: path, Args: append([]string{"guest"}, args...), Dir: dir, Confined: confined, Limits: limits})
	}
}

func TestConfinementStopsWhatWouldOtherwiseWork(t *testing.T) {
	if err := Available(); err != nil {
		t.Skip(err)
	}
	path, run := guest(t)
	outside := t.TempDir()
	secret := filepath.Join(outside, "secret")
	if err := os.WriteFile(secret, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	var config net.ListenConfig
	tcp, udp := must(config.Listen(t.Context(), "tcp", "127.0.0.1:0")), must(config.ListenPacket(t.Context(), "udp", "127.0.0.1:0"))
	local := must(config.Listen(t.Context(), "unix", filepath.Join(outside, "s")))
	defer func() { _ = errors.Join(tcp.Close(), udp.Close(), local.Close()) }()
	for _, args := range [][]string{
		{"read", secret}, {"write", secret}, {"chmod", secret}, {"write", "new"}, {"spawn", path}, {"signal", fmt.Sprint(os.Getpid())},
		{"tcp", tcp.Addr().String()}, {"udp", udp.LocalAddr().String()}, {"unix", local.Addr().String()},
	} {
		for _, confined := range []bool{true, false} {
			if exit := must(run(t.Context(), confined, args...)); string(exit.Report) != fmt.Sprint(!confined) {
				t.Errorf("%v, confined %v: the report is %q, after %q", args, confined, exit.Report, exit.Head)
			}
		}
	}
	t.Setenv("MARKER", "set")
	for args, want := range map[[2]string]string{{"read", "guest"}: "true", {"env", "MARKER"}: "false", {"forge", ""}: "true"} {
		if exit := must(run(t.Context(), true, args[:]...)); string(exit.Report) != want {
			t.Errorf("%v: the report is %q, want %q", args, exit.Report, want)
		}
	}
}

func TestEachLimitEndsTheProgramAndIsNamed(t *testing.T) {
	path, run := guest(t)
	confined := Available() == nil
	for what, want := range map[string]Cause{"spin": Stalled, "sleep": Stalled, "work": OutOfCPU, "eat": OutOfMemory, "flood": Flooded} {
		if exit := must(run(t.Context(), confined, what, "")); exit.Cause != want || len(exit.Head) > keptHead || len(exit.Tail) > 2*keptTail {
			t.Errorf("%s ended with cause %d, want %d", what, exit.Cause, want)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := run(ctx, confined, "work", ""); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an interrupted run gave %v", err)
	}
	if _, err := Run(t.Context(), Command{Path: path + "-missing", Args: []string{"x"}, Limits: limits}); err == nil {
		t.Error("a program that cannot start is taken for one that failed")
	}
}

// A process that is stopped stands for one that the machine gives no processor.
func TestTimeWithoutAProcessorIsNotTheProgramsFault(t *testing.T) {
	path, _ := guest(t)
	cmd := exec.CommandContext(t.Context(), path, "spin", "")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = errors.Join(cmd.Process.Kill(), cmd.Wait()) }()
	if err := cmd.Process.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	w := &watch{Limits: limits}
	w.Wall = 3 * w.Stall
	if cause := w.poll(t.Context(), cmd.Process.Pid); cause != OutOfTime {
		t.Errorf("the cause is %d", cause)
	}
}
