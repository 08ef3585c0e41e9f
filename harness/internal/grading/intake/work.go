package intake

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Work is what a student handed in.
type Work struct {
	// Files holds the Go sources as UTF-8, by path, without tests. Sources in other languages are there
	// too, but empty.
	Files map[string][]byte
	// Refusal says why none of it can be accepted, by the student's fault.
	Refusal string
	// Doubt says what could not be read, perhaps by no fault of the student's.
	Doubt string
	// Closed names an archive of a kind that cannot be opened.
	Closed string

	// modules holds the module paths that go.mod files declare, by folder.
	modules        map[string]string
	entries, bytes int
}

// Without returns the work less the sources that are just as they were handed out, which answer nothing.
func (w *Work) Without(given [][]byte) *Work {
	rest := *w
	rest.Files = maps.Clone(w.Files)
	maps.DeleteFunc(rest.Files, func(_ string, source []byte) bool {
		return slices.ContainsFunc(given, func(original []byte) bool { return bytes.Equal(source, original) })
	})
	return &rest
}

var (
	goName      = regexp.MustCompile(`(?i)\.go(\.txt)?$`)
	testName    = regexp.MustCompile(`(?i)_test(-\d+| ?\(\d+\))?\.go(\.txt)?$`)
	foreignName = regexp.MustCompile(`\.(s|S|sx|syso|swig|swigcxx)$`)
	closedName  = regexp.MustCompile(`(?i)\.(rar|7z|bz2|xz|zst)$`)
)

// A refusal is an error that is the student's fault.
type refusal string

func (r refusal) Error() string { return string(r) }

func refuse(format string, args ...any) error { return refusal(fmt.Sprintf(format, args...)) }

// Read reads the student's work, within the limits.
func (s *Student) Read() *Work {
	w := &Work{Files: map[string][]byte{}, modules: map[string]string{}}
	if err := w.add("", s.entries, 0); err != nil {
		if _, blamed := errors.AsType[refusal](err); blamed {
			return &Work{Refusal: text.Line(err.Error())}
		}
		return &Work{Doubt: text.Line(err.Error())}
	}
	if s.typed && len(w.Files) == 0 {
		w.Doubt = "only text or a link was handed in: read it on the platform, and grade what it leads to with interleave grade one"
	}
	return w
}

func (w *Work) add(prefix string, entries []entry, nesting int) error {
	w.entries += len(entries)
	if w.entries > mostEntries {
		return refuse("the submission has more than %d files: hand in the sources alone", mostEntries)
	}
	sortEntries(entries)
	for _, e := range entries {
		name := prefix + e.path
		isSource, isArchive := goName.MatchString(name) && !testName.MatchString(name), archiveName.MatchString(name)
		var err error
		switch {
		case e.kind == escaping:
			err = refuse("the path %.200q leads out of its archive: pack the files again, from their own folder", e.path)
		case e.kind == unreadable:
			err = fmt.Errorf("%.200q is a link or cannot be listed: put a copy in its place, or mend its permissions", name)
		case e.kind == link && (isSource || isArchive):
			err = refuse("%.200q is a link, and links are never followed: hand in the file itself", name)
		case e.kind != regular:
		case isSource:
			err = w.addSource(name, e)
		case isArchive:
			err = w.addArchive(name, e, nesting)
		case path.Base(name) == "go.mod":
			data, _ := w.read(name, e, mostFileBytes) // it is only a hint
			if module := modfile.ModulePath(text.Decode(data)); module != "" {
				w.modules[path.Dir(name)] = module
			}
		case foreignName.MatchString(name):
			w.Files[name] = nil
		case closedName.MatchString(name):
			w.Closed = text.Line(name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Work) addSource(name string, e entry) error {
	data, err := w.read(name, e, mostFileBytes)
	if err != nil {
		return err
	}
	name = goName.ReplaceAllString(name, ".go")
	data = text.Decode(data)
	if earlier, ok := w.Files[name]; ok && string(earlier) != string(data) {
		return fmt.Errorf("there are two different files called %.200q: remove the one that should not count", name)
	}
	w.Files[name] = data
	return nil
}

func (w *Work) addArchive(name string, e entry, nesting int) error {
	if nesting == mostNesting {
		return refuse("%.200q is inside %d other archives: hand in the files in one", name, mostNesting)
	}
	data, err := w.read(name, e, mostBytes)
	if err != nil {
		return err
	}
	inner, err := listArchive(data, func(r io.Reader) ([]byte, error) { return w.inflate(name, r, mostBytes) })
	if err != nil {
		return unreadableFile(name, err)
	}
	return w.add(strings.TrimSuffix(name, archiveName.FindString(name))+"/", inner, nesting+1)
}

func (w *Work) read(name string, e entry, most int) ([]byte, error) {
	r, err := e.open()
	if err != nil {
		return nil, unreadableFile(name, err)
	}
	defer func() { _ = r.Close() }()
	data, err := w.inflate(name, r, most)
	return data, unreadableFile(name, err)
}

// inflate counts the bytes that come, since an archive can lie about its sizes.
func (w *Work) inflate(name string, r io.Reader, most int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(min(most, mostBytes-w.bytes))+1))
	w.bytes += len(data)
	switch {
	case w.bytes > mostBytes:
		return nil, refuse("the sources and archives come to more than %d MiB at %.200q: hand in the sources alone", mostBytes>>20, name)
	case len(data) > most:
		return nil, refuse("%.200q is larger than %d MiB, the limit for a source file", name, most>>20)
	}
	return data, err
}

// unreadableFile leaves it open whose fault it is: a download can be damaged as well as an upload.
func unreadableFile(name string, err error) error {
	if _, blamed := errors.AsType[refusal](err); err == nil || blamed {
		return err
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%.200q cannot be read (%w): get it again, or unpack it by hand", path.Base(name), err)
}
