package reports

import (
	"io"

	"github.com/interleave/interleave/reports/internal/junit"
	"github.com/interleave/interleave/reports/internal/markdown"
	"github.com/interleave/interleave/reports/internal/page"
	"github.com/interleave/interleave/reports/internal/svg"
	"github.com/interleave/interleave/reports/internal/text"
	"github.com/interleave/interleave/reports/internal/tikz"
	"github.com/interleave/interleave/reports/internal/view"
)

// TextOptions are the settings of [Text].
type TextOptions struct {
	// Color adds ANSI colours, which only stress what the words say.
	Color bool
	// Brief leaves the verdict alone, on one line unless it is very long, without the evidence.
	Brief bool
}

// Text returns the report for a terminal or a test log, ending in a newline. It has no timings, so
// one seed gives one text. Its lines fit in 100 columns, except for the replay command.
func Text(r *Result, o TextOptions) string {
	if o.Brief {
		return text.Brief(r.view(), o.Color)
	}
	return text.Full(r.view(), o.Color)
}

// Tally counts the results by verdict, as in "23 ok, 2 violations", and says whether catalogue
// entries got theirs.
func Tally(results []*Result) string { return view.Tally(views(results)) }

// A Page is one HTML file that shows results in full, such as a student's feedback. All its strings
// are plain text.
type Page struct {
	Title string
	// Preamble holds the paragraphs under the title.
	Preamble []string
	// Table follows them. Its first row names the columns.
	Table   [][]string
	Results []*Result
}

// HTML writes the page as one file that needs no other, and no network.
func HTML(w io.Writer, p Page) error {
	return page.WriteAll(w, p.Title, p.Preamble, p.Table, views(p.Results))
}

// SVG writes the timeline as an image for slides: a lane for each process and a bar for each
// operation. Of a long timeline it draws the 24 operations around the culprit, and says so.
func SVG(w io.Writer, t *Timeline) error { return svg.Write(w, t.view()) }

// TikZ writes the figure of [SVG] for LaTeX. The file compiles as it is, and can be \input too.
func TikZ(w io.Writer, t *Timeline) error { return tikz.Write(w, t.view()) }

// Markdown writes the results for a pull request or a job summary: a table with what needs
// attention first, then the text report of each result that did not pass. It stays within the 65,536
// characters of a GitHub comment, and says what it left out to do so.
func Markdown(w io.Writer, results []*Result) error { return markdown.Write(w, views(results)) }

// JUnit writes the results as JUnit XML, a test case for each. A case passes just when its result
// is fine for [ExitStatus]; an inconclusive one is skipped, with the reason.
func JUnit(w io.Writer, results []*Result) error { return junit.Write(w, views(results)) }
