package recorded

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// hints points at the ways in which a violation may come from the recording or the options.
func (c *check) hints(f properties.Finding) (notes []string) {
	e, h := f.Explanation, c.file.History
	if e.Culprit >= 0 {
		notes = c.sourceHints(&h.Ops[e.Culprit])
	}
	if slices.ContainsFunc(e.Evidence, func(i int) bool { return c.readsNil(&h.Ops[i]) }) {
		notes = append(notes, "A read of nil was taken to have seen nil. Knossos lets it match any value: to do likewise, add --nil-reads any.")
	}
	return append(notes, c.file.Hints...)
}

func (c *check) readsNil(op *history.Op) bool {
	switch origin := c.Spec.Origin(); {
	case op.Pending():
		return false
	case origin == spec.MultiRegister:
		return slices.ContainsFunc(op.Result.Items(), func(part history.Value) bool { return part.At(0).Text() == "read" && part.At(2).IsNull() })
	default:
		return (origin == spec.Register || origin == spec.CASRegister) && op.Name == "Read" && op.Result.IsNull()
	}
}

// sourceHints is for a culprit whose result nothing in the history supplies.
func (c *check) sourceHints(culprit *history.Op) []string {
	h := c.file.History
	supplies := func(op history.Op) bool {
		value := op.Arg
		if n := value.Len(); n > 0 && culprit.Result.Len() == 0 {
			value = value.At(n - 1)
		}
		return op.Object == culprit.Object && value == culprit.Result && !value.IsNull()
	}
	if slices.ContainsFunc(h.Ops, supplies) {
		return nil
	}
	if i := slices.IndexFunc(c.file.Failed, supplies); i >= 0 {
		return []string{fmt.Sprintf("%s of line %d has that value, but the file says that it failed. If it may have "+
			"taken effect, record it as info.", c.Spec.Format(&c.file.Failed[i]), c.file.Failed[i].Line)}
	}
	origin, initial := c.Spec.Origin(), c.Spec.Initial().String()
	usual := culprit.Result.IsNull() || culprit.Result == history.Int(0)
	if (origin == spec.Register || origin == spec.CASRegister) && usual && initial != culprit.Result.String() {
		return []string{fmt.Sprintf("The register starts as %s here. If it started as %s, add --initial %[2]s.",
			initial, culprit.Result)}
	}
	return nil
}
