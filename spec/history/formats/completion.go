package formats

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// lostResults tracks, for one operation, the keys without a meaning that may hold its results.
type lostResults struct {
	// suspect is the first such key on a completion without a result.
	suspect *key
	line    int32
	// found is set once some completion has had a result.
	found bool
}

// watchOthers refuses a completion whose result or status seems to stand under a key without a meaning.
func (b *builder) watchOthers(e *event, def *operation, op *history.Op) {
	lacksResult := def.hasResult && (op.Result.IsNull() || def.givesBool && op.Result.Kind() != history.KindBool)
	def.lost.found = def.lost.found || !lacksResult
	for _, o := range e.others {
		switch {
		case o.harmless:
		case warns(o.value.Text()), o.likeStatus && o.warnsOf(textOf(o.value)):
			refuseWarning(e.line, o.name, textOf(o.value))
		case !lacksResult, def.givesBool && o.value != history.Bool(false):
		case !e.hasValue || def.givesBool:
			refuseLostResult(e.line, def, o.key)
		case def.lost.suspect == nil && !slices.Contains(b.onCalls, o.name):
			def.lost.suspect, def.lost.line = o.key, e.line
		}
	}
}

func refuseLostResult(line int32, def *operation, k *key) {
	ambiguous(line, "%s has no result as its \"value\", and may have one under %s: add --field %s=result, or --field %[3]s=ignore",
		def.Name, quote(k.name), asFlag(k.name))
}

// complete gives an operation what its completion says.
func (b *builder) complete(e *event, at int) {
	op := &b.ops[at]
	def := b.operationOf(op)
	if !e.key.IsNull() || e.object != "" {
		b.completeKey(e, at)
	}
	op.Result = e.value
	if !e.result.IsNull() {
		b.takeResult(e, def, op)
	}
	if !def.hasResult && op.Arg.IsNull() && e.value.IsNull() {
		op.Result = e.arg
	}
	if len(e.statuses) == 0 || !b.applyStatuses(e.statuses, def, op, op.Result.Kind() == history.KindBool, e.saidOK) {
		b.watchOthers(e, def, op)
	}
}

func (b *builder) completeKey(e *event, at int) {
	op, key := &b.ops[at], history.Null()
	if at < len(b.keys) {
		key = b.keys[at]
	}
	key, op.Object = cmp.Or(key, e.key), cmp.Or(op.Object, e.object)
	if cmp.Or(e.key, key) != key || cmp.Or(e.object, op.Object) != op.Object {
		fail(e.line, "%s ends with another key or object than it was called with on line %d", op.Name, op.Line)
	}
	b.setKey(at, key)
}

// takeResult is for a completion that has a result under its own name, perhaps besides a value.
func (b *builder) takeResult(e *event, def *operation, op *history.Op) {
	repeats := e.value.IsNull() || e.value == op.Arg || e.value == e.result
	switch word := e.result.Text(); {
	case (!def.hasResult || def.givesBool || !repeats) && outcomeOfWord(fold(word)) != unclear, !def.hasResult && warns(word):
		e.statuses = append(e.statuses, status{e.resultName, word})
	case !def.hasResult && e.result == history.Bool(false):
		e.statuses = append(e.statuses, status{e.resultName, "false"})
	case repeats || !def.hasResult && e.value.IsNull():
		op.Result = e.result
	case def.hasResult:
		ambiguous(e.line, "%s has one result as its \"value\" and another under %s: add --field value=argument, or --field %s=ignore",
			def.Name, quote(e.resultName), asFlag(e.resultName))
	}
}
