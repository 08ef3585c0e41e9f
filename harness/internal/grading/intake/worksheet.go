package intake

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Member is a participant of a Moodle course.
type Member struct {
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
}

// worksheet is Moodle's list of an assignment's participants.
type worksheet struct {
	members []Member
	// groups holds the group of each member, or is nil if they hand in alone.
	groups []string
}

func (w *worksheet) platform() string {
	if w.groups != nil {
		return MoodleGroups
	}
	return Moodle
}

func readWorksheet(path string) (*worksheet, error) {
	const mostBytes = 16 << 20
	f, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, mostBytes+1))
	if err != nil || len(data) > mostBytes {
		return nil, errors.New("it is no CSV file of at most 16 MiB")
	}
	for _, comma := range ",;\t" { // a spreadsheet may have saved it again
		r := csv.NewReader(bytes.NewReader(text.Decode(data)))
		r.Comma, r.FieldsPerRecord = comma, -1
		rows, err := r.ReadAll()
		head := slices.IndexFunc(rows, func(row []string) bool { return column(row, "Identifier") >= 0 })
		if err == nil && head >= 0 {
			return parseWorksheet(rows[head], rows[head+1:])
		}
	}
	return nil, errors.New("it is no CSV file with a column Identifier")
}

func column(head []string, name string) int {
	return slices.IndexFunc(head, func(cell string) bool { return text.Fold(cell) == text.Fold(name) })
}

var participant = regexp.MustCompile(`(?i)^participant\s*(\d+)$`)

func parseWorksheet(head []string, rows [][]string) (*worksheet, error) {
	w := &worksheet{}
	for _, row := range rows {
		cell := func(name string) string {
			if i := column(head, name); i >= 0 && i < len(row) {
				return strings.TrimSpace(row[i])
			}
			return ""
		}
		if strings.TrimSpace(strings.Join(row, "")) == "" {
			continue
		}
		m := participant.FindStringSubmatch(cell("Identifier"))
		if m == nil {
			return nil, fmt.Errorf("%.60q is no identifier such as Participant 12", cell("Identifier"))
		}
		w.members = append(w.members, Member{m[1], text.Line(cell("Full name"))})
		if column(head, "Group") >= 0 {
			w.groups = append(w.groups, cell("Group"))
		}
	}
	return w, nil
}

// match holds the students to the worksheet, and gives groups their members. Moodle leaves some
// punctuation out of a folder's name, so names are compared without any.
func (w *worksheet) match(students []*Student) error {
	claimed := map[Member]string{}
	for _, s := range students {
		if s.Platform == "" {
			continue
		}
		var members []Member
		var groups []string
		for i, m := range w.members {
			switch {
			case w.groups == nil && m.ID == s.ID && (m.Name == "" || text.Fold(m.Name) == text.Fold(s.Name)):
				members = append(members, m)
			case w.groups != nil && text.Fold(w.groups[i]) == text.Fold(s.Name):
				members, groups = append(members, m), append(groups, w.groups[i])
			}
		}
		switch {
		case len(members) == 0:
			return fmt.Errorf("the worksheet does not have %.60q, number %s: download both again, from one assignment", s.Name, s.ID)
		case len(slices.Compact(groups)) > 1 || claimed[members[0]] != "":
			return fmt.Errorf("two groups have names like %.60q: rename one in Moodle, and download both files again", s.Name)
		}
		claimed[members[0]] = s.Name
		if w.groups != nil {
			s.Members = members
		}
	}
	return nil
}
