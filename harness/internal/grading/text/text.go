// Package text reads the files that people save, and makes their words safe to show.
package text

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Decode returns the text as UTF-8 with \n for line ends. It knows UTF-16 and UTF-32 by their
// byte-order marks or zero bytes, and takes any other byte that is not UTF-8 for Windows-1252.
func Decode(data []byte) []byte {
	if wide := wideEncoding(data); wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // these decoders replace what they cannot read
	}
	if !utf8.Valid(data) {
		var mended []byte
		for len(data) > 0 {
			r, size := utf8.DecodeRune(data)
			if r == utf8.RuneError && size == 1 {
				r = charmap.Windows1252.DecodeByte(data[0])
			}
			mended, data = utf8.AppendRune(mended, r), data[size:]
		}
		data = mended
	}
	return []byte(strings.TrimRight(tidy.Replace(string(data)), "\x1a\x00"))
}

var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u00a0", " ")

func wideEncoding(data []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case len(data) < 2:
		return nil
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case begins("\xff\xfe"), data[0] != 0 && data[1] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case begins("\xfe\xff"), data[0] == 0 && data[1] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	default:
		return nil
	}
}

// Line returns s as one line, with nothing in it that a terminal would act on.
func Line(s string) string { return strings.ReplaceAll(Lines(s), "\n", " ") }

// Lines is like [Line], but keeps line breaks.
func Lines(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case r == '\n' || unicode.IsGraphic(r) || joins(r):
			return r
		default:
			return utf8.RuneError
		}
	}, s)
}

// joins reports whether r only joins or parts its neighbours, as in emoji and in Persian, or spells a flag.
func joins(r rune) bool {
	return r == '\u200c' || r == '\u200d' || '\U000e0020' <= r && r <= '\U000e007f'
}

// Clip cuts s to at most so many bytes, and marks the cut.
func Clip(s string, most int) string {
	if len(s) <= most {
		return s
	}
	return strings.ToValidUTF8(s[:most], "") + "…"
}

// Fold returns the letters and digits of a name in lower case, so that "Commit_Adopt" matches "commit-adopt".
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFC.String(name))
}

var (
	unsafeRun = regexp.MustCompile(`[^a-z0-9_]+`)
	reserved  = regexp.MustCompile(`^(|con|prn|aux|nul|com\d|lpt\d)$`)
)

// FileName returns a name that is safe on every system and in a URL. Different names give different
// ones, even where the file system ignores case.
func FileName(name string) string {
	const longest = 60
	safe := strings.Trim(unsafeRun.ReplaceAllString(strings.ToLower(name), "-"), "-")
	if safe == name && len(safe) <= longest && !reserved.MatchString(safe) {
		return safe
	}
	sum := sha256.Sum256([]byte(name))
	return strings.TrimLeft(fmt.Sprintf("%.*s.%x", longest, safe, sum[:5]), ".")
}

// Suggest ends a message about a name that is not known: with the nearest that is, or else with all.
func Suggest(name string, known []string) string {
	typed := Fold(Clip(name, 100))
	distance := func(candidate string) int { return levenshtein.ComputeDistance(typed, Fold(candidate)) }
	if len(known) == 0 {
		return "leave it out"
	}
	nearest := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	if typed != "" && distance(nearest) <= max(2, len(typed)/3) {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "use one of " + strings.Join(known, ", ")
}

var shellSafe = regexp.MustCompile(`^[\w./:@%+,-]+$`)

// ShellWord returns a path as one argument for a POSIX shell, or for PowerShell if it has no apostrophe.
func ShellWord(path string) string {
	path = Line(filepath.ToSlash(path))
	if shellSafe.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
