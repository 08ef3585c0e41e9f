package formats

import (
	"bytes"
	"regexp"
	"strings"
)

var (
	// eventsStart matches a map of either notation, perhaps in a list, after any comments. The group
	// is the first character of the first key.
	eventsStart = regexp.MustCompile(
		`^(?:[\s,]|;.*|//.*|# .*|\x60{3}.*)*(?:[\[(](?:[\s,]|;.*)*)?(?:[\])]\s*$|$|(?:#[\w./:-]+\s*)?\{(?:\s|;.*)*(.?))`)
	porcupineKeys = regexp.MustCompile(`(?i)"call"\s*:\s*-?\d|"kind"\s*:\s*(?:true|false)`)
	notationWord  = regexp.MustCompile(`^[\pL\pN_]+\s*(?::\s*[\pL_]|\])`)
)

// detect tells the format from the start of a file.
func detect(head []byte, readings *Readings) Format {
	if format := eventsFormat(head); format != "" {
		return format
	}
	guess, first := Format(""), line{}
	for l := range lines(bytes.NewReader(head)) {
		_, header := findHeader(l.text, readings)
		switch {
		case header.columns != nil:
			return CSV
		case isComment(l.text):
			continue
		case logEvent(l.text) != nil, strings.Contains(l.text, " jepsen."):
			return Log
		case guess != "":
		case l.number <= maxTitle+1 && len(l.text) > 1 && eventsFormat([]byte(l.text)) != "":
			return eventsFormat([]byte(l.text))
		case notationWord.MatchString(l.text) && !isTitle(l.text):
			guess = Notation
		case bareRow(l.text) != 0:
			guess = CSV
		case isInterval(l.text):
			guess = Intervals
		}
		if first.number == 0 {
			first = l
		}
	}
	switch {
	case first.number == 0:
		fail(1, "the file has nothing but comments: there is no history to check")
	case guess == "":
		fail(first.number, "%s is in none of the formats (%s): a CSV file needs the header %q, and JSON one "+
			"object for each event", quote(first.text), strings.Join(Names(), ", "), strings.Join(columnNames[:6], ","))
	}
	return guess
}

func eventsFormat(head []byte) Format {
	switch match := eventsStart.FindSubmatch(head[:min(len(head), 16<<10)]); {
	case match == nil, !bytes.ContainsAny(match[0], "[({"):
		return ""
	case string(match[1]) == ":":
		return EDN
	case isPorcupines(head[len(match[0])-len(match[1]):]):
		return Porcupine
	default:
		return JSON
	}
}

// isPorcupines reports whether the first object has the keys of porcupine's operations or events.
func isPorcupines(object []byte) bool {
	const longest = 1024
	object = bytes.ToLower(object[:min(len(object), longest)])
	has := func(key string) bool { return bytes.Contains(object, []byte(`"`+key+`"`)) }
	return (has("input") && has("call") || has("kind") && has("id")) && !has("invoke") && porcupineKeys.Match(object)
}

// maxTitle is how many lines of title may stand above a history that has no header.
const maxTitle = 5

// isTitle reports whether a line at the top of a file is words, not a damaged part of a history.
func isTitle(text string) bool {
	if strings.ContainsAny(text, "{}[]=\"") {
		return false
	}
	_, rest, labelled := strings.Cut(text, ":")
	return !labelled || rest == "" || rest[0] >= '0' && rest[0] <= '9' ||
		rest[0] == ' ' && !strings.Contains(rest, "(") && strings.Count(text, " ") > 1 && !strings.Contains(rest, ":")
}
