package wording

import (
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/interleave/interleave/spec/history"
)

// diff shows how a long result differs from the nearest of the others, or returns "".
//
// go-cmp varies its output from run to run, so that nobody relies on it: both its spaces, and how it
// aligns slices and long strings. Maps from places to short pieces leave it nothing to align.
func diff(got history.Value, others []history.Value) string {
	const longList = 6
	if got.Len() < longList && len(got.Text()) < longestText {
		return ""
	}
	var nearest history.Value
	fewest := 0
	for _, want := range others {
		if n := len(differences(pieces(want), pieces(got))); want.Kind() == got.Kind() && n > 0 && (fewest == 0 || n < fewest) {
			nearest, fewest = want, n
		}
	}
	if fewest == 0 {
		return ""
	}
	want, have := pieces(nearest), pieces(got)
	first := differences(want, have)[0]
	text := cmp.Diff(byPlace(want, first), byPlace(have, first))
	return "(-allowed +returned)\n" + strings.NewReplacer("\u00a0", " ", "\t", "  ", "map[int]string", "").Replace(text)
}

// pieces returns the items of a list, or a string in parts.
func pieces(v history.Value) (texts []string) {
	const longest = 24 // go-cmp aligns strings from 32 bytes up
	for _, item := range v.Items() {
		text := item.String()
		if len(text) > longest {
			text = strings.ToValidUTF8(text[:longest], "") + "..."
		}
		texts = append(texts, text)
	}
	for rest := v.Text(); rest != ""; rest = rest[min(len(rest), longest):] {
		texts = append(texts, rest[:min(len(rest), longest)])
	}
	return texts
}

func differences(a, b []string) (places []int) {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i] != b[i] {
			places = append(places, i)
		}
	}
	return places
}

// byPlace returns the pieces near the first difference.
func byPlace(texts []string, first int) map[int]string {
	const before, after = 2, 12
	places := map[int]string{}
	for i := max(0, first-before); i < min(len(texts), first+after); i++ {
		places[i] = texts[i]
	}
	return places
}
