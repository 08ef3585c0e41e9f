//go:build amd64 || arm64

package crew

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"syscall"
	"time"
	"unsafe"
)

// harmless lists the system calls that concern nothing but the process itself.
var harmless = []uint32{
	syscall.SYS_FUTEX, syscall.SYS_NANOSLEEP, syscall.SYS_EPOLL_PWAIT, syscall.SYS_SCHED_YIELD, syscall.SYS_MADVISE,
	syscall.SYS_MMAP, syscall.SYS_MUNMAP, syscall.SYS_MPROTECT, syscall.SYS_MREMAP, syscall.SYS_MINCORE, syscall.SYS_BRK,
	syscall.SYS_RT_SIGRETURN, syscall.SYS_RT_SIGPROCMASK, syscall.SYS_RT_SIGACTION, syscall.SYS_SIGALTSTACK,
	syscall.SYS_RESTART_SYSCALL, syscall.SYS_GETPID, syscall.SYS_GETTID, syscall.SYS_GETPPID, syscall.SYS_GETUID,
	syscall.SYS_GETEUID, syscall.SYS_GETGID, syscall.SYS_GETEGID, syscall.SYS_EXIT, syscall.SYS_EXIT_GROUP,
	syscall.SYS_CLOCK_GETTIME, syscall.SYS_CLOCK_NANOSLEEP, syscall.SYS_GETTIMEOFDAY, syscall.SYS_SCHED_GETAFFINITY,
	syscall.SYS_SET_ROBUST_LIST, syscall.SYS_PRCTL, syscall.SYS_UNAME, syscall.SYS_SYSINFO, syscall.SYS_GETRUSAGE,
	syscall.SYS_GETCWD, syscall.SYS_FSTAT, syscall.SYS_PRLIMIT64, syscall.SYS_CLOSE, syscall.SYS_EPOLL_CTL,
}

// The parts of a seccomp filter.
const (
	load    = syscall.BPF_LD | syscall.BPF_W | syscall.BPF_ABS
	ifEqual = syscall.BPF_JMP | syscall.BPF_JEQ | syscall.BPF_K
	ifAny   = syscall.BPF_JMP | syscall.BPF_JSET | syscall.BPF_K
	answer  = syscall.BPF_RET | syscall.BPF_K

	allow, trap, refuse                   = 0x7fff0000, 0x00030000, 0x00050000
	numberAt, architectureAt, argumentsAt = 0, 4, 16
	sysClone3                             = 435
)

// confine has the kernel end the process at any system call that reaches outside it, whoever makes the call. Files
// that are open already cannot be read or written either. It reports whether that has worked.
func confine() bool {
	const setNoNewPrivileges, setFilter, allThreads = 38, 1, 1
	_, _ = time.Now().Zone()                    // reads the zone's file while it can
	time.AfterFunc(time.Hour, func() {}).Stop() // has the runtime open its poller
	filter := newFilter(harmlessDescriptors())
	program := syscall.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if _, _, err := syscall.RawSyscall6(syscall.SYS_PRCTL, setNoNewPrivileges, 1, 0, 0, 0, 0); err != 0 {
		return false
	}
	thread, _, err := syscall.RawSyscall(sysSeccomp, setFilter, allThreads, uintptr(unsafe.Pointer(&program)))
	return err == 0 && thread == 0
}

// harmlessDescriptors returns the standard streams, and those that lead nowhere.
func harmlessDescriptors() []uint32 {
	const folder, most = "/proc/self/fd/", 64
	descriptors := []uint32{0, 1, 2}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		target, _ := os.Readlink(folder + entry.Name())
		n, err := strconv.ParseUint(entry.Name(), 10, 32)
		if err == nil && (target == os.DevNull || target == "anon_inode:[eventfd]") && len(descriptors) < most {
			descriptors = append(descriptors, uint32(n))
		}
	}
	return descriptors
}

func newFilter(descriptors []uint32) []syscall.SockFilter {
	filter := []syscall.SockFilter{
		{Code: load, K: architectureAt}, {Code: ifEqual, K: architecture, Jt: 1}, {Code: answer, K: trap}, {Code: load, K: numberAt},
	}
	when := func(number uint32, then ...syscall.SockFilter) {
		filter = append(append(filter, syscall.SockFilter{Code: ifEqual, K: number, Jf: uint8(len(then))}), then...)
	}
	for _, number := range slices.Concat(harmless, harmlessHere) {
		when(number, syscall.SockFilter{Code: answer, K: allow})
	}
	for _, number := range []uint32{syscall.SYS_READ, syscall.SYS_WRITE, syscall.SYS_WRITEV, syscall.SYS_IOCTL, syscall.SYS_FCNTL} {
		when(number, ifFirstArgument(ifEqual, descriptors...)...)
	}
	when(syscall.SYS_TGKILL, ifFirstArgument(ifEqual, uint32(os.Getpid()))...)
	when(syscall.SYS_CLONE, ifFirstArgument(ifAny, syscall.CLONE_THREAD)...)
	when(sysClone3, syscall.SockFilter{Code: answer, K: refuse | uint32(syscall.ENOSYS)}) // the C library then uses clone
	return append(filter, syscall.SockFilter{Code: answer, K: trap})
}

// ifFirstArgument allows a call whose first argument passes the test with one of the values.
func ifFirstArgument(test uint16, values ...uint32) []syscall.SockFilter {
	filter := []syscall.SockFilter{{Code: load, K: argumentsAt}}
	for i, value := range values {
		filter = append(filter, syscall.SockFilter{Code: test, K: value, Jt: uint8(len(values) - i)})
	}
	return append(filter, syscall.SockFilter{Code: answer, K: trap}, syscall.SockFilter{Code: answer, K: allow})
}
