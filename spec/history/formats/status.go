package formats

import (
	"maps"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec/history"
)

// outcome is what a status says of an operation that has ended.
type outcome uint8

const (
	unclear outcome = iota
	tookEffect
	hadNoEffect
	mayHave
	returnedFalse // or nothing
)

var outcomeNames = map[string]outcome{"ok": tookEffect, "fail": hadNoEffect, "info": mayHave, "false": returnedFalse}

// status is a column or a key that tells how an operation ended, with what it holds.
type status struct{ name, text string }

// The names of statuses: of those that hold a word, that say yes if all went well, and that say yes if not.
var (
	wordStatuses    = []string{"status", "outcome", "statuscode", "resultcode"}
	successStatuses = []string{"ok", "success", "succeeded", "successful", "acked", "acknowledged"}
	failureStatuses = []string{"error", "err", "exception", "failed", "timeout", "timedout", "unknown"}
)

// The parts of other names that suggest the same three sorts.
var (
	codeParts    = []string{"status", "code", "http"}
	successParts = []string{"committed", "applied", "succe", "acked", "accepted", "completed", "confirmed", "done", "isok"}
	failureParts = []string{"error", "fail", "abort", "reject", "timedout", "crash", "cancel", "rolledback"}
)

// outcomeOfWord knows the words that mean the same wherever they stand.
func outcomeOfWord(word string) outcome {
	switch word {
	case "ok", "okay", "done", "success", "succeeded", "successful", "complete", "completed", "ack", "acked", "commit",
		"committed", "return", "response", "pass", "passed":
		return tookEffect
	case "fail", "failed", "failure", "rejected", "abort", "aborted":
		return hadNoEffect
	case "info", "pending", "unknown", "indeterminate", "crash", "crashed", "maybe":
		return mayHave
	}
	if strings.Contains(word, "timeout") || strings.Contains(word, "timedout") || strings.Contains(word, "deadlineexceeded") {
		return mayHave
	}
	return unclear
}

// warns reports whether text in a field without a meaning is a word for an operation that went wrong.
func warns(text string) bool {
	const shortest, longest = len("fail"), len("indeterminate")
	if len(text) < shortest || len(text) > longest || text[0] <= '9' {
		return false
	}
	word := fold(text)
	return word == "error" || word != "info" && outcomeOfWord(word) > tookEffect
}

// warnsOf reports whether the field's name and its text together say that an operation went wrong, as
// with an "http_code" of 503 or a "committed" of no.
func (k *key) warnsOf(text string) bool {
	if !k.likeStatus {
		return warns(text)
	}
	name, word := fold(k.name), fold(text)
	code, _ := integer(text)
	switch {
	case warns(text), code >= 400 && code < 600 && holdsAny(name, codeParts):
		return true
	case holdsAny(name, failureParts):
		return word == "1" || agrees(word)
	default:
		return denies(word) || word == "0" && holdsAny(name, successParts)
	}
}

func holdsAny(name string, parts []string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name, part) })
}

func resemblesStatus(name string) bool {
	return holdsAny(name, codeParts) || holdsAny(name, successParts) || holdsAny(name, failureParts)
}

func refuseWarning(line int32, name, text string) {
	ambiguous(line, "%s says %s, and is not known to be a status: add --field %s=status, or --field %[3]s=ignore",
		quote(name), quote(text), asFlag(name))
}

// outcome returns what the status says. With a result of its own, an operation needs none from a status.
func (r *Readings) outcome(s status, def *operation, hasOwnResult bool) outcome {
	word, name := s.text, fold(s.name)
	number, numeric := integer(word)
	if !numeric {
		word = fold(word)
	}
	for given, meaning := range r.Statuses {
		if given == word || given != "*" && !numeric && fold(given) == word {
			return outcomeNames[meaning]
		}
	}
	ofFailure := has(failureStatuses, name) || holdsAny(name, failureParts)
	ofSuccess := has(successStatuses, name) || holdsAny(name, successParts)
	yes, no := word == "1" || agrees(word), word == "0" || denies(word)
	switch blank := word == "" || word == "null" || word == "nil" || word == "none" || word == "na"; {
	case blank:
		return tookEffect
	case ofFailure && (no || word == "ok"):
		return tookEffect
	case ofFailure && yes:
		return outcomeOfWord(name)
	case name == "timeout" && numeric: // how long it might have taken
		return tookEffect
	case ofSuccess && no && !def.Optional && (!def.givesBool || hasOwnResult):
		return hadNoEffect
	case yes && (!numeric || ofSuccess), number/100 == 2 && !ofFailure:
		return tookEffect
	case def.Optional && (word == "empty" || word == "notfound"):
		return returnedFalse
	default:
		return outcomeOfWord(word)
	}
}

// applyStatuses changes an operation that has ended as its statuses say, and reports whether it has no more
// need of a result. If the file has said ok in so many words, an error that is not understood is a remark.
func (b *builder) applyStatuses(statuses []status, def *operation, op *history.Op, hasOwnResult, saidOK bool) bool {
	worst := tookEffect
	for _, s := range statuses {
		o := b.readings.outcome(s, def, hasOwnResult)
		if o == unclear {
			o = outcomeNames[b.readings.Statuses["*"]]
		}
		switch {
		case o == unclear && (saidOK && has(failureStatuses, fold(s.name)) || worst != tookEffect):
			b.ignored.field(s.name, op.EndLine)
		case o == unclear:
			ambiguous(op.EndLine, "%s says %s, which leaves open whether %s took effect: add --status %s=ok if it did, =fail if "+
				"not, =info if it may have, or =false if it returned false or nothing; or --field %s=ignore",
				quote(s.name), quote(s.text), def.Name, asFlag(s.text), asFlag(s.name))
		case o != tookEffect && worst != mayHave:
			worst = o
		}
	}
	switch {
	case worst == mayHave:
		op.Return = history.Never
	case worst == returnedFalse && def.givesBool:
		op.Result = history.Bool(false)
	case worst == returnedFalse && def.givesText:
		op.Result = history.String("")
	case worst == returnedFalse && def.hasResult:
		op.Result = history.Null()
	case worst != tookEffect:
		b.failOp(op)
	}
	return worst != tookEffect
}

// typedWarning reads a word such as "timeout" where a value could stand.
func (b *builder) typedWarning(def *operation, op *history.Op, text string) {
	op.Result = history.String(text)
	if b.readings.givesStatus(text) {
		b.applyStatuses([]status{{"result", text}}, def, op, true, false)
	} else if !slices.ContainsFunc(b.warnings, func(w history.Op) bool { return w.Result == op.Result }) {
		b.warnings = append(b.warnings, *op)
	}
	if op.Return < didNotHappen && !def.FitsResult(op.Result) {
		refuseResult(op)
	}
}

// refuseWarnings refuses a result such as "timeout", unless some operation has put that very word in.
func (b *builder) refuseWarnings() {
	for _, w := range b.warnings {
		if !slices.ContainsFunc(b.ops, func(op history.Op) bool { return op.Arg == w.Result || slices.Contains(op.Arg.Items(), w.Result) }) {
			refuseResult(&w)
		}
	}
}

func refuseResult(op *history.Op) {
	ambiguous(op.EndLine, "%s returns %s, which looks like a status: add --status %s=fail if it had no effect, =info if it may "+
		"have, or =ok if that is its result", op.Name, quote(op.Result.Text()), asFlag(op.Result.Text()))
}

func (r *Readings) givesStatus(text string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(r.Statuses)), func(word string) bool { return fold(word) == fold(text) })
}
