package sandbox

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// measure returns what the process has used, or the last measurement and false.
func measure(pid int, last usage) (usage, bool) {
	// These count from the state, the third field in proc_pid_stat(5).
	const userTime, systemTime, residentPages, tick = 11, 12, 21, 10 * time.Millisecond
	fields := stat(fmt.Sprintf("/proc/%d/stat", pid))
	if len(fields) <= residentPages {
		return usage{cpu: last.cpu}, false
	}
	number := func(i int) int64 {
		n, _ := strconv.ParseInt(fields[i], 10, 64)
		return n
	}
	now := usage{
		cpu:    time.Duration(number(userTime)+number(systemTime)) * tick,
		memory: number(residentPages) * int64(os.Getpagesize()),
	}
	now.asleep = now.cpu == last.cpu && asleep(pid)
	return now, true
}

// asleep reports whether all threads sleep of their own accord, and none waits for a processor or a disk.
func asleep(pid int) bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", pid))
	for _, thread := range threads {
		if fields := stat(thread); len(fields) == 0 || fields[0] != "S" {
			return false
		}
	}
	return len(threads) > 0
}

// stat returns the fields that follow the program's name, which may itself hold spaces.
func stat(path string) []string {
	data, _ := os.ReadFile(path) // the process may have ended
	return strings.Fields(string(data[bytes.LastIndexByte(data, ')')+1:]))
}
