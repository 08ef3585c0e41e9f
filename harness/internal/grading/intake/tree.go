package intake

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// An entry is a file, a folder or a link, in a folder or an archive.
type entry struct {
	// path has slashes. It is clean, unless the entry escapes.
	path string
	kind kind
	open func() (io.ReadCloser, error)
}

type kind int

const (
	regular kind = iota
	folder
	link // or a device, a pipe, or anything else that is never opened
	escaping
	unreadable
)

// junk matches a part of a path that no student means to hand in.
var junk = regexp.MustCompile(`(?i)^(\..*|__MACOSX|thumbs\.db|desktop\.ini|node_modules|vendor|_interleave)$`)

func isJunk(name string) bool { return slices.ContainsFunc(strings.Split(name, "/"), junk.MatchString) }

// walk lists a folder, leaving out the folder skip. It follows no links.
func walk(root string, skip fs.FileInfo) (entries []entry, err error) {
	root, err = filepath.EvalSymlinks(root)
	if err != nil {
		return nil, err
	}
	err = filepath.WalkDir(root, func(name string, d fs.DirEntry, err error) error {
		if name == root {
			return err
		}
		relative, _ := filepath.Rel(root, name) // the name is below the root
		e := entry{path: norm.NFC.String(filepath.ToSlash(relative)), open: func() (io.ReadCloser, error) { return os.Open(name) }}
		switch {
		case err != nil:
			e.kind = unreadable
		case d.IsDir():
			if info, err := d.Info(); junk.MatchString(d.Name()) || err == nil && skip != nil && os.SameFile(info, skip) {
				return filepath.SkipDir
			}
			e.kind = folder
		case junk.MatchString(d.Name()):
			return nil
		case !d.Type().IsRegular():
			e.kind = link
		}
		entries = append(entries, e)
		if len(entries) > mostClassEntries {
			return errTooManyEntries
		}
		return nil
	})
	return entries, err
}

var errTooManyEntries = fmt.Errorf("it has more than %d files and folders: grade it in parts", mostClassEntries)

var drive = regexp.MustCompile(`^[A-Za-z]:/`)

// archived returns the entry for a name in an archive, or false if it is junk.
func archived(name string, mode fs.FileMode, open func() (io.ReadCloser, error)) (entry, bool) {
	if !utf8.ValidString(name) {
		name, _ = charmap.CodePage437.NewDecoder().String(name) // the zip format's default; it reads any byte
	}
	name = norm.NFC.String(strings.ReplaceAll(name, `\`, "/"))
	e := entry{path: path.Clean(name), open: open}
	switch {
	case e.path == "." || e.path == "/":
		return e, false
	case path.IsAbs(name) || drive.MatchString(name) || slices.Contains(strings.Split(name, "/"), ".."):
		return entry{path: name, kind: escaping}, true
	case mode.IsDir() || strings.HasSuffix(name, "/"):
		e.kind = folder
	case !mode.IsRegular():
		e.kind = link
	}
	return e, !isJunk(e.path)
}

func listZip(r io.ReaderAt, size int64) (entries []entry, err error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	for _, f := range archive.File {
		open := f.Open
		if encrypted := f.Flags&1 != 0; encrypted {
			open = func() (io.ReadCloser, error) { return nil, errors.New("it is encrypted") }
		}
		if e, ok := archived(f.Name, f.Mode(), open); ok {
			entries = append(entries, e)
		}
	}
	return entries, nil
}

var archiveName = regexp.MustCompile(`(?i)\.(zip|tar|tar\.gz|tgz)$`)

// listArchive lists a zip or a tar file, which it tells apart by content. Inflate reads within the limits.
func listArchive(data []byte, inflate func(io.Reader) ([]byte, error)) (entries []entry, err error) {
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, err
		}
		if data, err = inflate(r); err != nil {
			return nil, err
		}
	}
	const magicAt = 257
	if len(data) < magicAt || !bytes.HasPrefix(data[magicAt:], []byte("ustar")) {
		return listZip(bytes.NewReader(data), int64(len(data)))
	}
	whole := bytes.NewReader(data)
	for archive := tar.NewReader(whole); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return entries, nil
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return nil, err
		}
		mode, start := header.FileInfo().Mode(), whole.Size()-int64(whole.Len())
		if header.Typeflag != tar.TypeReg {
			mode |= fs.ModeIrregular
		}
		open := func() (io.ReadCloser, error) {
			return io.NopCloser(io.NewSectionReader(whole, start, header.Size)), nil
		}
		if e, ok := archived(header.Name, mode, open); ok && header.Typeflag != tar.TypeXGlobalHeader {
			entries = append(entries, e)
		}
	}
}

// below returns the entry with the first part of its path taken off, and that part.
func (e entry) below() (first string, rest entry) {
	first, e.path, _ = strings.Cut(e.path, "/")
	return first, e
}

// top returns the first part of the entry's path, and whether that is a file.
func (e entry) top() (name string, isFile bool) {
	name, rest := e.below()
	return name, rest.path == "" && e.kind != folder && e.kind != unreadable
}

func sortEntries(entries []entry) {
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.path, b.path) })
}
