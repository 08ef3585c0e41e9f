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
)

// headSize is how much of a file is looked at to tell its encoding and its format.
const headSize = 64 << 10

const byteOrderMark = "\ufeff"

func peek(r *bufio.Reader) []byte {
	head, err := r.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		panic(failure{error: err})
	}
	return head
}

// decode returns the input unpacked, as UTF-8 or a code page, with line feeds; and a copy of its first part.
func decode(r io.Reader) (text *bufio.Reader, head []byte, packed bool) {
	through := func(r io.Reader) { text = bufio.NewReaderSize(r, headSize) }
	through(r)
	packed = bytes.HasPrefix(peek(text), []byte("\x1f\x8b"))
	if packed {
		through(unpack(text))
	}
	refuseBinary(peek(text))
	if wide := wideEncoding(peek(text)); wide != nil {
		through(&transcoder{from: text, next: wide})
	}
	for bytes.HasPrefix(peek(text), []byte(byteOrderMark)) {
		_, _ = text.Discard(len(byteOrderMark)) // they have been read already
	}
	if head := peek(text); bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0 {
		through(lineFeeds{text})
	}
	head = bytes.Clone(peek(text))
	if len(bytes.TrimFunc(head, invisible)) == 0 && len(head) < headSize {
		fail(1, "the file is empty: there is no history to check")
	}
	return text, head, packed
}

// invisible reports whether r is a space, or one of the marks that editors leave unseen.
func invisible(r rune) bool {
	if r > ' ' && r < utf8.RuneSelf {
		return false
	}
	return unicode.IsSpace(r) || strings.ContainsRune("\ufeff\u200b\x1a\x00", r)
}

func trim(text string) string {
	if text == "" || text[0]-'!' <= '~'-'!' && text[len(text)-1]-'!' <= '~'-'!' {
		return text
	}
	return strings.TrimFunc(text, invisible)
}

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
			panic(failure{error: err})
		}
	}
}

// isComment also takes in the fences round text that was pasted from Markdown.
func isComment(text string) bool {
	return strings.HasPrefix(text, "#") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
}
