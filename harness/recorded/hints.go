package recorded

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/properties"
	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// hints points at the ways in which a violation may come from the recording or the options.
func (c *check) hints(e properties.Explanation) (notes []string) {
	if e.Culprit < 0 {
		return nil
	}
	h := c.file.History
	culprit := &h.Ops[e.Culprit]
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
