package conditions

import (
	"math"
	"slices"
	"strings"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// dictionary holds the texts that some updates write, each with the latest return of one that does.
type dictionary struct {
	returns map[string]int64
	lengths []int
}

func (d *dictionary) add(text string, returns int64) {
	if d.returns == nil {
		d.returns = map[string]int64{}
	}
	if latest, known := d.returns[text]; !known || returns > latest {
		d.returns[text] = returns
	}
	if !slices.Contains(d.lengths, len(text)) {
		d.lengths = append(d.lengths, len(text))
	}
}

// prefixes visits the texts that the given one begins with.
func (d *dictionary) prefixes(text string, visit func(length int, returns int64)) {
	for _, length := range d.lengths {
		if returns, known := d.returns[text[:min(length, len(text))]]; known && length <= len(text) {
			visit(length, returns)
		}
	}
}

// testTexts tests each Get of a key that is appended to. Its result must be the text of a Put, and then
// those of appends; and it must have all that finished between that Put and itself.
func testTexts(initial string, steps []plan.Step) *Fault {
	// A lost update shows at the first Get after it, and a text that is this long has been read before.
	const recent, longest = 32, 4096
	var puts, appends dictionary
	var finished []*plan.Step
	var lastPut *plan.Step
	type past struct {
		finished int
		lastPut  *plan.Step
	}
	atCall := make([]past, len(steps))
	puts.add(initial, math.MinInt64)
	for _, e := range eventsOf(len(steps), func(i int) *plan.Step { return &steps[i] }) {
		s := &steps[e.at]
		switch isPut := s.Def.Name == "Put"; {
		case !e.isReturn && s.Def.ReadOnly:
			atCall[e.at] = past{len(finished), lastPut}
		case !e.isReturn && isPut:
			puts.add(textOf(s), s.Return)
		case !e.isReturn:
			appends.add(textOf(s), s.Return)
		case isPut && (lastPut == nil || s.Call > lastPut.Call):
			lastPut = s
		case !s.Def.ReadOnly:
			finished = append(finished, s)
		case certain(s):
			got, then, since := s.Op.Result.Text(), atCall[e.at], int64(math.MinInt64)
			puts.prefixes(got, func(_ int, returns int64) { since = max(since, returns) })
			if then.lastPut != nil && then.lastPut.Call > since {
				return &Fault{Kind: Stale, Culprit: s, Other: then.lastPut, Value: s.Op.Result}
			}
			for _, update := range finished[max(0, then.finished-recent):then.finished] {
				if update.Call > since && !strings.Contains(got, textOf(update)) {
					return &Fault{Kind: Missing, Culprit: s, Other: update, Value: history.String(textOf(update))}
				}
			}
			if len(got) <= longest && !spells(got, &puts, &appends) {
				return &Fault{Kind: Unwritten, Culprit: s, Value: s.Op.Result}
			}
		}
	}
	return nil
}

func textOf(update *plan.Step) string { return update.Op.Arg.At(1).Text() }

// spells reports whether the text is one of the first dictionary, followed by any of the second.
func spells(text string, first, rest *dictionary) bool {
	reached := make([]bool, len(text)+1)
	first.prefixes(text, func(length int, _ int64) { reached[length] = true })
	for at := range len(text) {
		if reached[at] {
			rest.prefixes(text[at:], func(length int, _ int64) { reached[at+length] = true })
		}
	}
	return reached[len(text)]
}
