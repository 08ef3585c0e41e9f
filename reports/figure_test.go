package reports

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/interleave/interleave/reports/internal/layout"
	"github.com/interleave/interleave/reports/internal/view"
	"github.com/interleave/interleave/spec/history"
)

var anyText = rapid.OneOf(
	rapid.SampledFrom([]string{"", "p0", "Read() = 1", hostile, strings.Repeat("long", 60), strings.Repeat("世 ", 60)}),
	rapid.String(),
)

// anyTimeline has ties, pending operations, and processes that call again before they return.
func anyTimeline(t *rapid.T) Timeline {
	timeline := Timeline{Lanes: rapid.SliceOfN(anyText, 0, 4).Draw(t, "lanes")}
	now := int64(0)
	for range rapid.IntRange(0, 40).Draw(t, "operations") {
		now += rapid.Int64Range(0, 3).Draw(t, "gap")
		op := history.Op{
			Process: rapid.IntRange(0, 30).Draw(t, "process"), Call: now, Return: now + rapid.Int64Range(0, 9).Draw(t, "length"),
			Line: rapid.Int32Min(0).Draw(t, "line"),
		}
		op.Point = op.Call + rapid.Int64Range(-1, 3).Draw(t, "point")
		kind := rapid.IntRange(0, 7).Draw(t, "kind")
		if kind == 7 {
			op.Return = history.Never
		}
		timeline.Ops = append(timeline.Ops, Operation{
			Op: op, Text: anyText.Draw(t, "text"), Culprit: kind == 6, Setup: kind == 5, Transaction: kind / 4,
		})
	}
	return timeline
}

// anyResult may be ill-formed: indexes lead nowhere, and steps fall outside their operations.
func anyResult(t *rapid.T) *Result {
	text := func() string { return anyText.Draw(t, "text") }
	small := func() int { return rapid.IntRange(-1, 12).Draw(t, "number") }
	c := &Counterexample{Timeline: anyTimeline(t), Reason: text(), Diff: text(), Allowed: []string{text()}, ReplayCommand: text()}
	kinds := rapid.SampledFrom([]StepKind{"", "", WriteBegins, WriteEnds, ReadOverlaps, Crash, Failure, Wait})
	for i := range small() {
		c.Steps = append(c.Steps, Step{
			Number: i + 1, Time: int64(small()), Thread: text(), Op: small(), Kind: kinds.Draw(t, "kind"), Access: text(),
			Source: Source{text(), small(), text()}, Changes: []Object{{text(), text()}},
		})
	}
	c.Loops, c.Sites = []Loop{{First: small(), Last: small(), Rounds: small()}}, []Site{{text(), text(), Source{text(), 1, text()}}}
	verdicts := rapid.SampledFrom([]Verdict{Violation, OK, Inconclusive, Error, ""})
	return &Result{
		Name: text(), Verdict: verdicts.Draw(t, "verdict"), Expected: verdicts.Draw(t, "expected"), Property: text(),
		Message: text(), Notes: []string{text()}, Counterexample: c, Executions: small(),
		Coverage:   &Coverage{Mode: Sampled, Values: text(), NotExercised: []string{text()}},
		Complexity: []Complexity{{text(), small(), small(), small(), small()}, {"Read", small(), small(), small(), small()}},
	}
}

// A picture that showed an overlap where there is none, or hid one, would teach the wrong thing.
func TestFigureKeepsRealTimeOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		timeline := anyTimeline(t)
		f := layout.New(timeline.view(), nil, 16, layout.AsIs)
		drawn := 0
		for i, a := range f.Boxes {
			drawn += max(1, a.Folded)
			if a.LabelLeft() < a.From || a.LabelLeft()+a.LabelWidth() > a.To || a.To > f.Width {
				t.Fatalf("the label of %+v sticks out", a)
			}
			if a.Rank > 0 && (a.PointX <= a.From || a.PointX >= a.To) {
				t.Fatalf("the point of %+v is off its bar", a)
			}
			for j, b := range f.Boxes {
				if precedes := a.Return < b.Call; precedes != (a.To < b.From) {
					t.Fatalf("%+v precedes %+v: %t, but the figure says otherwise", a.Op, b.Op, precedes)
				}
				if i < j && a.Row == b.Row && a.To >= b.From {
					t.Fatalf("%+v covers %+v", b.Op, a.Op)
				}
			}
		}
		if drawn+f.Omitted != len(timeline.Ops) {
			t.Fatalf("%d drawn and %d omitted, of %d", drawn, f.Omitted, len(timeline.Ops))
		}
		if timeline.view().Culprit() >= 0 && !slices.ContainsFunc(f.Bars, func(b view.Bar) bool { return b.Culprit }) {
			t.Fatalf("the culprit is not drawn")
		}
	})
}

func TestStepsLieOnTheirBars(t *testing.T) {
	for _, r := range sampleList("queue", "register", "deadlock", "faults", "library") {
		v := r.view()
		f := layout.New(v.Timeline, v.Evidence.Schedule.Rows(1500), 80, layout.AsIs)
		for i, m := range f.Marks {
			if b := f.BoxOf(m.Op); b != nil && (m.X <= b.From || m.X >= b.To || m.Y != b.Y) {
				t.Errorf("%s: step %d is off its bar", r.Name, m.Number)
			}
			if i > 0 && m.X < f.Marks[i-1].X {
				t.Errorf("%s: step %d is left of the one before", r.Name, m.Number)
			}
		}
	}
}

// However a schedule is cut, each step that is left sees the values that it saw in the whole.
func TestCutScheduleKeepsValuesAndCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, values, after := &Counterexample{}, map[string]string{}, map[int]map[string]string{}
		for turn, length := range rapid.SliceOfN(rapid.IntRange(1, 20), 1, 12).Draw(t, "turns") {
			for range length {
				n := len(c.Steps) + 1
				change := Object{fmt.Sprint(rapid.IntRange(0, 5).Draw(t, "object")), fmt.Sprint(n)}
				c.Steps = append(c.Steps, Step{Number: n, Thread: fmt.Sprint(turn % 2), Changes: []Object{change}})
				values[change.Name] = change.Value
				after[n] = maps.Clone(values)
			}
		}
		limit := rapid.IntRange(3, 40).Draw(t, "limit")
		schedule := c.schedule()
		rows, total := schedule.Rows(limit), 0
		clear(values)
		for _, row := range rows {
			for _, change := range row.Changes {
				values[change.Name] = change.Value
			}
			total += 1 + row.Skipped
			if !maps.Equal(values, after[row.Number]) {
				t.Fatalf("after step %d: got %v, want %v", row.Number, values, after[row.Number])
			}
		}
		if len(rows) > limit || total != len(c.Steps) {
			t.Fatalf("%d rows account for %d steps of %d", len(rows), total, len(c.Steps))
		}
	})
}

func TestLongHistoryShowsThePartThatMatters(t *testing.T) {
	r := recordedSample(100_000)
	for form, got := range map[string]string{
		"text": Text(r, TextOptions{}), "svg": render(t, SVG, r.timeline()), "tikz": render(t, TikZ, r.timeline()),
		"html": render(t, HTML, Page{Results: []*Result{r}}),
	} {
		for _, want := range []string{"Read()", "Write(99995)", "Write(99997)", "other operations"} {
			if !strings.Contains(got, want) {
				t.Errorf("%s lacks %q", form, want)
			}
		}
		if len(got) > 150_000 {
			t.Errorf("%s has %d bytes", form, len(got))
		}
	}
}

func BenchmarkMillionOperations(b *testing.B) {
	results, dir := []*Result{recordedSample(1_000_000)}, b.TempDir()
	for b.Loop() {
		must(b, WriteDir(dir, results))
	}
	b.ReportMetric(float64(len(read(b, dir+"/index.html"))), "page-bytes")
}
