// Package publish writes marks in the forms that instructors, students and course platforms want.
package publish

import (
	"bytes"
	"cmp"
	_ "embed" // the class page
	"html/template"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/marks"
	"github.com/interleave/interleave/harness/internal/grading/text"
	"github.com/interleave/interleave/reports"
)

// The folders that hold a folder for each student. Only the first is for students to see.
const (
	feedbackDir  = "feedback"
	revealedDir  = "revealed"
	platformsDir = "platforms"
)

// Class writes all outputs for a whole class. The sheets come last, so that they are never newer than the rest.
func Class(dir string, b *marks.Book) error {
	var cases []*reports.Result
	for i := range b.Students {
		s := &b.Students[i]
		folder, full := text.FileName(s.Name), NewFeedback(b, s, marks.ForStaff)
		err := NewFeedback(b, s, marks.ForStudent).Write(filepath.Join(dir, feedbackDir, folder), "")
		if err == nil && b.HasHidden() {
			err = full.Write(filepath.Join(dir, revealedDir, folder), "")
		}
		if err == nil {
			err = platforms(filepath.Join(dir, platformsDir, folder), b, s)
		}
		if err != nil {
			return err
		}
		cases = append(cases, full.cases(s.Name+"/")...)
	}
	if _, err := b.Write(dir); err != nil {
		return err
	}
	var page bytes.Buffer
	if err := template.Must(template.New("class").Parse(classSource)).Execute(&page, newClassPage(b)); err != nil {
		return err
	}
	if err := cmp.Or(junit(dir, cases), writeAll(dir, map[string][]byte{"index.html": page.Bytes()})); err != nil {
		return err
	}
	sheets, stale := imports(b)
	for _, name := range stale {
		// That of an earlier run may have read the download wrongly, and must not be uploaded.
		if old, _ := os.ReadFile(filepath.Join(dir, name)); isImport(old) {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
	sheets["grades.csv"], sheets["checks.csv"] = grades(b), checks(b)
	return writeAll(dir, sheets)
}

// writeAll leaves alone a file that is as it should be, which makes grading again quick.
func writeAll(dir string, files map[string][]byte) error {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(dir, name)
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, files[name]) {
			continue
		}
		if err := reports.WriteFile(path, files[name]); err != nil {
			return err
		}
	}
	return nil
}

//go:embed class.html
var classSource string

type classPage struct {
	*marks.Book
	Attention []studentLine
	Lines     []studentLine
	Faults    []*commonFault
	Unreached []unreached
	// Means has the mean of the decided marks for each problem, then that of the totals.
	Means []marks.Score
}

type studentLine struct {
	*marks.Student
	URL string
	// Scores has one for each problem, then the total.
	Scores []marks.Score
	Notes  []string
}

// unreached is an answer that has full marks, although the searches ran little of it.
type unreached struct {
	Student studentLine
	Problem string
	*marks.Reach
}

// fewPercent is the share of its code below which an answer is worth a look.
const fewPercent = 60

type commonFault struct {
	Problem, Gist string
	Students      []studentLine
}

func newClassPage(b *marks.Book) *classPage {
	page := &classPage{Book: b}
	folder := map[bool]string{false: feedbackDir, true: revealedDir}[b.HasHidden()]
	faults := map[[2]string]*commonFault{}
	for i := range b.Students {
		s := &b.Students[i]
		line := studentLine{Student: s, URL: folder + "/" + text.FileName(s.Name) + "/index.html", Notes: Notes(b, s)}
		for j := range b.Problems {
			score, reach := b.Problems[j].Score(s.Outcomes[j], marks.ForStaff), s.Outcomes[j].Reach
			line.Scores = append(line.Scores, score)
			if score.Earned == score.Most && !score.Open && reach != nil && reach.Percent() < fewPercent {
				page.Unreached = append(page.Unreached, unreached{line, b.Problems[j].Name, reach})
			}
			for _, words := range Faults(s.Outcomes[j]) {
				key := [2]string{b.Problems[j].Name, words}
				faults[key] = cmp.Or(faults[key], &commonFault{Problem: key[0], Gist: words})
				faults[key].Students = append(faults[key].Students, line)
			}
		}
		line.Scores = append(line.Scores, b.Total(s, marks.ForStaff))
		page.Lines = append(page.Lines, line)
		if len(line.Notes) > 0 {
			page.Attention = append(page.Attention, line)
		}
	}
	page.Faults = slices.SortedFunc(maps.Values(faults), func(a, b *commonFault) int {
		return cmp.Or(len(b.Students)-len(a.Students), cmp.Compare(a.Problem, b.Problem), cmp.Compare(a.Gist, b.Gist))
	})
	for column := range len(b.Problems) + 1 {
		page.Means = append(page.Means, mean(page.Lines, column))
	}
	return page
}

// Faults words the different faults that cost points.
func Faults(o *marks.Outcome) (gists []string) {
	for _, f := range o.Findings {
		if words := gist(f.Result); f.Status == marks.Lost && !slices.Contains(gists, words) {
			gists = append(gists, words)
		}
	}
	return gists
}

func mean(lines []studentLine, column int) marks.Score {
	const hundredth = 100
	var result marks.Score
	var decided assignment.Points
	for _, line := range lines {
		score := line.Scores[column]
		result.Most = score.Most
		if !score.Open {
			result.Earned, decided = result.Earned+score.Earned, decided+1
		}
	}
	result.Earned, result.Open = (result.Earned/max(1, decided)+hundredth/2)/hundredth*hundredth, decided == 0
	return result
}
