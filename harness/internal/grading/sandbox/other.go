//go:build !linux

package sandbox

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
)

// Available returns why programs cannot be confined on this machine, or nil.
func Available() error {
	return fmt.Errorf("confinement needs Linux's Landlock and seccomp, and this is %s", runtime.GOOS)
}

func command(c Command) (*exec.Cmd, error) {
	if c.Confined {
		return nil, Available()
	}
	return &exec.Cmd{Path: c.Path, Args: c.Args}, nil
}

func kill(p *os.Process) { _ = p.Kill() }

func measure(int, usage) (usage, bool) { return usage{}, false }
