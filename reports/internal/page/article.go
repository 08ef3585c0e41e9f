package page

import (
	"html/template"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/svg"
	"github.com/interleave/interleave/reports/internal/view"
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
	Complexity                     []view.Cost
	// PlotsAside folds the plots away where they have no bearing on the violation.
	PlotsAside bool
	Facts      []view.Fact
	Files      []Link
}

type evidenceView struct {
	Reason, Remarks, Allowed []string
	Culprit, Diff, Command   string
	Sites                    []view.Site
	Story                    []view.Switch
	Output                   string
}

type figureView struct {
	// Names stays in sight while Lanes scrolls.
	Names, Lanes           template.HTML
	NamesWidth, LanesWidth int
	// Focus is where to scroll a figure that is too wide.
	Focus      int
	Legend     []svg.Key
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

func newArticle(item Item, id string) *article {
	r := item.Report
	a := &article{
		verdictView: newVerdictView(r), ID: id, Name: r.Name, Predicate: r.Predicate, Qualifier: r.Qualifier,
		Message: strings.Join(r.Message, "\n"), Meaning: r.Meaning, Facts: slices.Clone(r.Facts), Files: item.Files,
	}
	if r.Spec != "" {
		a.Facts = append(a.Facts, view.Fact{Label: "Specification", Text: r.Spec})
	}
	a.Facts = append(a.Facts, item.Facts...)
	for _, row := range r.Methods {
		a.Facts = append(a.Facts, view.Fact{Label: r.Type + "." + row.Label, Text: row.Text})
	}
	for _, c := range r.Curves {
		a.Plots, a.Complexity = append(a.Plots, svg.Plot(c)), append(a.Complexity, c.Points...)
	}
	a.PlotsAside = r.Verdict == view.Violation && !slices.Contains([]string{"wait-free", "step-bound", "adaptive"}, r.Property)
	var steps []view.StepRow
	if e := r.Evidence; e != nil {
		a.Evidence = newEvidenceView(e, r.Timeline)
		steps = e.Schedule.Rows(pageSteps)
		if len(steps) > 0 {
			a.Stepper = newStepper(&e.Schedule, r.Timeline, steps)
		}
	}
	if r.Timeline.Len > 0 || a.Stepper != nil && a.Stepper.Go {
		a.Figure = newFigureView(layout.New(r.Timeline, steps, pageBars, layout.AsIs))
	}
	return a
}

func newEvidenceView(e *view.Evidence, t *view.Timeline) *evidenceView {
	v := &evidenceView{
		Reason: e.Reason, Remarks: e.Remarks, Allowed: e.Allowed, Diff: strings.Join(e.Diff, "\n"), Command: e.Command, Sites: e.Sites,
		Story: e.Story, Output: strings.Join(e.Output, "\n"),
	}
	if i := t.Culprit(); i >= 0 {
		v.Culprit = plain.Clip(t.Op(i).Label(), widestValue)
	}
	return v
}

func newFigureView(f *layout.Figure) *figureView {
	v := &figureView{NamesWidth: f.Left - 4, Legend: svg.Legend(f), Captions: f.Captions()}
	v.LanesWidth = f.Width - v.NamesWidth
	v.Names, v.Lanes = svg.Inline(f, v.NamesWidth)

	for _, b := range slices.Backward(f.Boxes) {
		if b.Culprit {
			v.Focus = b.LabelLeft() + b.LabelWidth()/2
		}
	}
	for _, b := range f.Boxes {
		o := operationView{Lane: f.Rows[b.Row], Text: plain.Clip(b.Text, widestValue), Lines: b.Lines(), Remark: b.Ending(), Culprit: b.Culprit}
		if b.Culprit {
			o.Remark = strings.TrimPrefix(o.Remark+", at fault", ", ")
		}
		v.Operations, v.Recorded = append(v.Operations, o), v.Recorded || o.Lines != ""
	}
	ends := slices.DeleteFunc(f.Events(nil), func(e view.Event) bool { return e.Kind == view.TookEffect })
	for i, e := range ends {
		if e.Kind == view.Called {
			v.Operations[e.Of].Call = i + 1
		} else {
			v.Operations[e.Of].Return = i + 1
		}
	}
	// Beside numbered steps, a second numbering would confuse.
	if len(f.Marks) == 0 {
		for _, b := range f.Order() {
			v.Order = append(v.Order, operationView{Lane: f.Rows[b.Row], Text: b.Caption})
		}
	}
	return v
}
