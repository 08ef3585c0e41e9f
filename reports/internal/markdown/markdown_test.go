package markdown

import "testing"

func TestCodeSpanStaysInItsCell(t *testing.T) {
	if got, want := codeSpan(`a|b\|c`), "`a\\|b\\\\x7cc`"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
