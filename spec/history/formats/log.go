package formats

import (
	"bufio"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// logLine is the parts of a line such as "INFO jepsen.util - 3 :ok :read 1".
type logLine struct{ prefix, process, kind, name, rest string }

func cutField(text string) (field, rest string) {
	if end := strings.IndexAny(text, " \t"); end >= 0 {
		return text[:end], strings.TrimLeft(text[end:], " \t")
	}
	return text, ""
}

// logEvent returns the parts of a line that has a process followed by a keyword, or nil. Jepsen's
// log holds much else, its analysis too, but there the process is not first on the line or after the
// name of the logger.
func logEvent(text string) *logLine {
	for previous, rest := "", text; rest != ""; {
		at := len(text) - len(rest)
		var process string
		process, rest = cutField(rest)
		_, numbered := integer(process)
		placed := previous == "" || previous == "-" || strings.HasPrefix(previous, "jepsen.")
		if placed && (numbered || process == ":nemesis") && strings.HasPrefix(rest, ":") {
			l := &logLine{prefix: text[:at], process: process}
			l.kind, rest = cutField(rest)
			l.name, l.rest = cutField(rest)
			if eventTypeOf(fold(l.kind)) != noType || strings.Contains(l.prefix, "jepsen.util") || l.name == "" ||
				l.prefix == "" && strings.HasPrefix(l.name, ":") && !strings.HasSuffix(l.kind, ",") {
				return l
			}
		}
		previous = process
	}
	return nil
}

func readLog(b *builder, text *bufio.Reader) {
	b.FromJepsen = true
	var latest *logLine
	for l := range lines(text) {
		parts := logEvent(l.text)
		if parts == nil {
			if l.unended && latest != nil && beginsLikeEvent(l.text, latest.prefix) {
				fail(l.number, "the last line, %s, is cut off", quote(l.text))
			}
			b.skipLine(l)
			continue
		}
		latest = parts
		e := event{
			line: l.number, process: processNamed(parts.process), kind: eventTypeOf(fold(parts.kind)),
			name: []byte(strings.TrimPrefix(parts.name, ":")),
		}
		if parts.prefix != "" {
			e.time, e.timeName = loggedAt(parts.prefix), "time"
		}
		switch {
		case e.process == nemesis:
		case b.readings.BadLines == "skip" && (parts.rest == "" || e.kind == noType):
			b.skipLine(l)
			continue
		case parts.rest == "":
			fail(l.number, "the line is cut off: it should have a process, a type, an operation and a value")
		case e.kind == noType:
			fail(l.number, "unknown type %s: use :invoke, :ok, :fail or :info", quote(parts.kind))
		case l.unended && (parts.rest == "n" || parts.rest == "ni"):
			fail(l.number, "the last line, %s, is cut off", quote(l.text))
		case e.kind == invoke || e.kind == completed:
			var rest string
			e.value, rest = scanValue(parts.rest, l.number, true)
			if trim(rest) != "" {
				b.ignored.line(afterValue, l.number)
			}
		}
		b.event(&e)
	}
}

var logTime = regexp.MustCompile(`\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:[.,]\d+)?`)

// loggedAt returns the time that a logger has put before an event, or null.
func loggedAt(prefix string) history.Value {
	if !strings.Contains(prefix, ":") {
		return history.Null()
	}
	if time := logTime.FindString(prefix); time != "" {
		return history.String(time)
	}
	return history.Null()
}

// skipLine lists a line that is no event, or refuses it if it seems to have been meant for one.
func (b *builder) skipLine(l line) {
	if isComment(l.text) {
		return
	}
	if b.readings.BadLines != "skip" && b.isDamaged(l.text) {
		ambiguous(l.number, "%s looks like a damaged event: write it like 0 :ok :read 1, or add --bad-lines skip", quote(l.text))
	}
	b.ignored.line(noEvent, l.number)
}

// isDamaged reports whether a line has, where an event begins, two of a process, a type and an operation; or
// all three anywhere.
func (b *builder) isDamaged(text string) bool {
	const enough = 24
	words := strings.FieldsFunc(text, func(r rune) bool { return invisible(r) || strings.ContainsRune(":;,", r) })
	words = append(words[:min(len(words), enough)], "", "")
	isType := func(word string) bool { return eventTypeOf(word) != noType }
	isName := func(word string) bool { return word != "" && b.knowsName(word) }
	for i := range len(words) - 2 {
		_, numbered := integer(words[i])
		placed := i == 0 || words[i-1] == "-" || strings.HasPrefix(words[i-1], "jepsen.")
		switch kind, name := isType(words[i+1]) || i == 0 && isType(fold(words[1])), isName(words[i+2]); {
		case numbered && kind && name, placed && (kind && name || numbered && (kind || name || isName(words[i+1]))):
			return true
		case placed && isType(strings.TrimLeft(words[i], "0123456789")) && isName(words[i+1]):
			return true
		}
	}
	return false
}

// knowsName is lookUp for a word that may be no operation at all, which must leave the specification alone.
func (b *builder) knowsName(word string) bool {
	word = fold(word)
	return word != "" && slices.ContainsFunc(b.operations, func(op *operation) bool { return fold(op.Name) == word || has(op.Aliases, word) })
}

// beginsLikeEvent reports whether a line that is no event could be the start of one.
func beginsLikeEvent(text, prefix string) bool {
	last := text[strings.LastIndexAny(text, " \t")+1:]
	before := trim(strings.TrimSuffix(text, last))
	_, numbered := integer(last)
	return strings.HasPrefix(prefix, text) || numbered && (before == trim(prefix) || strings.Contains(before, "jepsen.util"))
}

// scanValue reads the value at the start of the text, and returns what follows it.
func scanValue(text string, line int32, edn bool) (v history.Value, rest string) {
	s := scanner{window: []byte(text), line: line, edn: edn, last: true}
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case outOfInput{}:
			fail(line, "the value %s is cut off: a bracket or a quote is not closed", quote(text))
		default:
			panic(cause)
		}
	}()
	v = s.value(0)
	return v, text[s.at:]
}
