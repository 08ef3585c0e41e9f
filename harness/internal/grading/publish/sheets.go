package publish

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strings"
	"unicode"

	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/text"
)

// inert returns a cell that a spreadsheet shows and does not run. That holds too where it splits cells at semicolons.
func inert(cell string) string {
	parts := strings.Split(text.Line(cell), ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeftFunc(part, func(r rune) bool { return unicode.IsSpace(r) || r == '"' }), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

func sheet(rows [][]string) []byte {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(rows) // a buffer does not fail
	return b.Bytes()
}

// Notes returns what the instructor must look at for a student: what is undecided, and what to review.
func Notes(b *marks.Book, s *marks.Student) (notes []string) {
	for i, p := range b.Problems {
		o := s.Outcomes[i]
		if j := slices.IndexFunc(o.Findings, func(f *marks.Finding) bool { return f.Status == marks.Undecided }); j >= 0 {
			notes = append(notes, "UNDECIDED "+p.Name+": "+text.Line(text.Clip(o.Findings[j].Result.Message, 400)))
		}
		if o.Review != "" {
			notes = append(notes, "REVIEW "+p.Name+": "+text.Line(text.Clip(o.Review, 400)))
		}
	}
	return notes
}

// grades returns grades.csv, which has a column for each problem.
func grades(b *marks.Book) []byte {
	head := []string{"student", "id", "late"}
	for _, p := range b.Problems {
		head = append(head, inert(p.Name))
	}
	rows := [][]string{append(head, "total", "notes")}
	for i := range b.Students {
		s := &b.Students[i]
		row := []string{inert(s.Name), inert(s.ID), map[bool]string{true: "late"}[s.Late]}
		for j := range b.Problems {
			row = append(row, b.Problems[j].Score(s.Outcomes[j], marks.ForStaff).Cell())
		}
		rows = append(rows, append(row, b.Total(s, marks.ForStaff).Cell(), inert(strings.Join(Notes(b, s), " | "))))
	}
	return sheet(rows)
}

// checks returns checks.csv, which has a row for each check of each student.
func checks(b *marks.Book) []byte {
	rows := [][]string{{"student", "check", "points", "most", "finding"}}
	for i := range b.Students {
		for _, r := range NewFeedback(b, &b.Students[i], marks.ForStaff).rows {
			rows = append(rows, []string{inert(b.Students[i].Name), inert(r.name), r.score.Cell(), r.score.Most.String(), inert(gist(r.result))})
		}
	}
	return sheet(rows)
}

// imports returns the import file of each platform that students came from, and the names of the others.
func imports(b *marks.Book) (files map[string][]byte, stale []string) {
	rows := map[string][][]string{
		intake.Canvas: {{"Student", "ID", "Section", inert(b.Name)}},
		intake.Moodle: {{"Identifier", "Full name", "Grade", "Last modified (grade)"}},
	}
	for i := range b.Students {
		s := &b.Students[i]
		switch total := b.Total(s, marks.ForStaff).Cell(); s.Platform {
		case intake.Canvas:
			rows[s.Platform] = append(rows[s.Platform], []string{inert(s.Name), inert(s.ID), "", total})
		case intake.Moodle:
			rows[s.Platform] = append(rows[s.Platform], []string{"Participant " + s.ID, inert(s.Name), total, "-"})
		case intake.MoodleGroups:
			for _, m := range s.Members {
				rows[intake.Moodle] = append(rows[intake.Moodle], []string{"Participant " + m.ID, inert(m.Name), total, "-"})
			}
		}
	}
	files = map[string][]byte{}
	for platform, rows := range rows {
		if len(rows) > 1 {
			files[platform+".csv"] = sheet(rows)
		} else {
			stale = append(stale, platform+".csv")
		}
	}
	return files, stale
}

// isImport reports whether a file is one that [imports] made, and not a platform's own export.
func isImport(data []byte) bool {
	return bytes.HasPrefix(data, []byte("Student,ID,Section,")) || bytes.HasPrefix(data, []byte("Identifier,Full name,Grade,Last"))
}
