package formats

import "github.com/interleave/interleave/spec/history"

// eventType is Jepsen's word for what an event is.
type eventType uint8

const (
	noType eventType = iota
	invoke
	completed
	failed
	unknown
)

func eventTypeOf(word string) eventType {
	switch word {
	case "invoke", "call", "invocation":
		return invoke
	case "ok", "return", "response":
		return completed
	case "fail":
		return failed
	case "info":
		return unknown
	default:
		return noType
	}
}

// event is a call or its end.
type event struct {
	line    int32
	process history.Value
	kind    eventType
	// saidOK is set if the type is ok itself, and not just a return.
	saidOK bool
	name   []byte
	// value is Jepsen's one place for both; arg and result stand under their own names.
	value, arg, result history.Value
	resultName         string
	// hasValue is set if the event has a place for a result, though it may be null.
	hasValue bool
	key      history.Value
	object   string
	time     history.Value
	timeName string
	statuses []status
	others   []other
}

// other is a field without a meaning.
type other struct {
	*key
	value history.Value
}

func (e *event) setType(word string) {
	if eventTypeOf(word) == noType {
		word = fold(word)
	}
	e.kind, e.saidOK = eventTypeOf(word), word == "ok"
}

var nemesis = history.String("nemesis")

func (b *builder) event(e *event) {
	b.raw, b.lastLine = true, e.line
	if e.process == nemesis {
		b.ignored.line(ofNemesis, e.line)
		b.idle = true
		return
	}
	for _, o := range e.others {
		b.ignored.field(o.name, e.line)
	}
	if e.kind == invoke {
		b.invoke(e)
		return
	}
	at := b.processes[b.process(e.process)].open
	op := b.end(e.process, e.line)
	switch {
	case op == nil && e.kind == unknown:
		b.ignored.line(remark, e.line)
		b.idle = true
		return
	case op == nil:
		fail(e.line, "process %s returns from %s, but has no call open: its invoke must come first",
			quote(textOf(e.process)), quote(e.name))
	case len(e.name) > 0 && b.operation(e.name, e.line).Name != op.Name:
		fail(e.line, "process %s returns from %s, but what it called on line %d was %s",
			quote(textOf(e.process)), quote(e.name), op.Line, op.Name)
	}
	b.times.stamp(e, b.clock)
	switch e.kind {
	case failed:
		b.failOp(op)
	case unknown:
		op.Return = history.Never
	default:
		b.complete(e, at)
	}
}

func (b *builder) invoke(e *event) {
	const remembered = 32
	def, arg := b.operation(e.name, e.line), e.value
	switch {
	case e.arg.IsNull() || e.arg == arg:
	case arg.IsNull():
		arg = e.arg
	default:
		ambiguous(e.line, `%s has an argument and also a "value": add --field NAME=key if one is a key, or --field NAME=ignore`, def.Name)
	}
	b.begin(e.process, history.Op{Name: def.Name, Object: e.object, Arg: arg, Line: e.line})
	b.setKey(len(b.ops)-1, e.key)
	b.times.stamp(e, b.clock)
	for _, o := range e.others {
		if len(b.onCalls) < remembered && !has(b.onCalls, o.name) {
			b.onCalls = append(b.onCalls, o.name)
		}
	}
}

func (b *builder) setKey(at int, key history.Value) {
	if !key.IsNull() {
		b.keys = append(b.keys, make([]history.Value, max(0, at+1-len(b.keys)))...)
		b.keys[at] = key
	}
}
