package plain

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWrapLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.StringOf(rapid.RuneFrom([]rune("ab  世"))).Draw(t, "s")
		width := rapid.IntRange(2, 12).Draw(t, "width")
		lines := Wrap(s, width)
		for _, line := range lines {
			if Cells(line) > width {
				t.Fatalf("%q is too wide", line)
			}
		}
		if strings.ReplaceAll(strings.Join(lines, ""), " ", "") != strings.ReplaceAll(s, " ", "") {
			t.Fatalf("got %q", lines)
		}
	})
}
