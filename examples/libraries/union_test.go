package libraries

import (
	"math/bits"
	"testing"

	mapset "github.com/deckarep/golang-set/v2"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

// twoSets specifies a pair of sets, each as a bit mask. The argument of each operation says which set it is called on.
var twoSets = spec.New("two-sets", [2]uint{},
	spec.Op("Add", func(sets [2]uint, which int) ([2]uint, bool) {
		before := sets[which]
		sets[which] |= 1 << which
		return sets, sets[which] != before
	}).With(spec.Range(0, 1)),
	spec.Op("SizeOfUnion", func(sets [2]uint, _ int) ([2]uint, int) {
		return sets, bits.OnesCount(sets[0] | sets[1])
	}).With(spec.Range(0, 1)).ReadOnly(),
)

type pair [2]mapset.Set[int]

func (p pair) Add(which int) bool { return p[which].Add(which) }

func (p pair) SizeOfUnion(which int) int { return p[which].Union(p[1-which]).Cardinality() }

// Each union holds one read lock and asks for the other, behind a writer that waits for it.
func TestUnionsOfTwoSetsDeadlock(t *testing.T) {
	subject := harness.Object(func() pair { return pair{mapset.NewSet[int](), mapset.NewSet[int]()} })
	expectDeadlock(t, twoSets, subject, 4, harness.Processes(4))
}
