package examine

import (
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/marks"
)

// note keeps what a search says of how far it got.
func (p *program) note(answer *graded.Answer) {
	if p.ran == nil {
		p.ran = answer.Ran
	}
	for i := range min(len(p.ran), len(answer.Ran)) {
		p.ran[i] = p.ran[i] || answer.Ran[i]
	}
	if answer.Result != nil && answer.Result.Counterexample == nil {
		p.doubts = append(p.doubts, answer.Doubts...)
	}
}

// review returns why the instructor should read the code, or "".
func (p *program) review(outcome *marks.Outcome) string {
	var reasons []string
	if p.Review != "" {
		reasons = append(reasons, p.Review)
	}
	if slices.ContainsFunc(outcome.Findings, func(f *marks.Finding) bool { return f.Status == marks.Earned }) {
		reasons = append(reasons, slices.Compact(slices.Sorted(slices.Values(p.doubts)))...)
	}
	return strings.Join(reasons, "; ")
}

// reach returns how much of the answer the searches have run, or nil if that is not known.
func (p *program) reach(outcome *marks.Outcome) (reach *marks.Reach) {
	for _, f := range outcome.Findings {
		if c := f.Result.Coverage; c != nil && c.Code != nil && (reach == nil || c.Code.Ran > reach.Ran) {
			reach = &marks.Reach{Ran: c.Code.Ran, Total: c.Code.Statements, Idle: c.Code.Functions}
		}
	}
	if len(p.ran) == 0 || len(p.ran) != len(p.Survey.Blocks) {
		return reach // of plain Go
	}
	reach, entered := &marks.Reach{}, map[string]bool{"": true}
	for i, block := range p.Survey.Blocks {
		reach.Total += block.Statements
		if p.ran[i] {
			reach.Ran, entered[block.Function] = reach.Ran+block.Statements, true
		}
	}
	for _, block := range p.Survey.Blocks {
		if !entered[block.Function] {
			reach.Idle, entered[block.Function] = append(reach.Idle, block.Function), true
		}
	}
	return reach
}
