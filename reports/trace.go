package reports

import (
	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/view"
)

// Frame is a call that is under way.
type Frame struct {
	Function string `json:"function"`
	// File and Line are where in the function the goroutine is. File has no folder.
	File string `json:"file"`
	Line int    `json:"line"`
}

// Switch is a place at which a goroutine that could have gone on was stopped.
type Switch struct {
	// Text is a sentence that says who stopped where, and what others did meanwhile.
	Text string `json:"text"`
	// Lines holds the line before the switch, and the one after it if the goroutine went on.
	Lines []Source `json:"lines,omitempty"`
}

// Function is the whole source of a function.
type Function struct {
	Name string `json:"name"`
	// File has no folder. Line is the number of the first of Code's lines.
	File string   `json:"file"`
	Line int      `json:"line"`
	Code []string `json:"code"`
}

func (f Frame) view() view.Frame { return view.Frame(f) }

func (f Function) view() view.Function { return view.Function(f) }

func (s Switch) view() view.Switch {
	return view.Switch{Text: plain.Line(s.Text), Lines: each(s.Lines, func(line Source) view.Site { return Site{Source: line}.view() })}
}
