package reports

import (
	"cmp"
	"crypto/sha256"
	_ "embed" // the page's template, style and script
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
)

var (
	//go:embed page/page.html
	pageSource string
	//go:embed page/page.css
	pageStyle string
	//go:embed page/page.js
	pageScript string
)

// Most tests never write a page, so they do not pay for parsing it.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"count": count, "plain": plain,
		"json": func(sets []assignment) (string, error) {
			data, err := json.Marshal(sets)
			return string(data), err
		},
	}).Parse(pageSource))
})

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
	d := newDocument(cmp.Or(plain(p.Title), "Results"))
	for _, paragraph := range p.Preamble {
		d.Preamble = append(d.Preamble, strings.Join(plainLines(paragraph), "\n"))
	}
	d.Table = p.Table
	for i, r := range p.Results {
		id := "result-" + strconv.Itoa(i+1)
		d.Articles = append(d.Articles, newArticle(r, id))
		if len(p.Results) > 1 {
			d.list(r, "#"+id)
		}
	}
	return d.write(w)
}

// A document is what the template shows: an index, the page of one result, or a [Page].
type document struct {
	Title, Tally string
	// Back is the address of the index, on the page of one result.
	Back     string
	Preamble []string
	Table    [][]string
	Entries  []entry
	Filters  []filter
	Articles []*article

	Style      template.CSS
	Script     template.JS
	ScriptHash string
}

type link struct{ Text, URL string }

// An entry is a line of the index.
type entry struct {
	link
	verdictView
	Finding, Qualifier, Covered string
	Caveats                     []string
}

// A filter is a button that narrows the index to the entries with its tag.
type filter struct {
	Tag, Label string
	Count      int
}

// A verdictView is a verdict as a badge shows it.
type verdictView struct {
	Verdict, Sign, Catalogue string
	Unexpected               bool
}

func (r *Result) verdictView() verdictView {
	signs := map[Verdict]string{OK: "✓", Violation: "✕", Inconclusive: "?"}
	return verdictView{r.Verdict.word(), cmp.Or(signs[r.Verdict], "!"), r.catalogued(), r.unexpected()}
}

func newDocument(title string) *document {
	// Browsers hash a script after they have made its line ends \n, whatever the checkout has.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	sum := sha256.Sum256([]byte(script))
	return &document{
		Title: title, Style: template.CSS(pageStyle), Script: template.JS(script),
		ScriptHash: base64.StdEncoding.EncodeToString(sum[:]),
	}
}

func (d *document) list(r *Result, url string) {
	e := entry{link: link{cmp.Or(plain(r.Name), "result"), url}, verdictView: r.verdictView(), Covered: r.extent()}
	e.Finding, e.Qualifier = r.predicate()
	if message := plainLines(r.Message); len(message) > 0 && r.Verdict != OK && r.Verdict != Violation {
		e.Finding = clip(message[0], 300)
	}
	if r.Verdict == OK && len(r.Checked) > 0 {
		const most = 3
		if e.Qualifier = plain(strings.Join(r.Checked, ", ")); len(r.Checked) > most+1 {
			e.Qualifier = plain(strings.Join(r.Checked[:most], ", ")) + " and " + grouped(len(r.Checked)-most) + " more"
		}
	}
	if r.Verdict == OK && r.Coverage != nil && len(r.Coverage.NotExercised) > 0 {
		e.Caveats = append(e.Caveats, "not exercised: "+plain(strings.Join(r.Coverage.NotExercised, ", ")))
	}
	if len(r.Notes) > 0 {
		e.Caveats = append(e.Caveats, "with "+count(len(r.Notes), "note"))
	}
	d.Entries = append(d.Entries, e)
	if d.Filters == nil {
		d.Filters = []filter{
			{Tag: "ok", Label: "OK"}, {Tag: "violation", Label: "Violation"}, {Tag: "inconclusive", Label: "Inconclusive"},
			{Tag: "error", Label: "Error"}, {Tag: "unexpected", Label: "Not as catalogued"},
		}
	}
	for i, f := range d.Filters {
		if f.Tag == e.Verdict || f.Tag == "unexpected" && e.Unexpected {
			d.Filters[i].Count++
		}
	}
}

func (d *document) write(w io.Writer) error {
	d.Filters = slices.DeleteFunc(d.Filters, func(f filter) bool { return f.Count == 0 })
	return pageTemplate().Execute(w, d)
}

// markup closes the drawing, which has escaped all text, and returns it for a page.
func (d *drawing) markup() template.HTML { return template.HTML(d.String() + "</svg>") }
