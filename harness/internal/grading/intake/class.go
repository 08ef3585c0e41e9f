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
	// Platform is [Canvas] or [Moodle] if the files' names showed that. ID is then the platform's number.
	Platform string `json:"platform,omitempty"`
	ID       string `json:"id,omitempty"`
	Late     bool   `json:"late,omitempty"`
}

// The platforms whose downloads are understood.
const (
	Canvas = "canvas"
	Moodle = "moodle"
)

// Student is a student and what they handed in, which is not yet read.
type Student struct {
	Identity
	entries []entry
}

// Class is the students in order of name.
type Class struct {
	Students []*Student
	// Warnings tell of what belongs to no student.
	Warnings []string
	// Close ends the reading of submissions.
	Close func()
}

// Open finds the students in a folder or a zip file. The folder out is never taken for one.
func Open(source, out string, problems []string) (*Class, error) {
	class := &Class{Close: func() {}}
	entries, err := class.list(source, out)
	if err == nil {
		if class.divide(unwrap(entries, problems)); len(class.Students) == 0 {
			err = errors.New("there are no submissions in it: it should hold a folder or a zip file for each student")
		}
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

var (
	// The name may hold digits, and the file's name anything, so the first pair of numbers counts.
	canvasName = regexp.MustCompile(`^(.+?)(_(?i:late))?_(\d+)_(\d+)_(.+)$`)
	moodleName = regexp.MustCompile(`^(.*)_(\d+)_assignsubmission_(?:file|onlinetext)(?:_(.*))?$`)
)

// owner returns whose an entry at the top of a class is, and the entry as part of their work.
func owner(e entry) (who Identity, own entry, ok bool) {
	first, own := e.below()
	isFile := own.path == "" && e.kind != folder && e.kind != unreadable
	if m := moodleName.FindStringSubmatch(first); m != nil {
		if isFile {
			own.path = m[3]
		}
		return Identity{Name: m[1], Platform: Moodle, ID: m[2]}, own, true
	}
	if !isFile {
		return Identity{Name: first}, own, first != "" && first != "." && first != ".." && !drive.MatchString(e.path)
	}
	if m := canvasName.FindStringSubmatch(first); m != nil {
		own.path = m[5]
		return Identity{Name: m[1], Platform: Canvas, ID: m[3], Late: m[2] != ""}, own, true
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

func (c *Class) divide(entries []entry) {
	const mostWarnings = 20
	students := map[string]*Student{}
	for _, e := range entries {
		who, own, ok := owner(e)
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
	}
	namesakes, taken := map[string]int{}, map[string]bool{}
	for _, s := range students {
		s.Name = text.Line(s.Name)
		namesakes[s.Name]++
	}
	for _, key := range slices.Sorted(maps.Keys(students)) {
		s := students[key]
		if s.ID != "" && (namesakes[s.Name] > 1 || s.Name == "") {
			s.Name = strings.TrimSpace(s.Name + " " + s.ID)
		}
		for taken[s.Name] {
			s.Name += "'"
		}
		taken[s.Name] = true
		c.Students = append(c.Students, s)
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
			who, own, ok := owner(e)
			switch {
			case who.Platform != "":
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
