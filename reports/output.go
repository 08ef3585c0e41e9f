package reports

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf16"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// JSON writes r as one line of JSON.
func JSON(w io.Writer, r *Result) error {
	versioned := *r
	versioned.Version = Version
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(&versioned); err != nil {
		return err
	}
	_, err := io.WriteString(w, invisible.ReplaceAllStringFunc(line.String(), func(s string) (escaped string) {
		for _, unit := range utf16.Encode([]rune(s)) {
			escaped += fmt.Sprintf(`\u%04x`, unit)
		}
		return escaped
	}))
	return err
}

// invisible matches what JSON lets stand in a string although a terminal may act on it.
var invisible = regexp.MustCompile(`[\x{7f}-\x{9f}\p{Cf}]`)

// ExitStatus returns the command's exit status for the results: 2 if any is an error, else 1 if
// any is a violation, else 3 if any is inconclusive, else 0. A catalogue entry counts as fine if it
// got its expected verdict, and as a violation if it passed when it should not have.
func ExitStatus(results []*Result) int {
	var seen [4]bool
	for _, r := range results {
		seen[r.status()] = true
	}
	for _, status := range []int{view.StatusError, view.StatusViolation, view.StatusInconclusive} {
		if seen[status] {
			return status
		}
	}
	return view.StatusFine
}

func (r *Result) status() int {
	switch {
	case r.Expected == "" && r.Verdict == OK, r.Expected != "" && r.Verdict == r.Expected:
		return view.StatusFine
	case r.Verdict == OK, r.Verdict == Violation:
		return view.StatusViolation
	case r.Verdict == Inconclusive:
		return view.StatusInconclusive
	default:
		return view.StatusError
	}
}

// WriteFile writes data to path, making its folder if need be. Whatever happens meanwhile, the file
// holds either what it held before or all of data. A link is followed, and a device or a pipe is
// written to, not replaced.
func WriteFile(path string, data []byte) error {
	if err := replaceFile(path, data); err != nil {
		// The temporary file's name would only puzzle the reader.
		if inner := errors.Unwrap(err); inner != nil {
			err = inner
		}
		return fmt.Errorf("cannot write %s: %w; name a place that you can write to", plain.Line(path), err)
	}
	return nil
}

func replaceFile(path string, data []byte) error {
	old, err := os.Stat(path)
	exists := err == nil
	// /dev/stdout looks like a regular file when it is redirected to one.
	if exists && (!old.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")) {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		_, err = f.Write(data)
		return cmp.Or(err, f.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	// os.CreateTemp would not give the permissions that the umask asks for.
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".interleave-%016x.tmp", rand.Uint64()))
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if exists {
		_ = f.Chmod(old.Mode() & fs.ModePerm) // not every file system has permissions
	}
	_, err = f.Write(data)
	if err = cmp.Or(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}
