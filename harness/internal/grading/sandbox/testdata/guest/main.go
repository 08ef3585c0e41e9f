// Command guest does what its arguments say, and reports whether that worked.
package main

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"time"
)

var kept [][]byte

func act(what, target string) (err error) {
	switch what {
	case "read":
		_, err = os.ReadFile(target)
	case "write":
		err = os.WriteFile(target, nil, 0o600)
	case "chmod":
		err = os.Chmod(target, 0o600)
	case "tcp", "udp", "unix":
		_, err = net.Dial(what, target)
	case "spawn":
		cmd := exec.Command(target, "nothing", "")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stderr, os.Stderr, os.Stderr
		err = cmd.Run()
	case "signal":
		pid, _ := strconv.Atoi(target)
		if err = syscall.Kill(pid, 0); err != nil {
			err = syscall.Tgkill(pid, pid, 0)
		}
	case "env":
		if os.Getenv(target) == "" {
			err = os.ErrNotExist
		}
	case "forge":
		fmt.Print("forged")
		print("forged")
	case "sleep":
		time.Sleep(time.Hour)
	}
	for what == "spin" || what == "work" || what == "eat" || what == "flood" {
		switch what {
		case "work":
			_, _ = os.Stdin.WriteString("\n")
		case "eat":
			kept = append(kept, bytes.Repeat([]byte{1}, 1<<20))
		case "flood":
			_, _ = os.Stdout.Write(make([]byte, 1<<16))
		}
	}
	return err
}

func main() { fmt.Fprint(os.Stdin, act(os.Args[1], os.Args[2]) == nil) }
