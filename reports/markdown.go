package reports

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Markdown writes the results for a pull request or a job summary: a table with what needs
// attention first, then the text report of each result that did not pass. It stays within the 65,536
// characters of a GitHub comment, and says what it left out to do so.
func Markdown(w io.Writer, results []*Result) error {
	const tableRoom, room = 30_000, 64_000
	sorted := byUrgency(results)
	var b strings.Builder
	fmt.Fprintf(&b, "## interleave: %s\n", Tally(results))
	if len(results) > 0 {
		b.WriteString("\n| Verdict | Name | Finding | Covered |\n|---|---|---|---|\n")
	}
	for i, r := range sorted {
		if b.Len() > tableRoom {
			fmt.Fprintf(&b, "\nLeft out for lack of room: %s.\n", Tally(sorted[i:]))
			break
		}
		b.WriteString(r.markdownRow())
	}
	left := 0
	for _, r := range sorted {
		if r.Verdict == OK && !r.unexpected() {
			continue
		}
		if details := r.markdownDetails(); b.Len()+len(details) <= room {
			b.WriteString(details)
		} else {
			left++
		}
	}
	if left > 0 {
		fmt.Fprintf(&b, "\nLeft out for lack of room: the details of %s. `--out DIR` writes them all.\n", count(left, "result"))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// byUrgency returns the results with those that decide the exit status first.
func byUrgency(results []*Result) []*Result {
	order := []int{statusError, statusViolation, statusInconclusive, statusFine}
	return slices.SortedStableFunc(slices.Values(results), func(a, b *Result) int {
		return cmp.Compare(slices.Index(order, a.status()), slices.Index(order, b.status()))
	})
}

// Users' text stands in code spans and fences only: GitHub finds mentions and links even in escaped text.
func (r *Result) markdownRow() string {
	verdict := [...]string{statusFine: "✅ ", statusViolation: "❌ ", statusError: "⛔ ", statusInconclusive: "⚠️ "}[r.status()] + r.Verdict.word()
	switch {
	case r.unexpected():
		verdict += ", **not as catalogued**"
	case r.Expected == Violation:
		verdict += ", as catalogued"
	}
	finding := withQualifier(r.predicate())
	_, known := properties[r.Property]
	switch message := plainLines(r.Message); {
	case r.Verdict == Violation && !known && r.Property != "":
		finding = withQualifier("violates "+codeSpan(r.Property), r.evidenceSize())
	case r.Verdict != OK && r.Verdict != Violation && len(message) > 0:
		finding = codeSpan(message[0])
	}
	covered := r.extent()
	if r.Verdict == OK && r.Coverage != nil && len(r.Coverage.NotExercised) > 0 {
		covered += "; not exercised: " + codeSpan(strings.Join(r.Coverage.NotExercised, ", "))
	}
	if r.Verdict == OK && len(r.Notes) > 0 {
		covered += "; note: " + codeSpan(strings.Join(r.Notes, " "))
	}
	return fmt.Sprintf("| %s | %s | %s | %s |\n", verdict, codeSpan(r.Name), finding, strings.TrimPrefix(covered, "; "))
}

func (r *Result) markdownDetails() string {
	text := Text(r, TextOptions{})
	fence := strings.Repeat("`", max(3, longestBackticks(text)+1))
	block := fmt.Sprintf("%stext\n%s%[1]s\n", fence, text)
	if r.status() == statusFine {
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
	s = clip(plain(s), 200)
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
