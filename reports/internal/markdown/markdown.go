// Package markdown writes the summary for a pull request or a job.
package markdown

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/text"
	"github.com/interleave/interleave/reports/internal/view"
)

// Write writes a table with what needs attention first, then the details, as far as a GitHub comment has room.
func Write(w io.Writer, results []*view.Report) error {
	const tableRoom, room = 30_000, 64_000
	sorted := byUrgency(results)
	var b strings.Builder
	fmt.Fprintf(&b, "## interleave: %s\n", view.Tally(results))
	if len(results) > 0 {
		b.WriteString("\n| Verdict | Name | Finding | Covered |\n|---|---|---|---|\n")
	}
	for i, r := range sorted {
		if b.Len() > tableRoom {
			fmt.Fprintf(&b, "\nLeft out for lack of room: %s.\n", view.Tally(sorted[i:]))
			break
		}
		b.WriteString(row(r))
	}
	left := 0
	for _, r := range sorted {
		if r.Verdict == view.OK && !r.Unexpected {
			continue
		}
		if details := detailsOf(r); b.Len()+len(details) <= room {
			b.WriteString(details)
		} else {
			left++
		}
	}
	if left > 0 {
		fmt.Fprintf(&b, "\nLeft out for lack of room: the details of %s. `--out DIR` writes them all.\n", plain.Count(left, "result"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// byUrgency returns the results with those that decide the exit status first.
func byUrgency(results []*view.Report) []*view.Report {
	order := []int{view.StatusError, view.StatusViolation, view.StatusInconclusive, view.StatusFine}
	return slices.SortedStableFunc(slices.Values(results), func(a, b *view.Report) int {
		return cmp.Compare(slices.Index(order, a.Status), slices.Index(order, b.Status))
	})
}

// Users' text stands in code spans and fences only: GitHub finds mentions and links even in escaped text.
func row(r *view.Report) string {
	verdict := [...]string{view.StatusFine: "✅ ", view.StatusViolation: "❌ ", view.StatusError: "⛔ ", view.StatusInconclusive: "⚠️ "}[r.Status] + r.Verdict
	switch {
	case r.Unexpected:
		verdict += ", **not as catalogued**"
	case r.BrokenOnPurpose:
		verdict += ", as catalogued"
	}
	finding := plain.WithQualifier(r.Predicate, r.Qualifier)
	switch {
	case r.Verdict == view.Violation && r.OwnProperty:
		finding = plain.WithQualifier("violates "+codeSpan(r.Property), r.Qualifier)
	case !r.Decided() && len(r.Message) > 0:
		finding = codeSpan(r.Message[0])
	}
	covered := r.Extent
	if r.Verdict == view.OK && len(r.NotExercised) > 0 {
		covered += "; not exercised: " + codeSpan(strings.Join(r.NotExercised, ", "))
	}
	if r.Verdict == view.OK && len(r.Notes) > 0 {
		covered += "; note: " + codeSpan(strings.Join(r.Notes, " "))
	}
	return fmt.Sprintf("| %s | %s | %s | %s |\n", verdict, codeSpan(r.Name), finding, strings.TrimPrefix(covered, "; "))
}

func detailsOf(r *view.Report) string {
	full := text.Full(r, false)
	fence := strings.Repeat("`", max(3, longestBackticks(full)+1))
	block := fmt.Sprintf("%stext\n%s%[1]s\n", fence, full)
	if r.Status == view.StatusFine {
		block = "<details><summary>The counterexample, as catalogued</summary>\n\n" + block + "\n</details>\n"
	}
	return "\n### " + strings.ReplaceAll(codeSpan(r.Name), `\|`, "|") + "\n\n" + block
}

var backticks = regexp.MustCompile("`+")

func longestBackticks(s string) (longest int) {
	for _, run := range backticks.FindAllString(s, -1) {
		longest = max(longest, len(run))
	}
	return longest
}

// codeSpan returns s as code for a cell of a table.
func codeSpan(s string) string {
	s = plain.Clip(plain.Line(s), 200)
	if strings.TrimSpace(s) == "" {
		return ""
	}
	// Renderers disagree on whether \\| ends a cell, so that pair is never written.
	s = strings.NewReplacer(`\|`, `\\x7c`, "|", `\|`).Replace(s)
	fence := strings.Repeat("`", longestBackticks(s)+1)
	if len(fence) > 1 {
		s = " " + s + " "
	}
	return fence + s + fence
}
