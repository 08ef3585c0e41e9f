package text

import (
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func TestEveryWayOfSavingDecodesAlike(t *testing.T) {
	const want = "// café – 5€\npackage p\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved, err := e.NewEncoder().String(strings.ReplaceAll(want, "\n", end) + "\x1a")
			if got := string(Decode([]byte(saved))); err != nil || got != want {
				t.Errorf("%v with %q: got %q, %v", e, end, got, err)
			}
		}
	}
}

func TestFileNamesAreSafeAndDiffer(t *testing.T) {
	safe := regexp.MustCompile(`^[a-z0-9_][a-z0-9_.-]{0,80}$`)
	names := rapid.OneOf(rapid.String(), rapid.StringMatching(`[aA./\\ -]{0,3}`), rapid.SampledFrom([]string{"con", "..", "NUL"}))
	rapid.Check(t, func(t *rapid.T) {
		a, b := names.Draw(t, "a"), names.Draw(t, "b")
		if got := FileName(a); !safe.MatchString(got) || got == "con" || a != b && got == FileName(b) {
			t.Fatalf("%q and %q give %q and %q", a, b, got, FileName(b))
		}
	})
}

func TestLineLeavesNothingForATerminal(t *testing.T) {
	if got := Line("a\x1b[2J\u202eb\nc\td"); got != "a\ufffd[2J\ufffdb c d" {
		t.Errorf("got %q", got)
	}
}
