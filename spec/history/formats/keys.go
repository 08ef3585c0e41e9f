package formats

import (
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/interleave/interleave/spec/history"
)

// key is a name that events use, with what it means.
type key struct {
	name string
	// column is the meaning, or -1.
	column int
	// harmless is set for one without a meaning that is known to hold no result and no status.
	harmless bool
	// likeStatus is set for one without a meaning whose name suggests a status.
	likeStatus bool
}

// colVersion is the meaning of the key that has the version of the format.
const colVersion = colTime + 1

var (
	keyNames = map[string]int{
		"process": colProcess, "type": colType, "f": colOperation, "value": colValue, "key": colKey, "object": colObject,
		"interleave": colVersion, "obj": colObject, "register": colKey, "variable": colKey,
		"argument": colArgument, "arguments": colArgument, "arg": colArgument, "args": colArgument, "input": colArgument,
		"result": colResult, "output": colResult, "out": colResult, "ret": colResult, "return": colResult, "returned": colResult,
		"returnvalue": colResult, "retval": colResult, "response": colResult, "res": colResult,
	}
	// timeName matches the folded names of an event's time, such as "ts", "time_ns" and "logged_at".
	timeName = regexp.MustCompile(`^((event|wall|unix|epoch|mono|monotonic|date)?(time|timestamp|ts|clock)|(created|logged|recorded)?at|when)` +
		`(s|ms|us|ns|secs?|seconds|millis|micros|nanos?|utc)?$`)
	harmlessKeys = []string{"index", "id", "node", "host", "server", "latency", "duration", "elapsed", "seq", "final"}
)

func (b *builder) keyNamed(name []byte) *key {
	const remembered = 32
	for _, k := range b.keysMet {
		if k.name == string(name) {
			return k
		}
	}
	k := &key{name: string(name)}
	k.column, k.harmless = b.readings.meaning(decodeText(name))
	switch folded := fold(decodeText(name)); {
	case k.harmless:
	case isStatus(folded):
		k.column = colStatus
	case b.readings.takesForTime(folded):
		k.column = colTime
	default:
		if column, known := keyNames[folded]; known {
			k.column = column
		}
		k.harmless, k.likeStatus = has(harmlessKeys, folded), resemblesStatus(folded)
	}
	if len(b.keysMet) < remembered {
		b.keysMet = append(b.keysMet, k)
	}
	return k
}

// takesForTime reports whether a folded name is that of the time, where no flag has named another.
func (r *Readings) takesForTime(name string) bool {
	return timeName.MatchString(name) && !slices.Contains(slices.Collect(maps.Values(r.Fields)), "time")
}

func isStatus(name string) bool {
	return has(wordStatuses, name) || has(successStatuses, name) || has(failureStatuses, name)
}

func (r *eventReader) readEvent() {
	e := event{line: r.line, statuses: r.spare.statuses[:0], others: r.spare.others[:0]}
	var met uint32
	var kind []byte
	for r.at++; r.next() != '}'; {
		if c := r.window[r.at]; c == '{' && r.line > e.line {
			fail(e.line, "the event has no closing brace: the line may be cut off")
		} else if c == '#' && r.discards(0) == '}' {
			break
		}
		k := r.keyNamed(r.word())
		r.colon()
		if k.column >= 0 && k.column != colStatus {
			if met&(1<<k.column) != 0 {
				r.readSecond(k, &e)
				continue
			}
			met |= 1 << k.column
		}
		switch k.column {
		case colType:
			kind = r.word()
		case colOperation:
			e.name = r.name()
		case colProcess:
			e.process = r.value(0)
		case colValue:
			e.value, e.hasValue = r.value(0), true
		default:
			e.set(k, r.value(0))
		}
	}
	r.at++
	r.classify(&e, met&(1<<colType) != 0, kind)
	r.sawValue = r.sawValue || met&(1<<colValue|1<<colArgument|1<<colResult) != 0
	r.event(&e)
	r.spare.statuses, r.spare.others = e.statuses, e.others
}

// readSecond reads a key whose meaning another key of the event has too.
func (r *eventReader) readSecond(k *key, e *event) {
	line, v := r.line, r.value(0)
	switch first := map[int]history.Value{colResult: e.result, colArgument: e.arg, colKey: e.key}[k.column]; {
	case k.column == colTime:
		e.others = append(e.others, other{&key{name: k.name, harmless: true}, v})
	case k.column != colResult && k.column != colArgument && k.column != colKey:
		fail(line, "the event has %s twice: give each event braces of its own", quote(k.name))
	case first.IsNull():
		e.set(k, v)
	case !v.IsNull() && v != first:
		ambiguous(line, "the event has the %s twice, the second time as %s: add --field NAME=ignore for the other",
			columnNames[k.column], quote(k.name))
	}
}

// set gives the event one of the fields that few have.
func (e *event) set(k *key, v history.Value) {
	switch {
	case k.column == colResult:
		e.result, e.resultName, e.hasValue = v, k.name, true
	case v.IsNull():
	case k.column == colArgument:
		e.arg = v
	case k.column == colKey:
		e.key = v
	case k.column == colObject:
		e.object = textOf(v)
	case k.column == colTime:
		e.time, e.timeName = v, k.name
	case k.column == colStatus:
		e.statuses = append(e.statuses, status{k.name, textOf(v)})
	case k.column != colVersion:
		e.others = append(e.others, other{k, v})
	case textOf(v) != strconv.Itoa(history.FileVersion):
		fail(e.line, "the file is in version %s of the format, and this release reads version %d: update interleave",
			quote(v.String()), history.FileVersion)
	}
}

// classify finds the event's process and type.
func (r *eventReader) classify(e *event, hasType bool, kind []byte) {
	if e.process.Kind() == history.KindString {
		e.process = processNamed(e.process.Text())
	}
	e.setType(string(kind))
	if len(e.name) == 0 && len(r.operations) == 1 { // as in Elle's histories
		e.name = []byte(r.operations[0].Name)
	}
	switch {
	case !hasType || e.process.IsNull() || len(e.name) == 0 && e.kind == invoke && e.process != nemesis:
		fail(e.line, `the event lacks a "process", a "type" or an "f": it should be like `+
			`{"process":0, "type":"invoke", "f":"write", "value":1}. Name other keys as in --field thread=process`)
	case e.kind == noType:
		fail(e.line, "unknown type %s: use invoke, ok, fail or info", quote(kind))
	}
}

// name reads the name of an operation. A nemesis may have anything there.
func (r *eventReader) name() []byte {
	if c := r.next(); c == '"' || c == ':' {
		return r.word()
	}
	if v := r.value(0); !v.IsNull() {
		return []byte(textOf(v))
	}
	return nil
}
