package reports

import (
	"bytes"
	"io"
	"path/filepath"
	"slices"
)

// A DirOption asks [WriteDir] for more.
type DirOption int

// PorcupineView adds porcupine's own picture of each history that was judged for linearizability,
// as NAME.porcupine.html. Where there can be none, the result's page says why.
const PorcupineView DirOption = 1

// WriteDir writes a report that works offline: index.html, and for each result a page, its timeline
// as NAME.svg and NAME.tex, and its replay as by [WriteReplay]. Other files in dir are left alone.
func WriteDir(dir string, results []*Result, options ...DirOption) error {
	index := newDocument("Results")
	index.Tally = Tally(results)
	for i, stem := range fileStems(results) {
		a, err := writeResult(dir, stem, results[i], slices.Contains(options, PorcupineView))
		if err != nil {
			return err
		}
		index.list(results[i], stem+".html")
		if len(results) == 1 {
			index.Articles = append(index.Articles, a)
		}
	}
	// The index comes last, so that its links never lead nowhere.
	return writeForm(filepath.Join(dir, "index.html"), index.write)
}

func fileStems(results []*Result) []string {
	stems, taken := make([]string, len(results)), nameSet{}
	for i, r := range results {
		stems[i] = taken.unique(fileStem(r.Name), "%s_%d")
	}
	return stems
}

func writeResult(dir, stem string, r *Result, porcupine bool) (*article, error) {
	replay, err := writeReplay(dir, stem, r)
	if err != nil {
		return nil, err
	}
	a := newArticle(r, "result")
	if t := r.timeline(); t != nil {
		for _, form := range []struct {
			link
			write func(io.Writer, *Timeline) error
		}{{link{"Figure as SVG", stem + ".svg"}, SVG}, {link{"Figure as TikZ", stem + ".tex"}, TikZ}} {
			if err := writeForm(filepath.Join(dir, form.URL), func(w io.Writer) error { return form.write(w, t) }); err != nil {
				return nil, err
			}
			a.Files = append(a.Files, form.link)
		}
	}
	if replay != "" {
		a.Files = append(a.Files, link{"Replay file", filepath.Base(replay)})
	}
	if porcupine && r.Property == "linearizable" && r.timeline() != nil {
		view := link{"Porcupine's view", stem + ".porcupine.html"}
		if html, err := porcupineView(r); err != nil {
			a.Facts = append(a.Facts, fact{view.Text, "There is none, since " + plain(err.Error()) + "."})
		} else if err := WriteFile(filepath.Join(dir, view.URL), html); err != nil {
			return nil, err
		} else {
			a.Files = append(a.Files, view)
		}
	}
	claim, _ := r.headline()
	page := newDocument(claim)
	page.Back, page.Articles = "index.html", []*article{a}
	return a, writeForm(filepath.Join(dir, stem+".html"), page.write)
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
