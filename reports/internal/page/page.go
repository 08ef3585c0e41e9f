// Package page writes HTML pages that work offline.
package page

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

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// Most tests never write a page, so they do not pay for parsing it.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"count": plain.Count, "plain": plain.Line,
		"json": func(sets []assignment) (string, error) {
			data, err := json.Marshal(sets)
			return string(data), err
		},
	}).Parse(pageSource))
})

// An Item is a result in a folder of pages.
type Item struct {
	Report *view.Report
	// URL is the address of its own page.
	URL string
	// Files are its other forms, and Facts say why one is missing.
	Files []Link
	Facts []view.Fact
}

// WriteAll writes one page that shows all the reports in full, under raw paragraphs and a raw table.
func WriteAll(w io.Writer, title string, preamble []string, table [][]string, reports []*view.Report) error {
	d := newDocument(cmp.Or(plain.Line(title), "Results"))
	for _, paragraph := range preamble {
		d.Preamble = append(d.Preamble, strings.Join(plain.Lines(paragraph), "\n"))
	}
	d.Table = table
	for i, r := range reports {
		id := "result-" + strconv.Itoa(i+1)
		d.Articles = append(d.Articles, newArticle(Item{Report: r}, id))
		if len(reports) > 1 {
			d.list(r, "#"+id)
		}
	}
	return d.write(w)
}

// WriteItem writes an item's own page, which leads back to the index at the given address.
func WriteItem(w io.Writer, item Item, index string) error {
	d := newDocument(item.Report.Claim)
	d.Back, d.Articles = index, []*article{newArticle(item, "result")}
	return d.write(w)
}

// WriteIndex writes the list of the items. It shows a lone one in full.
func WriteIndex(w io.Writer, items []Item) error {
	d := newDocument("Results")
	var reports []*view.Report
	for _, item := range items {
		d.list(item.Report, item.URL)
		reports = append(reports, item.Report)
	}
	d.Tally = view.Tally(reports)
	if len(items) == 1 {
		d.Articles = []*article{newArticle(items[0], "result")}
	}
	return d.write(w)
}

// A document is what the template shows: an index, the page of one result, or several results in full.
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

// A Link leads to a file beside the page.
type Link struct{ Text, URL string }

// An entry is a line of the index.
type entry struct {
	Link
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

func newVerdictView(r *view.Report) verdictView {
	signs := map[string]string{view.OK: "✓", view.Violation: "✕", view.Inconclusive: "?"}
	return verdictView{r.Verdict, cmp.Or(signs[r.Verdict], "!"), r.Catalogue, r.Unexpected}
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

func (d *document) list(r *view.Report, url string) {
	e := entry{Link: Link{cmp.Or(r.Name, "result"), url}, verdictView: newVerdictView(r), Covered: r.Extent}
	e.Finding, e.Qualifier = r.Predicate, r.Qualifier
	if len(r.Message) > 0 && !r.Decided() {
		e.Finding = plain.Clip(r.Message[0], 300)
	}
	if r.Verdict == view.OK && len(r.Checked) > 0 {
		const most = 3
		e.Qualifier = plain.Line(strings.Join(r.Checked, ", "))
		if len(r.Checked) > most+1 {
			e.Qualifier = plain.Line(strings.Join(r.Checked[:most], ", ")) + " and " + plain.Grouped(len(r.Checked)-most) + " more"
		}
	}
	if r.Verdict == view.OK && len(r.NotExercised) > 0 {
		e.Caveats = append(e.Caveats, "not exercised: "+plain.Line(strings.Join(r.NotExercised, ", ")))
	}
	if len(r.Notes) > 0 {
		e.Caveats = append(e.Caveats, "with "+plain.Count(len(r.Notes), "note"))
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
