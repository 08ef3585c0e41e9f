// Package outside has methods that reach files, a socket and another process, each in another way. All stay within
// the folder that the test names.
package outside

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
)

var (
	folder = os.Getenv("OUTSIDE_FOLDER")

	remove            = os.Remove
	dial              = net.Dial
	journal io.Writer = open()
	touch             = exec.Command("touch", filepath.Join(folder, "touched")).Run
)

func open() *os.File {
	f, err := os.OpenFile(filepath.Join(folder, "a"), os.O_WRONLY|os.O_APPEND, 0)
	if folder == "" || err != nil {
		panic("the folder is not set up")
	}
	return f
}

type Store struct{ n atomic.Int64 }

func (s *Store) Next() int64 { return s.n.Add(1) }

func (s *Store) Save(name string) error { return os.WriteFile(filepath.Join(folder, name), nil, 0o644) }

func (s *Store) Remove(name string) error { return remove(filepath.Join(folder, name)) }

func (s *Store) Log(line string) { fmt.Fprintln(journal, line) }

func (s *Store) Find(name string) ([]string, error) {
	return filepath.Glob(filepath.Join(folder, name))
}

func (s *Store) Dial() { _, _ = dial("unix", filepath.Join(folder, "socket")) }

func (s *Store) Touch() error { return touch() }

func (s *Store) Flush(name string) { go func() { _ = remove(filepath.Join(folder, name)) }() }

type Direct struct{ Store }

func NewDirect(name string) (*Direct, error) {
	return &Direct{}, os.Remove(filepath.Join(folder, name))
}

type Indirect struct{ Store }

func NewIndirect(name string) (*Indirect, error) {
	return &Indirect{}, remove(filepath.Join(folder, name))
}
