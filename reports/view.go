package reports

import (
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// view puts the result into words. The renderers see nothing else of it.
func (r *Result) view() *view.Report {
	_, known := properties[r.Property]
	v := &view.Report{
		Type: plain.Line(r.Type), Name: plain.Line(r.Name), Spec: plain.Line(r.Spec), Property: plain.Line(r.Property),
		Verdict: r.Verdict.word(), Status: r.status(), Seconds: r.Seconds,
		Meaning: r.meaning(), OwnProperty: !known && r.Property != "",
		Message:   plain.Lines(r.Message),
		Catalogue: r.catalogued(), Unexpected: r.unexpected(), BrokenOnPurpose: r.Expected == Violation,
		Extent: r.extent(), Sampled: r.Executions > 1 && !r.Exhaustive,
		Checked: r.Checked, Notes: r.Notes,
		Methods: each(r.Methods, Method.view), Facts: r.facts(), WorstSteps: r.worstSteps(), Curves: r.curves(),
		Timeline: new(view.Timeline), Recorded: r.recorded(),
	}
	v.Claim, v.Qualifier = r.headline()
	v.Predicate, _ = r.predicate()
	if r.Test != nil {
		v.Package, v.Skipped = plain.Line(r.Test.Package), r.Test.Skipped
	}
	if r.Coverage != nil {
		v.NotExercised = r.Coverage.NotExercised
	}
	if c := r.Counterexample; c != nil {
		v.Timeline = c.Timeline.view()
		v.Evidence = &view.Evidence{
			Reason: plain.Lines(c.Reason), Diff: plain.Lines(c.Diff), Remarks: r.remarks(),
			Allowed: c.allowed(), AllowedSentence: c.allowedSentence(v.Timeline),
			Story: each(c.Story, Switch.view), Output: plain.Lines(c.Output),
			Sites: each(c.Sites, Site.view), Schedule: c.schedule(), Command: plain.Line(c.ReplayCommand),
		}
	} else if r.Witness != nil {
		v.Timeline = r.Witness.view()
	}
	return v
}

func views(results []*Result) []*view.Report { return each(results, (*Result).view) }

func (t *Timeline) view() *view.Timeline {
	return &view.Timeline{Lanes: t.Lanes, Len: len(t.Ops), Omitted: t.Omitted, Op: func(i int) view.Op {
		o := &t.Ops[i]
		return view.Op{Op: o.Op, Text: o.Text, Culprit: o.Culprit, Setup: o.Setup, Fate: string(o.Fate), Transaction: o.Transaction}
	}}
}

func (c *Counterexample) schedule() view.Schedule {
	return view.Schedule{
		Steps: each(c.Steps, Step.view), Loops: each(c.Loops, Loop.view), Objects: each(c.Objects, Object.view),
		Functions: each(c.Functions, Function.view),
	}
}

func (s Step) view() view.Step {
	return view.Step{
		Number: s.Number, Time: s.Time, Thread: s.Thread, Op: s.Op, Kind: string(s.Kind), Access: s.Access,
		Point: s.Point, Source: view.Source(s.Source), Changes: each(s.Changes, Object.view),
		Stack: each(s.Stack, Frame.view), Conflict: s.Conflict,
	}
}

func (l Loop) view() view.Loop { return view.Loop(l) }

func (o Object) view() view.Object { return view.Object(o) }

func (s Site) view() view.Site {
	source := view.Source(s.Source)
	return view.Site{Thread: plain.Line(s.Thread), What: plain.Line(s.What), Place: source.Place(), Code: source.Text()}
}

func each[From, To any](items []From, convert func(From) To) (converted []To) {
	for _, item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}
