// Package intake finds the students in a folder or a download, and the sources of each. It unpacks into
// memory alone, so no name in an archive ever becomes a path on the disk.
package intake

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// The limits on a class, and on one student.
const (
	mostClassEntries = 1_000_000
	mostEntries      = 20_000
	mostFileBytes    = 1 << 20
	mostBytes        = 64 << 20
	mostNesting      = 3
)

// Identity says who a student is.
type Identity struct {
	// Name differs from all others in the class.
	Name string `json:"name"`
	// Platform is set if the student's files are named as a platform does. ID is then its number for them.
	Platform string `json:"platform,omitempty"`
	ID       string `json:"id,omitempty"`
	Late     bool   `json:"late,omitempty"`
	// Members are those of a Moodle group, if they are known.
	Members []Member `json:"members,omitempty"`
}

// Student is a student and what they handed in, which is not yet read.
type Student struct {
	Identity
	entries []entry
	// typed is set if they sent text or a link, which is never read.
	typed bool
}

// Class is the students in order of name.
type Class struct {
	Students []*Student
	// Warnings tell of what belongs to no student, and of what to know before an upload.
	Warnings []string
	// Close ends the reading of submissions.
	Close func()
}

// Open finds the students in a folder or a zip file. The folder out is never taken for one.
func Open(source, out string, problems []string, origin Origin) (_ *Class, err error) {
	var sheet *worksheet
	if origin.Worksheet != "" {
		if sheet, err = readWorksheet(origin.Worksheet); err != nil {
			return nil, fmt.Errorf("%s: %w: give --worksheet the grading worksheet from Moodle, in English", text.Line(origin.Worksheet), err)
		}
	}
	class := &Class{Close: func() {}}
	entries, err := class.list(source, out)
	if err == nil {
		err = class.enrol(unwrap(entries, problems), origin, sheet)
	}
	if err != nil {
		class.Close()
		if pathErr, ok := errors.AsType[*os.PathError](err); ok {
			err = fmt.Errorf("%w: name a folder or a zip file of submissions", pathErr.Err)
		}
		return nil, fmt.Errorf("%s: %w", text.Line(source), err)
	}
	return class, nil
}

func (c *Class) enrol(entries []entry, origin Origin, sheet *worksheet) error {
	platform, warning, err := origin.settle(entries, sheet)
	if err != nil {
		return err
	}
	c.divide(platform, entries)
	if len(c.Students) == 0 {
		return errors.New("there are no submissions in it: it should hold a folder or a zip file for each student")
	}
	if warning != "" {
		c.Warnings = append(c.Warnings, warning)
	}
	if sheet != nil {
		err = sheet.match(c.Students)
	}
	c.tellApart()
	return err
}

func (c *Class) list(source, out string) ([]entry, error) {
	info, err := os.Stat(source)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		skip, _ := os.Stat(out) // it need not exist yet
		if skip != nil && os.SameFile(info, skip) {
			return nil, errors.New("the marks would be written among the submissions: choose another folder for --out")
		}
		return walk(source, skip)
	}
	f, err := os.Open(source)
	if err != nil {
		return nil, err
	}
	c.Close = func() { _ = f.Close() }
	entries, err := listZip(f, info.Size())
	if err != nil {
		return nil, fmt.Errorf("it is neither a folder nor a whole zip file (%w): download it again, or unpack it", err)
	}
	if len(entries) > mostClassEntries {
		return nil, errTooManyEntries
	}
	return entries, nil
}

// OpenOne returns the one student whose work is a folder, an archive or a Go file.
func OpenOne(source, out string) (*Student, error) {
	info, err := os.Stat(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w: name the folder of a submission", text.Line(source), errors.Unwrap(err))
	}
	absolute, err := filepath.Abs(source)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(absolute)
	student := &Student{Identity: Identity{Name: text.Line(name)}}
	if !info.IsDir() {
		student.entries = []entry{{path: name, open: func() (io.ReadCloser, error) { return os.Open(source) }}}
		return student, nil
	}
	skip, _ := os.Stat(out) // it need not exist yet
	student.entries, err = walk(source, skip)
	return student, err
}

// owner returns whose an entry at the top of a class is, and the entry as part of their work.
func owner(platform string, e entry) (who Identity, own entry, ok bool) {
	first, isFile := e.top()
	_, own = e.below()
	if l, ok := readLabel(platform, first, isFile); ok {
		if isFile {
			own.path = l.rest
		}
		return l.Identity, own, true
	}
	if !isFile {
		return Identity{Name: first}, own, first != "" && first != "." && first != ".." && !drive.MatchString(e.path)
	}
	own.path = first
	if e.kind == link {
		own.kind = unreadable // the instructor's own link, for all we know
		return Identity{Name: first}, own, true
	}
	if suffix := cmp.Or(archiveName.FindString(first), closedName.FindString(first), goName.FindString(first)); suffix != "" {
		return Identity{Name: strings.TrimSuffix(first, suffix)}, own, true
	}
	return Identity{}, own, false
}

func (c *Class) divide(platform string, entries []entry) {
	const mostWarnings = 20
	students := map[string]*Student{}
	for _, e := range entries {
		who, own, ok := owner(platform, e)
		if !ok {
			why := "belongs to no student, and is ignored"
			if e.kind == escaping {
				why = "leads out of the zip file, and is refused"
			}
			if len(c.Warnings) < mostWarnings {
				c.Warnings = append(c.Warnings, fmt.Sprintf("%.200q %s", e.path, why))
			}
			continue
		}
		key := who.Platform + "/" + cmp.Or(who.ID, who.Name)
		if students[key] == nil {
			students[key] = &Student{Identity: who}
		}
		s := students[key]
		s.Late, s.entries = s.Late || who.Late, append(s.entries, own)
		s.typed = s.typed || isTyped(platform, e)
	}
	for _, key := range slices.Sorted(maps.Keys(students)) {
		c.Students = append(c.Students, students[key])
	}
}

// tellApart gives each student a name of their own, and puts them in its order.
func (c *Class) tellApart() {
	namesakes, taken := map[string]int{}, map[string]bool{}
	for _, s := range c.Students {
		s.Name = text.Line(s.Name)
		namesakes[s.Name]++
	}
	for _, s := range c.Students {
		if s.ID != "" && (namesakes[s.Name] > 1 || s.Name == "") {
			s.Name = strings.TrimSpace(s.Name + " " + s.ID)
		}
		for taken[s.Name] {
			s.Name += "'"
		}
		taken[s.Name] = true
	}
	slices.SortFunc(c.Students, func(a, b *Student) int { return cmp.Compare(a.Name, b.Name) })
}

// unwrap takes off the folders that hold the whole class. A lone folder may also be a class of one, so
// it is taken off only if what is inside looks like several students, or like a platform's download.
func unwrap(entries []entry, problems []string) []entry {
	for inner := entries; ; {
		tops := map[string]bool{}
		var next []entry
		for _, e := range inner {
			who, own, ok := owner(Plain, e)
			switch {
			case isLabelled(e):
				return inner
			case !ok && e.kind == escaping:
				next = append(next, e)
			case !ok:
			case own.path == e.path: // a file that is a submission
				tops[e.path], tops["/"] = true, true
			case own.path != "":
				next = append(next, own)
				fallthrough
			default:
				tops[who.Name] = true
			}
		}
		if len(tops) != 1 {
			if looksLikeClass(inner, problems) {
				return inner
			}
			return entries
		}
		inner = next
	}
}

// layoutName matches the folders that a single Go project often has.
var layoutName = regexp.MustCompile(`(?i)^(cmd|src|pkg|internal|tests?|testdata|examples?|vendor|main|demo)$`)

func looksLikeClass(entries []entry, problems []string) bool {
	students := map[string]bool{}
	for _, e := range entries {
		first, rest := e.below()
		isProblem := slices.ContainsFunc(problems, func(p string) bool { return namedFor(first, p) })
		switch {
		case rest.path == "" && (goName.MatchString(first) || first == "go.mod"), isProblem:
			return false
		case !layoutName.MatchString(first) && (goName.MatchString(e.path) || archiveName.MatchString(path.Base(e.path))):
			students[first] = true
		}
	}
	return len(students) > 1
}
