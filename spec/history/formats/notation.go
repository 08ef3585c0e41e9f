package formats

import (
	"bufio"
	"strings"
	"unicode"

	"github.com/interleave/interleave/spec/history"
)

const notationHelp = `write A:op(argument)=result, or A:op(argument)[ and later A]=result`

// typist reads the notation of one line.
type typist struct {
	*builder
	rest string
	line int32
}

func readNotation(b *builder, text *bufio.Reader) {
	for l := range lines(text) {
		b.lastLine = l.number
		if len(b.ops) == 0 && l.number <= maxTitle && isTitle(l.text) && !strings.Contains(l.text, "(") &&
			!b.beginsWithCall(l.text) {
			if !isComment(l.text) {
				b.ignored.line(noEvent, l.number)
			}
			continue
		}
		t := typist{builder: b, rest: l.text, line: l.number}
		for t.skip(",;"); t.rest != "" && !isComment(t.rest); t.skip(",;") {
			t.readWord()
		}
	}
}

// beginsWithCall keeps a first line such as "A write 1" from being taken for a title.
func (b *builder) beginsWithCall(text string) bool {
	words := strings.Fields(text)
	return len(words) > 1 && len(words[0]) <= 3 && b.lookUp(words[1]) != nil
}

func (t *typist) skip(separators string) {
	t.rest = strings.TrimLeftFunc(t.rest, func(r rune) bool { return invisible(r) || strings.ContainsRune(separators, r) })
}

// take drops the sign, and the spaces before it, if that is what comes next.
func (t *typist) take(signs ...string) bool {
	for _, sign := range signs {
		if rest, ok := strings.CutPrefix(strings.TrimLeftFunc(t.rest, invisible), sign); ok {
			t.rest = rest
			return true
		}
	}
	return false
}

func (t *typist) until(stop func(rune) bool) (text string) {
	end := strings.IndexFunc(t.rest, stop)
	if end < 0 {
		end = len(t.rest)
	}
	text, t.rest = t.rest[:end], t.rest[end:]
	return text
}

func (t *typist) name() string {
	t.skip("")
	return t.until(func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-?!", r)
	})
}

// enclosed reads from a bracket or a quote to the one that closes it.
func (t *typist) enclosed() (text string) {
	end := closing(t.rest)
	if end < 0 {
		fail(t.line, "%s is cut off: a bracket or a quote is not closed", quote(t.rest))
	}
	text, t.rest = t.rest[:end+1], t.rest[end+1:]
	return text
}

func (t *typist) result() (text string, given bool) {
	if !t.take("=", "→") {
		return "", false
	}
	t.skip("")
	if t.rest != "" && strings.ContainsRune(`"[(`, rune(t.rest[0])) {
		return t.enclosed(), true
	}
	text = t.until(func(r rune) bool { return invisible(r) || r == ',' || r == ';' })
	if text == "" || strings.ContainsAny(text, ":[]") {
		fail(t.line, "expected a result after =, and found %s: %s", quote(text), notationHelp)
	}
	return text, true
}

func (t *typist) readWord() {
	word := t.rest
	id := processNamed(t.name())
	switch {
	case id.IsNull():
	case t.take("]"):
		op := t.end(id, t.line)
		if op == nil {
			fail(t.line, "%s] ends an operation, but %[1]s has none open: begin one with %[1]s:op[", textOf(id))
		}
		t.finishOp(op, op.Result.Text())
		return
	case t.take(":"):
		t.readCall(id)
		return
	}
	fail(t.line, "cannot read %s: %s", quote(word), notationHelp)
}

func (t *typist) readCall(id history.Value) {
	object, name, arg := "", t.name(), ""
	if t.take(".") {
		object, name = name, t.name()
	}
	def := t.operation([]byte(name), t.line)
	t.skip("")
	if strings.HasPrefix(t.rest, "(") {
		arg = t.enclosed()
		arg = trim(arg[1 : len(arg)-1])
	}
	op := t.begin(id, history.Op{Name: def.Name, Line: t.line})
	if object != "" && t.spec.IsTransactional() && len(def.parts) > 0 {
		t.typedArg(def, op, object, arg) // x.read is read(x)
	} else {
		if len(def.parts) == 1 && len(splitItems(arg, -1)) > 1 {
			fail(t.line, "%s takes one argument, and has %s: name an object as in A:x.%s(1)", def.Name, quote(arg), name)
		}
		op.Object = object
		t.typedArg(def, op, "", arg)
	}
	t.validate(def, op)
	if len(def.parts) > 0 {
		arg = ""
	}
	if t.take("[") {
		op.Result = history.String(arg) // until the operation ends
		return
	}
	t.finishOp(t.end(id, t.line), arg)
}

func (t *typist) finishOp(op *history.Op, arg string) {
	def := t.operationOf(op)
	text, given := t.result()
	if !given && arg == "" && def.hasResult && !def.givesBool && !def.mayLackResult {
		fail(t.line, "%s has ended without a result: %s", def.Name, notationHelp)
	}
	op.Result = history.Null()
	t.typedResult(def, op, resultInArg(def, t.line, arg, text))
	t.validate(def, op)
}
