package reports

import (
	"html/template"
	"slices"
	"strings"
)

// The most that a page shows, so that it opens at once however long the history is.
const (
	pageBars    = 80
	pageSteps   = 1500
	pageObjects = 400
	widestValue = 300
)

// An article is one result, made ready for the page's template. Its strings are plain.
type article struct {
	verdictView
	ID, Name, Predicate, Qualifier string
	Message                        string
	Meaning                        string
	Evidence                       *evidenceView
	Figure                         *figureView
	Stepper                        *stepperView
	Plots                          []template.HTML
	Complexity                     []Complexity
	// PlotsAside folds the plots away where they have no bearing on the violation.
	PlotsAside bool
	Facts      []fact
	Files      []link
}

type evidenceView struct {
	Reason, Remarks, Allowed []string
	Culprit, Diff, Command   string
	Sites                    []siteView
}

type siteView struct{ Thread, What, Place, Code string }

type figureView struct {
	// Names stays in sight while Lanes scrolls.
	Names, Lanes           template.HTML
	NamesWidth, LanesWidth int
	// Focus is where to scroll a figure that is too wide.
	Focus      int
	Legend     []key
	Captions   []string
	Order      []operationView
	Operations []operationView
	Recorded   bool
}

type operationView struct {
	Lane, Text, Lines, Remark string
	// Call and Return number the events of the figure; Return is 0 if there is none.
	Call, Return int
	Culprit      bool
}

func newArticle(r *Result, id string) *article {
	a := &article{
		verdictView: r.verdictView(), ID: id, Name: plain(r.Name), Message: strings.Join(plainLines(r.Message), "\n"),
		Meaning: phrasesFor(r.Property).meaning,
		Facts:   r.facts(),
	}
	a.Predicate, a.Qualifier = r.predicate()
	if r.Spec != "" {
		a.Facts = append(a.Facts, fact{"Specification", plain(r.Spec)})
	}
	for _, c := range r.curves() {
		a.Plots, a.Complexity = append(a.Plots, c.plot()), append(a.Complexity, c.points...)
	}
	a.PlotsAside = r.Verdict == Violation && !slices.Contains([]string{"wait-free", "step-bound", "adaptive"}, r.Property)
	var steps []stepRow
	if c := r.Counterexample; c != nil {
		a.Evidence = c.view(r.remarks())
		if steps = c.stepRows(pageSteps); len(steps) > 0 {
			a.Stepper = c.stepper(steps)
		}
	}
	if t := r.timeline(); t != nil {
		a.Figure = newFigure(t, steps, pageBars, asIs).view()
	}
	return a
}

func (c *Counterexample) view(remarks []string) *evidenceView {
	v := &evidenceView{
		Reason: plainLines(c.Reason), Remarks: remarks, Allowed: c.allowed(),
		Diff: strings.Join(plainLines(c.Diff), "\n"), Command: plain(c.ReplayCommand),
	}
	if o := c.Timeline.culprit(); o != nil {
		v.Culprit = clip(o.label(), widestValue)
	}
	for _, s := range c.Sites {
		v.Sites = append(v.Sites, siteView{plain(s.Thread), plain(s.What), s.Source.place(), s.Source.code()})
	}
	return v
}

func (f *figure) view() *figureView {
	v := &figureView{NamesWidth: f.left - 4, Legend: f.legend(), Captions: f.captions()}
	v.LanesWidth = f.width - v.NamesWidth
	names, lanes := &drawing{palette: onPage}, &drawing{palette: onPage}
	names.open(0, v.NamesWidth, f.height, "")
	names.laneNames(f)
	lanes.open(v.NamesWidth, v.LanesWidth, f.height, f.describe())
	lanes.printf(`<g class="cursor">`)
	lanes.rect(-barHalf, 2, 2*barHalf, f.axis-2, 6, pen{fill: lanes.accent, opacity: 0.16})
	lanes.printf(`</g>`)
	lanes.timeline(f)
	v.Names, v.Lanes = names.markup(), lanes.markup()

	for _, b := range slices.Backward(f.boxes) {
		if b.Culprit {
			v.Focus = b.labelLeft() + b.labelWidth()/2
		}
	}
	for _, b := range f.boxes {
		o := operationView{Lane: f.rows[b.row], Text: clip(b.Text, widestValue), Lines: b.lines(), Remark: b.ending(), Culprit: b.Culprit}
		if b.Culprit {
			o.Remark = strings.TrimPrefix(o.Remark+", at fault", ", ")
		}
		v.Operations, v.Recorded = append(v.Operations, o), v.Recorded || o.Lines != ""
	}
	ends := slices.DeleteFunc(f.events(nil), func(e event) bool { return e.kind == tookEffect })
	for i, e := range ends {
		if e.kind == called {
			v.Operations[e.of].Call = i + 1
		} else {
			v.Operations[e.of].Return = i + 1
		}
	}
	// Beside numbered steps, a second numbering would confuse.
	if len(f.marks) == 0 {
		for _, b := range f.order() {
			v.Order = append(v.Order, operationView{Lane: f.rows[b.row], Text: b.label})
		}
	}
	return v
}
