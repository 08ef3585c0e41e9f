package formats

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// unpacked reads what gzip has packed. A stream that stops short must not look like the end of a file.
type unpacked struct{ *gzip.Reader }

func unpack(r io.Reader) io.Reader {
	packed, err := gzip.NewReader(r)
	if err != nil {
		panic(failure{error: unpackError(err)})
	}
	return unpacked{packed}
}

func (u unpacked) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = unpackError(err)
	}
	return n, err
}

func unpackError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the compressed file is cut off: copy it again")
	}
	return fmt.Errorf("the compressed file cannot be unpacked: %w", err)
}

func refuseBinary(head []byte) {
	switch text := string(head[:min(len(head), 4)]); {
	case strings.HasPrefix(text, "\x1f\x8b"), text == "\x28\xb5\x2f\xfd", text == "\xfd7zX", strings.HasPrefix(string(head[:min(len(head), 10)]), "BZh91AY&SY"):
		fail(1, "the file is compressed, and not just by gzip: unpack it")
	case text == "PK\x03\x04", text == "\xd0\xcf\x11\xe0":
		fail(1, "the file is a spreadsheet or an archive, not text: save the sheet as CSV")
	}
}

// transcoder turns text into UTF-8, a character at a time.
type transcoder struct {
	from *bufio.Reader
	next func(*bufio.Reader) (rune, error)
	done []byte
}

func (t *transcoder) Read(p []byte) (int, error) {
	var err error
	for len(t.done) < len(p) && err == nil {
		var r rune
		r, err = t.next(t.from)
		if err == nil {
			t.done = utf8.AppendRune(t.done, r)
		}
	}
	n := copy(p, t.done)
	t.done = t.done[:copy(t.done, t.done[n:])]
	return n, err
}

// wideEncoding tells UTF-16 and UTF-32 by their marks, or by the zero bytes of their first letter. It
// returns what reads a character, or nil.
func wideEncoding(head []byte) func(*bufio.Reader) (rune, error) {
	switch text := string(head[:min(len(head), 4)]); {
	case len(text) < 2:
		return nil
	case text == "\xff\xfe\x00\x00":
		return wideCharacter(binary.LittleEndian, 4)
	case text == "\x00\x00\xfe\xff":
		return wideCharacter(binary.BigEndian, 4)
	case text[:2] == "\xff\xfe", text[0] != 0 && text[1] == 0:
		return wideCharacter(binary.LittleEndian, 2)
	case text[:2] == "\xfe\xff", text[0] == 0 && text[1] != 0:
		return wideCharacter(binary.BigEndian, 2)
	default:
		return nil
	}
}

func wideCharacter(order binary.ByteOrder, unit int) func(*bufio.Reader) (rune, error) {
	return func(from *bufio.Reader) (rune, error) {
		raw, err := from.Peek(4)
		r, size := utf8.RuneError, min(len(raw), unit)
		switch {
		case err != nil && (len(raw) == 0 || !errors.Is(err, io.EOF)):
			return 0, err
		case size == 4:
			r = rune(order.Uint32(raw))
		case size == unit:
			r = rune(order.Uint16(raw))
			if utf16.IsSurrogate(r) && len(raw) == 4 && utf16.DecodeRune(r, rune(order.Uint16(raw[2:]))) != utf8.RuneError {
				r, size = utf16.DecodeRune(r, rune(order.Uint16(raw[2:]))), 4
			}
		}
		_, err = from.Discard(size)
		return r, err
	}
}

// lineFeeds reads text whose lines end in carriage returns.
type lineFeeds struct{ io.Reader }

func (l lineFeeds) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// windows1252 has the characters from 0x80 on in which that code page differs from Latin-1.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// decodeText takes what is not UTF-8 for Windows-1252. Under another code page the letters come out
// wrong, but different bytes stay different, so the verdict is the same.
func decodeText(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var text strings.Builder
	for _, b := range raw {
		if at := int(b) - utf8.RuneSelf; at >= 0 && at < len(windows1252) {
			text.WriteRune(windows1252[at])
		} else {
			text.WriteRune(rune(b))
		}
	}
	return text.String()
}
