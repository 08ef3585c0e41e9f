package formats

import (
	"bytes"
	"encoding/json"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/interleave/interleave/spec/history"
)

// scanner reads JSON or EDN from a window on a file. The two share so much that one scanner does;
// encoding/json alone would take longer than the whole check.
type scanner struct {
	window []byte
	at     int
	line   int32
	edn    bool
	// last is set if nothing follows the window.
	last bool
}

// outOfInput is what a scanner panics with at the end of its window.
type outOfInput struct{}

const (
	space = 1 << iota
	delimiter
)

var classes = func() (classes [256]uint8) {
	for _, c := range " \t\r\n,\f\x1a" {
		classes[c] = space | delimiter
	}
	for _, c := range `{}[]()";` {
		classes[c] = delimiter
	}
	return classes
}()

// next skips spaces, commas and comments, and returns the byte that follows.
func (s *scanner) next() byte {
	if s.at < len(s.window) {
		if c := s.window[s.at]; c == '"' || c >= '0' && c < ';' {
			return c
		}
	}
	return s.skipSpace()
}

func (s *scanner) skipSpace() byte {
	for ; s.at < len(s.window); s.at++ {
		switch c := s.window[s.at]; {
		case c == '\n':
			s.line++
		case classes[c]&space != 0:
		case c == ';' && s.edn, c == '/' && !s.edn && s.peek(1) == '/', c == '#' && (!s.edn || s.peek(1) == ' '),
			c == '`' && s.peek(1) == '`':
			end := bytes.IndexByte(s.window[s.at:], '\n')
			if end < 0 {
				panic(outOfInput{})
			}
			s.at += end - 1
		case c == byteOrderMark[0] && s.peek(1) == byteOrderMark[1] && s.peek(2) == byteOrderMark[2]:
			s.at += 2
		default:
			return c
		}
	}
	panic(outOfInput{})
}

func (s *scanner) peek(ahead int) byte {
	if s.at+ahead < len(s.window) {
		return s.window[s.at+ahead]
	}
	if !s.last {
		panic(outOfInput{})
	}
	return 0
}

func (s *scanner) unexpected(wanted string) {
	rest, _, _ := bytes.Cut(s.window[s.at:], []byte("\n"))
	fail(s.line, "expected %s, and found %s", wanted, quote(bytes.TrimSpace(rest)))
}

// atom reads a number, a symbol or a keyword.
func (s *scanner) atom() []byte {
	start, end := s.at, s.at
	for end < len(s.window) && classes[s.window[end]]&delimiter == 0 {
		end++
	}
	if end == len(s.window) && !s.last {
		panic(outOfInput{})
	}
	if end == start {
		s.unexpected("a value")
	}
	s.at = end
	return s.window[start:end]
}

// quoted reads a string, and returns its content. That lasts until the window moves.
func (s *scanner) quoted() []byte {
	start, escaped := s.at+1, false
	for end := start; end < len(s.window); end++ {
		switch c := s.window[end]; {
		case c == '"':
			s.at = end + 1
			if escaped {
				return s.unescape(s.window[start:end])
			}
			return s.window[start:end]
		case c == '\\':
			escaped = true
			end++
		case c == '\n' && !s.edn:
			fail(s.line, "a string is not closed: the line may be cut off")
		case c == '\n':
			s.line++
		}
	}
	panic(outOfInput{})
}

func (s *scanner) unescape(raw []byte) []byte {
	var text string
	literal := strings.NewReplacer("\n", `\n`, "\r", `\r`, "\t", `\t`).Replace(decodeText(raw))
	if err := json.Unmarshal([]byte(`"`+literal+`"`), &text); err != nil {
		if !s.edn {
			fail(s.line, "the string %s has a bad escape: write a backslash as \\\\", quote(raw))
		}
		return raw // Clojure prints patterns with their backslashes as they are
	}
	if strings.ContainsRune(text, utf8.RuneError) {
		return raw // lone surrogates would all become one character
	}
	return []byte(text)
}

// word reads a string, or a keyword without its colon.
func (s *scanner) word() []byte {
	if s.next() == '"' {
		return s.quoted()
	}
	if !s.edn {
		s.unexpected("a string in double quotes")
	}
	return bytes.TrimPrefix(s.atom(), []byte(":"))
}

// colon reads what stands between a key and its value.
func (s *scanner) colon() {
	if s.edn {
		return
	}
	if s.next() != ':' {
		s.unexpected("a colon")
	}
	s.at++
}

// value reads any value. Maps become sorted lists of pairs, sets sorted lists, and keywords strings.
func (s *scanner) value(depth int) history.Value {
	if depth > maxDepth {
		fail(s.line, "values are nested more than %d deep, which is the limit", maxDepth)
	}
	switch c := s.next(); {
	case c == '"':
		return history.String(decodeText(s.quoted()))
	case c == '[':
		return history.List(s.items(']', depth)...)
	case c == '(' && s.edn:
		return history.List(s.items(')', depth)...)
	case c == '{':
		return s.pairs(depth)
	case c == '#':
		return s.tagged(depth)
	case c == '\\' && s.edn && s.peek(1) != 0 && classes[s.peek(1)]&delimiter != 0:
		s.at += 2
		return history.String(string(s.window[s.at-1]))
	}
	return s.literal(s.atom())
}

func (s *scanner) literal(atom []byte) history.Value {
	if n, ok := integer(atom); ok {
		return history.Int(n)
	}
	switch text := string(atom); {
	case text == "null" && !s.edn, text == "nil" && s.edn:
		return history.Null()
	case text == "true", text == "false":
		return history.Bool(text == "true")
	}
	text := decodeText(atom)
	if v, ok := number(text); ok {
		return v
	}
	if !s.edn {
		if s.at == len(s.window) {
			panic(outOfInput{})
		}
		fail(s.line, "%s is no JSON value: use null, true, false, a number, a list, or a string in double quotes", quote(atom))
	}
	return history.String(strings.TrimPrefix(text, ":"))
}

// discards skips the values that EDN marks with #_, and returns the byte that follows.
func (s *scanner) discards(depth int) byte {
	c := s.next()
	for ; c == '#' && s.peek(1) == '_'; c = s.next() {
		s.at += 2
		s.value(depth + 1)
	}
	return c
}

func (s *scanner) items(closer byte, depth int) (items []history.Value) {
	for s.at++; s.discards(depth) != closer; {
		items = append(items, s.value(depth+1))
	}
	s.at++
	return items
}

func (s *scanner) pairs(depth int) history.Value {
	var pairs []history.Value
	for s.at++; s.discards(depth) != '}'; {
		key := s.value(depth + 1)
		s.colon()
		pairs = append(pairs, history.List(key, s.value(depth+1)))
	}
	s.at++
	slices.SortFunc(pairs, history.Value.Compare)
	return history.List(pairs...)
}

// tagged reads what EDN begins with #. Tags are dropped.
func (s *scanner) tagged(depth int) history.Value {
	switch s.peek(1) {
	case '{':
		s.at++
		return history.List(slices.SortedFunc(slices.Values(s.items('}', depth)), history.Value.Compare)...)
	case '#':
		return history.String(decodeText(s.atom()))
	case '_':
		s.discards(depth)
	case '<': // how old Clojure printed Java objects
		end := bytes.IndexByte(s.window[s.at:], '>')
		if end < 0 {
			panic(outOfInput{})
		}
		text := s.window[s.at : s.at+end+1]
		s.at, s.line = s.at+len(text), s.line+int32(bytes.Count(text, []byte("\n")))
		return history.String(decodeText(text))
	default:
		s.atom()
	}
	return s.value(depth + 1)
}

// integer reads the plainest numbers, quickly.
func integer[T string | []byte](text T) (n int, ok bool) {
	const safeDigits = 9 * (strconv.IntSize / 32)
	sign := 1
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return 0, false
		}
		n = n*10 + int(text[i]-'0')
	}
	return sign * n, len(text) > 0 && len(text) <= safeDigits
}

var numeral = regexp.MustCompile(`^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?[NM]?$`)

// number reads any other number. One that is no int becomes a string, the same for equal numbers.
func number(text string) (history.Value, bool) {
	const longest = 400
	if text == "" || text[0] > '9' || len(text) > longest || !numeral.MatchString(text) {
		return history.Null(), false
	}
	exact, ok := new(big.Rat).SetString(strings.TrimRight(text, "NM"))
	if !ok {
		return history.Null(), false
	}
	if n := exact.Num(); exact.IsInt() && n.IsInt64() && n.Int64() <= math.MaxInt && n.Int64() >= math.MinInt {
		return history.Int(int(n.Int64())), true
	}
	digits, _ := exact.FloatPrec()
	return history.String(exact.FloatString(digits)), true
}
