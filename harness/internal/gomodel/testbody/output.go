package testbody

import (
	"io"
	"os"
	"strings"
)

// output keeps what one execution prints, and drops what all others do. Standard error is changed in place, since
// loggers hold on to it. Standard output is not, since package testing does.
type output struct {
	null, kept     *os.File
	stdout, stderr *os.File
	keeping        bool
}

// silence lasts until close.
func (o *output) silence() (err error) {
	o.null, err = os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	if err == nil {
		o.stdout, o.stderr = os.Stdout, new(*os.Stderr)
		o.point(o.null)
	}
	return err
}

func (o *output) point(to *os.File) { os.Stdout, *os.Stderr = to, *to }

// keep begins to keep what is printed, in place of what was kept before.
func (o *output) keep() {
	o.drop()
	o.kept, _ = os.CreateTemp("", "interleave") // without it the report has no output
	if o.kept != nil {
		o.keeping = true
		o.point(o.kept)
	}
}

func (o *output) pause() {
	if o.keeping {
		o.keeping = false
		o.point(o.null)
	}
}

func (o *output) writer() io.Writer {
	if o.keeping {
		return o.kept
	}
	return io.Discard
}

// text returns the end of what was kept.
func (o *output) text() string {
	const mostBytes, mostLines = 16 << 10, 60
	if o.kept == nil {
		return ""
	}
	size, _ := o.kept.Seek(0, io.SeekEnd)
	tail, _ := io.ReadAll(io.NewSectionReader(o.kept, max(0, size-mostBytes), mostBytes))
	lines := strings.SplitAfter(string(tail), "\n")
	if size > mostBytes || len(lines) > mostLines {
		return "...\n" + strings.Join(lines[max(1, len(lines)-mostLines):], "")
	}
	return string(tail)
}

func (o *output) drop() {
	if o.kept != nil {
		o.pause()
		_, _ = o.kept.Close(), os.Remove(o.kept.Name())
		o.kept = nil
	}
}

func (o *output) close() {
	o.drop()
	os.Stdout, *os.Stderr = o.stdout, *o.stderr
	_ = o.null.Close()
}
