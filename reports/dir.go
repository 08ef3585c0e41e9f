package reports

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/interleave/interleave/reports/internal/page"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/porcupineview"
	"github.com/interleave/interleave/reports/internal/view"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// A DirOption asks [WriteDir] for more.
type DirOption int

// PorcupineView adds porcupine's own picture of each history that was judged for linearizability,
// as NAME.porcupine.html. Where there can be none, the result's page says why.
const PorcupineView DirOption = 1

// WriteDir writes a report that works offline: index.html, and for each result a page, its timeline
// as NAME.svg and NAME.tex, and its replay as by [WriteReplay]. Other files in dir are left alone.
func WriteDir(dir string, results []*Result, options ...DirOption) error {
	items := make([]page.Item, len(results))
	for i, stem := range fileStems(results) {
		item, err := writeResult(dir, stem, results[i], slices.Contains(options, PorcupineView))
		if err != nil {
			return err
		}
		items[i] = item
	}
	// The index comes last, so that its links never lead nowhere.
	return writeForm(filepath.Join(dir, indexName), func(w io.Writer) error { return page.WriteIndex(w, items) })
}

const indexName = "index.html"

func writeResult(dir, stem string, r *Result, porcupine bool) (page.Item, error) {
	replay, err := writeReplay(dir, stem, r)
	if err != nil {
		return page.Item{}, err
	}
	item := page.Item{Report: r.view(), URL: stem + ".html"}
	if t := r.timeline(); t != nil {
		for _, form := range []struct {
			text, extension string
			write           func(io.Writer, *Timeline) error
		}{{"Figure as SVG", ".svg", SVG}, {"Figure as TikZ", ".tex", TikZ}} {
			file := page.Link{Text: form.text, URL: stem + form.extension}
			if err := writeForm(filepath.Join(dir, file.URL), func(w io.Writer) error { return form.write(w, t) }); err != nil {
				return page.Item{}, err
			}
			item.Files = append(item.Files, file)
		}
	}
	if replay != "" {
		item.Files = append(item.Files, page.Link{Text: "Replay file", URL: filepath.Base(replay)})
	}
	if porcupine && r.Property == "linearizable" && r.timeline() != nil {
		file := page.Link{Text: "Porcupine's view", URL: stem + ".porcupine.html"}
		if html, err := porcupineView(r); err != nil {
			item.Facts = append(item.Facts, view.Fact{Label: file.Text, Text: "There is none, since " + plain.Line(err.Error()) + "."})
		} else if err := WriteFile(filepath.Join(dir, file.URL), html); err != nil {
			return page.Item{}, err
		} else {
			item.Files = append(item.Files, file)
		}
	}
	return item, writeForm(filepath.Join(dir, item.URL), func(w io.Writer) error { return page.WriteItem(w, item, indexName) })
}

// porcupineView returns porcupine's page for the result's history, or the reason that there is none.
func porcupineView(r *Result) ([]byte, error) {
	s := r.Model
	if s == nil {
		s = spec.Lookup(r.Spec)
	}
	if s == nil || s.SizeMethod() != "" {
		return nil, errors.New("the result does not carry its specification")
	}
	var ops []history.Op
	switch t := r.timeline(); {
	case r.History != nil && (t.Omitted > 0 || len(r.History.Ops) <= porcupineview.MostOperations):
		ops = r.History.Ops
	case t.Omitted > 0:
		return nil, errors.New("the result holds only a part of the history")
	default:
		for i := range t.Ops {
			ops = append(ops, t.Ops[i].Op)
		}
	}
	return porcupineview.Page(s, ops, r.Counterexample == nil)
}

func fileStems(results []*Result) []string {
	stems, taken := make([]string, len(results)), plain.Names{}
	for i, r := range results {
		stems[i] = taken.Unique(fileStem(r.fileName()), "%s_%d")
	}
	return stems
}

// timeline returns the history that the result has to show, or nil.
func (r *Result) timeline() *Timeline {
	t := r.Witness
	if r.Counterexample != nil {
		t = &r.Counterexample.Timeline
	}
	if t == nil || len(t.Ops) == 0 {
		return nil
	}
	return t
}

func writeForm(path string, write func(io.Writer) error) error {
	var b bytes.Buffer
	if err := write(&b); err != nil {
		return err
	}
	return WriteFile(path, b.Bytes())
}
