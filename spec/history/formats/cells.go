package formats

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// typedValue reads a value as people type it. Quotes make it a string whatever it holds.
func typedValue(text string, line int32, depth int) history.Value {
	text = trim(text)
	if n, ok := integer(text); ok {
		return history.Int(n)
	}
	if inner, ok := unquote(text); ok {
		return history.String(inner)
	}
	if inner, ok := unbracket(text); ok {
		if depth >= maxDepth {
			fail(line, "values are nested more than %d deep, which is the limit", maxDepth)
		}
		var items []history.Value
		for _, item := range splitItems(inner, -1) {
			items = append(items, typedValue(item, line, depth+1))
		}
		return history.List(items...)
	}
	switch word := strings.ToLower(text); word {
	case "", "null", "nil", "none", "empty", "n/a", "na", "-", "–", "—", "⊥", "∅":
		return history.Null()
	case "true", "false":
		return history.Bool(word == "true")
	}
	if v, ok := number(strings.Replace(text, "−", "-", 1)); ok {
		return v
	}
	if match := groupedNumber.FindStringSubmatch(text); match != nil && match[1] != "." {
		if n, ok := integer(strings.ReplaceAll(text, match[1], "")); ok {
			return history.Int(n)
		}
	}
	return history.String(text)
}

func unquote(text string) (string, bool) {
	for _, quotes := range [...][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}} {
		inner, opened := strings.CutPrefix(text, quotes[0])
		inner, closed := strings.CutSuffix(inner, quotes[1])
		if !opened || !closed {
			continue
		}
		if plain, err := strconv.Unquote(text); err == nil && quotes[0] == `"` {
			return plain, true
		}
		return inner, !strings.Contains(inner, quotes[1])
	}
	return "", false
}

// unbracket returns what a pair of brackets round the whole text holds.
func unbracket(text string) (string, bool) {
	if text == "" || text[0] != '[' && text[0] != '(' || closing(text) != len(text)-1 {
		return "", false
	}
	return text[1 : len(text)-1], true
}

// outside calls visit with the index of each byte that is in no brackets or double quotes, the
// closing ones aside, until it returns false.
func outside(text string, visit func(i int) bool) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '(':
			depth++
		case c == ']' || c == ')':
			depth--
		}
		if depth <= 0 && !quoted && !visit(min(i, len(text)-1)) {
			return
		}
	}
}

// closing returns the index of the bracket or quote that closes the one at the start, or -1.
func closing(text string) int {
	end := -1
	outside(text, func(i int) bool { end = i; return false })
	return end
}

// splitItems cuts the text into at most n items, or any number if n is negative: at commas or
// semicolons if it has some, and otherwise at spaces.
func splitItems(text string, n int) (items []string) {
	text = trim(text)
	if text == "" {
		return nil
	}
	start := 0
	for _, separators := range []string{",;", " \t"} {
		outside(text, func(i int) bool {
			if strings.IndexByte(separators, text[i]) >= 0 && len(items) != n-1 {
				if i > start || separators == ",;" {
					items = append(items, text[start:i])
				}
				start = i + 1
			}
			return true
		})
		if len(items) > 0 {
			break
		}
	}
	return append(items, text[start:])
}

func typedText(text string) history.Value {
	text = trim(text)
	if inner, ok := unquote(text); ok {
		return history.String(inner)
	}
	return history.String(text)
}

// typedArg reads an argument. A key that stands apart goes at its head, or names the object.
func (b *builder) typedArg(def *operation, op *history.Op, key, text string) {
	if len(def.parts) > 0 && key == "" && text == "" {
		def.failWithoutArg(op.Line)
	}
	if n, ok := integer(text); ok && key == "" && def.takesAnything {
		op.Arg = history.Int(n)
		return
	}
	if key == "" && len(def.parts) == 0 {
		return
	}
	var texts []string
	if key != "" && b.hasKey(def) && (text == "" || b.spec.Origin() != spec.Set) {
		texts = append(texts, key)
	} else if key != "" {
		op.Object = key
	}
	if missing := len(def.parts) - len(texts); missing == 1 {
		texts = append(texts, text)
	} else if missing > 1 {
		if inner, ok := unbracket(text); ok {
			text = inner
		}
		texts = append(texts, splitItems(text, missing)...)
		if len(texts) < len(def.parts) ||
			def.parts[len(texts)-1].Kind() != reflect.String && len(splitItems(text, -1)) > missing {
			fail(op.Line, "%s cannot take %s: it has %d arguments, as in %s",
				def.Name, quote(text), len(def.parts), def.FormatCall(def.Domain.Simplest()))
		}
	}
	items := make([]history.Value, 0, 3)
	for i, part := range def.parts {
		if part.Kind() == reflect.String {
			items = append(items, typedText(texts[i]))
		} else {
			items = append(items, typedValue(texts[i], op.Line, 0))
		}
	}
	if len(items) == 1 && def.parts[0] == def.ArgType {
		op.Arg = items[0]
	} else if len(items) > 0 {
		op.Arg = history.List(items...)
	}
}

// typedResult reads the result of an operation that has ended. Words for Jepsen's fail and info mean
// the same here.
func (b *builder) typedResult(def *operation, op *history.Op, text string) {
	if n, numeric := integer(text); numeric && def.givesAnything {
		op.Result = history.Int(n)
		return
	}
	if def.givesBool && (text == "true" || text == "false") {
		op.Result = history.Bool(text == "true")
		return
	}
	if text == "" && !def.hasResult {
		return
	}
	word := ""
	if _, numeric := integer(text); !numeric && len(text) < 16 {
		word = fold(text)
	}
	v := typedValue(text, op.EndLine, 0)
	switch speaks := def.hasResult && !def.givesBool; {
	case !speaks && (word == "fail" || word == "failed"):
		b.failOp(op)
	case !speaks && (word == "info" || word == "timeout" || word == "timedout" || word == "pending" || word == "unknown"):
		op.Return = history.Never
	case speaks && warns(text) && !b.spec.IsTransactional():
		b.typedWarning(def, op, text)
	case def.givesItems:
		op.Result = v
		if v.Kind() != history.KindList && !v.IsNull() {
			op.Result = typedValue("["+strings.Trim(text, "#{}")+"]", op.EndLine, 0)
		}
		bindList(def, op)
	case def.mayLackResult && (v.IsNull() || word == "ok"):
		op.Unchecked = true
	case !def.hasResult:
		if !v.IsNull() && v != op.Arg && !agrees(word) && word != "void" && text != "()" {
			fail(op.EndLine, "%s returns nothing, and has the result %s: leave it out, or write ok, fail or info",
				def.Name, quote(text))
		}
	case def.givesBool:
		op.Result = truth(def, v, word)
	case def.givesText:
		op.Result = typedText(text)
	case def.Optional && (word == "aborted" || word == "abort") && b.spec.IsTransactional():
	case len(spec.Parts(def.ResultType)) > 1 && v.Kind() == history.KindString:
		op.Result = typedValue("["+text+"]", op.EndLine, 0)
	case text == "" && !def.Optional && !b.startsNull():
		fail(op.EndLine, "%s has ended without a result: give one, or leave it pending", def.Name)
	default:
		op.Result = v
	}
}

func agrees(word string) bool {
	switch word {
	case "ok", "true", "yes", "t", "y", "done", "success", "ack", "commit", "committed", "wahr", "vrai":
		return true
	default:
		return false
	}
}

func denies(word string) bool {
	return word == "false" || word == "no" || word == "f" || word == "n" || word == "falsch" || word == "faux"
}

// truth reads a result that is true or false. One that is neither is left for validate to refuse.
func truth(def *operation, v history.Value, word string) history.Value {
	switch {
	case agrees(word), v == history.Int(1), v.IsNull() && word == "" && (!def.ReadOnly || def.Name == spec.Commit):
		return history.Bool(true)
	case v == history.Int(0), denies(word), word == "abort", word == "aborted":
		return history.Bool(false)
	default:
		return v
	}
}

func (b *builder) startsNull() bool { return b.spec.Initial().String() == history.Null().String() }

// resultInArg sorts out an operation that takes nothing, but has something where its argument would
// be. Textbooks write read(1) for a read that returned 1.
func resultInArg(def *operation, line int32, arg, result string) string {
	switch {
	case len(def.parts) > 0 || arg == "" || arg == result:
		return result
	case def.hasResult && result == "":
		return arg
	case !typedValue(arg, line, 0).IsNull() && arg != "()":
		fail(line, "%s takes no argument, and has %s", def.Name, quote(arg))
	}
	return result
}

// ParseValue reads a value as people type it: 3, null, "a", a, [1, 2], or a map in JSON or EDN, which
// becomes a list of pairs.
func ParseValue(text string) (v history.Value, err error) {
	defer rescue(&err)
	text = trim(text)
	if !strings.HasPrefix(text, "{") {
		return typedValue(text, 1, 0), nil
	}
	v, rest := scanValue(text, 1, !strings.HasPrefix(trim(text[1:]), `"`) || !strings.Contains(text, `":`))
	if rest != "" {
		fail(1, "%s follows the map", quote(rest))
	}
	return v, nil
}
