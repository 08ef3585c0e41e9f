package spec

import (
	"fmt"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// MultiRegister is the transactions of Jepsen's workloads, for recorded histories alone: [Lookup] does not
// list it. Each key starts as null. Its one operation, Txn, takes parts such as ["w", key, 1], ["append",
// key, 2] and ["r", key, null], and returns them with the reads filled in. The verbs "read" and "write"
// do too, and a read of the empty list counts as one of null.
var MultiRegister = func() *Spec {
	s := New("multi-register", []entry(nil),
		Op("Txn", runTransaction).With(OneOf([][3]item{{history.String("r"), zero}})).Matching(sameParts))
	s.origin = s
	return s
}()

func runTransaction(m []entry, parts [][3]item) ([]entry, [][3]item) {
	for i, part := range parts {
		switch key := part[1]; part[0].Text() {
		case "r", "read":
			parts[i][2] = load(m, key).Value
		case "w", "write":
			m = store(m, key, part[2])
		case "append":
			m = store(m, key, history.List(append(load(m, key).Value.Items(), part[2])...))
		default:
			panic(fmt.Sprintf("a transaction has reads, writes and appends, and this one has %v", part[0]))
		}
	}
	return m, parts
}

func sameParts(got, want [][3]item) bool {
	return slices.EqualFunc(got, want, func(a, b [3]item) bool {
		return a == b || a == [3]item{b[0], b[1], history.List()} && b[2].IsNull()
	})
}
