package formats

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// headSize is how much of a file is looked at to tell its encoding and its format.
const headSize = 64 << 10

const byteOrderMark = "\ufeff"

func peek(r *bufio.Reader) []byte {
	head, err := r.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		panic(failure{err})
	}
	return head
}

// decode returns the input as UTF-8 or a code page, with line feeds, and its first part.
func decode(r io.Reader) (*bufio.Reader, []byte) {
	text := bufio.NewReaderSize(r, headSize)
	through := func(t transform.Transformer) { text = bufio.NewReaderSize(transform.NewReader(text, t), headSize) }
	refuseBinary(peek(text))
	if wide := wideEncoding(peek(text)); wide != nil {
		through(wide.NewDecoder())
	}
	for bytes.HasPrefix(peek(text), []byte(byteOrderMark)) {
		_, _ = text.Discard(len(byteOrderMark)) // they have been read already
	}
	if head := peek(text); bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0 {
		if !utf8.Valid(head[:max(0, len(head)-utf8.UTFMax)]) {
			through(charmap.Windows1252.NewDecoder())
		}
		through(runes.Map(func(r rune) rune {
			if r == '\r' {
				return '\n'
			}
			return r
		}))
	}
	head := peek(text)
	if trim(string(head)) == "" && len(head) < headSize {
		fail(1, "the file is empty: there is no history to check")
	}
	return text, head
}

func refuseBinary(head []byte) {
	switch text := string(head[:min(len(head), 4)]); {
	case strings.HasPrefix(text, "\x1f\x8b"):
		fail(1, "the file is compressed: unpack it, or pipe it through gunzip -c and give - as the file")
	case text == "PK\x03\x04", text == "\xd0\xcf\x11\xe0":
		fail(1, "the file is a spreadsheet or an archive, not text: save the sheet as CSV")
	}
}

// wideEncoding tells UTF-16 and UTF-32 by their marks, or by the zero bytes of their first letter.
func wideEncoding(head []byte) encoding.Encoding {
	switch text := string(head[:min(len(head), 4)]); {
	case len(text) < 2:
		return nil
	case text == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case text == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case text[:2] == "\xff\xfe", text[0] != 0 && text[1] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case text[:2] == "\xfe\xff", text[0] == 0 && text[1] != 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	default:
		return nil
	}
}

// decodeText takes what is not UTF-8 for Windows-1252. Under another code page the letters come out
// wrong, but different bytes stay different, so the verdict is the same.
func decodeText(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var text strings.Builder
	for _, b := range raw {
		if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
			text.WriteRune(r)
		} else {
			text.WriteRune(rune(b))
		}
	}
	return text.String()
}

// invisible reports whether r is a space, or one of the marks that editors leave unseen.
func invisible(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("\ufeff\u200b\x1a\x00", r)
}

func trim(text string) string { return strings.TrimFunc(text, invisible) }

// fold returns a name without its letter case and punctuation: "Try-Lock?" is "trylock".
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// line is a line of text, trimmed.
type line struct {
	number int32
	text   string
	// unended marks a last line without a line break.
	unended bool
}

// lines returns the lines that are not blank.
func lines(r io.Reader) iter.Seq[line] {
	return func(yield func(line) bool) {
		var l line
		scanner := bufio.NewScanner(r)
		scanner.Buffer(nil, maxRecord)
		scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
			n, token, err := bufio.ScanLines(data, atEOF)
			l.unended = n > 0 && data[n-1] != '\n'
			return n, token, err
		})
		for scanner.Scan() && scanner.Err() == nil {
			l.number++
			if l.number > maxLines {
				fail(l.number, "the file has more than %d lines: split it", maxLines)
			}
			l.text = trim(decodeText(scanner.Bytes()))
			if l.text != "" && !yield(l) {
				return
			}
		}
		if err := scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			fail(l.number+1, "the line is longer than %d MiB, which is the limit", maxRecord>>20)
		} else if err != nil {
			panic(failure{err})
		}
	}
}

// isComment also takes in the fences round text that was pasted from Markdown.
func isComment(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
}
