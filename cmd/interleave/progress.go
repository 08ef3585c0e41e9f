package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

// progress keeps one line of a terminal up to date during long work. Elsewhere it shows nothing.
type progress struct {
	mutex    sync.Mutex
	terminal io.Writer
	last     time.Time
	shown    bool
}

func newProgress(stderr io.Writer) *progress {
	p := &progress{last: time.Now()}
	if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.terminal = file
	}
	return p
}

// show replaces the line, a few times a second at the most.
func (p *progress) show(format string, args ...any) {
	const interval = 200 * time.Millisecond
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.terminal != nil && time.Since(p.last) >= interval {
		p.last, p.shown = time.Now(), true
		fmt.Fprintf(p.terminal, "\r\x1b[K%.78s", fmt.Sprintf(format, args...))
	}
}

// clear takes the line away, before something else is printed.
func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.shown {
		p.shown = false
		fmt.Fprint(p.terminal, "\r\x1b[K")
	}
}
