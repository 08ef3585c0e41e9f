package sandbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	seccomp "github.com/elastic/go-seccomp-bpf"
	"github.com/elastic/go-seccomp-bpf/arch"
	"github.com/landlock-lsm/go-landlock/landlock"
	llsyscall "github.com/landlock-lsm/go-landlock/landlock/syscall"
	"golang.org/x/sys/unix"
)

// launcher is the name under which this executable restricts itself and then becomes the program.
// So the restrictions hold before the program's first instruction, its init functions included.
const launcher = "interleave-launcher"

func init() {
	if len(os.Args) != 2 || os.Args[0] != launcher {
		return
	}
	var c Command
	err := json.Unmarshal([]byte(os.Args[1]), &c)
	if err == nil {
		err = launch(c)
	}
	_, _ = fmt.Fprintf(os.Stdin, "%scannot launch %s: %v", launchFault, c.Path, err)
	os.Exit(1)
}

func command(c Command) (*exec.Cmd, error) {
	c.Env = nil // it is inherited, and arguments are for all to see
	settings, err := json.Marshal(c)
	return &exec.Cmd{
		Path: "/proc/self/exe", Args: []string{launcher, string(settings)},
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL},
	}, err
}

func kill(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }

// Available returns why programs cannot be confined on this machine, or nil.
func Available() error { return available() }

var available = sync.OnceValue(func() error {
	if _, err := llsyscall.LandlockGetABIVersion(); err != nil {
		return fmt.Errorf("this kernel or container has no Landlock (%w)", err)
	}
	if _, err := arch.GetInfo(""); err != nil || !seccomp.Supported() {
		return errors.New("this kernel or container has no seccomp filters")
	}
	return nil
})

// launch returns only if it fails.
func launch(c Command) error {
	runtime.LockOSThread() // restrictions go by thread, and this one alone outlives the exec
	env := os.Environ()
	if c.Confined {
		if err := restrictFiles(c); err != nil {
			return fmt.Errorf("landlock: %w", err)
		}
	}
	// The grader's polls come first. These hold for the program's children too, and if the grader is starved.
	const runtimeMemory = 512 << 20
	for resource, most := range map[int]uint64{
		unix.RLIMIT_CPU: uint64(c.CPU/time.Second) + 2, unix.RLIMIT_DATA: uint64(2*c.Memory + runtimeMemory), unix.RLIMIT_CORE: 0,
	} {
		var limit unix.Rlimit
		if err := unix.Getrlimit(resource, &limit); err != nil {
			return err
		}
		most = min(most, limit.Max)
		if resource == unix.RLIMIT_DATA && most < uint64(c.Memory) {
			return errors.New("this machine allows less memory than the limit: raise ulimit -d")
		}
		if err := unix.Setrlimit(resource, &unix.Rlimit{Cur: most, Max: most}); err != nil {
			return err
		}
	}
	if c.Confined {
		if err := restrictCalls(); err != nil {
			return fmt.Errorf("seccomp: %w", err)
		}
	}
	err := syscall.Exec(c.Path, c.Args, env)
	if errors.Is(err, syscall.EACCES) {
		err = fmt.Errorf("%w: set TMPDIR to a folder in which programs may run", err)
	}
	return err
}

func restrictFiles(c Command) error {
	ruleset, flags, err := landlock.V6.BestEffort().NewRulesetFD(landlock.RODirs(c.Dir), landlock.ROFiles(c.Path))
	if err != nil {
		return err
	}
	if ruleset < 0 {
		return errors.New("the kernel does not have it")
	}
	if err := seccomp.SetNoNewPrivs(); err != nil {
		return err
	}
	return errors.Join(llsyscall.LandlockRestrictSelf(ruleset, flags), unix.Close(ruleset))
}

// calls are the system calls of a Go program that computes, reads files and prints.
var calls = []string{
	"execve", "exit", "exit_group", "arch_prctl", "set_thread_area", "clone", "futex", "futex_time64", "restart_syscall",
	"brk", "mmap", "mmap2", "munmap", "mprotect", "madvise", "mincore",
	"rt_sigaction", "rt_sigprocmask", "rt_sigreturn", "sigreturn", "sigaltstack", "tgkill", "getpid", "gettid",
	"sched_yield", "sched_getaffinity", "nanosleep", "clock_nanosleep", "clock_gettime", "gettimeofday", "getrandom", "uname",
	"epoll_create1", "epoll_ctl", "epoll_pwait", "epoll_wait", "eventfd2",
	"openat", "close", "read", "pread64", "write", "lseek", "fstat", "fstat64", "fcntl", "fcntl64",
}

// restrictCalls makes all other system calls fail.
func restrictCalls() error {
	info, err := arch.GetInfo("")
	if err != nil {
		return err
	}
	refuse := func(call string, argument uint32, test seccomp.Operation, value uint64) seccomp.Policy {
		return seccomp.Policy{DefaultAction: seccomp.ActionAllow, Syscalls: []seccomp.SyscallGroup{{
			Action: seccomp.ActionErrno, NamesWithCondtions: []seccomp.NameWithConditions{{
				Name: call, Conditions: seccomp.ArgumentConditions{{Argument: argument, Operation: test, Value: value}},
			}},
		}}}
	}
	known := slices.DeleteFunc(slices.Clone(calls), func(name string) bool {
		_, ok := info.SyscallNames[name]
		return !ok
	})
	for _, policy := range []seccomp.Policy{
		refuse("clone", 0, seccomp.BitsNotSet, unix.CLONE_THREAD),  // threads, but no processes
		refuse("tgkill", 0, seccomp.NotEqual, uint64(os.Getpid())), // signals to itself alone
		refuse("openat", 2, seccomp.BitsSet, unix.O_TRUNC),         // which Landlock lets through before Linux 6.2
		{DefaultAction: seccomp.ActionErrno, Syscalls: []seccomp.SyscallGroup{{Action: seccomp.ActionAllow, Names: known}}},
	} {
		if err := seccomp.LoadFilter(seccomp.Filter{Policy: policy}); err != nil {
			return err
		}
	}
	return nil
}
