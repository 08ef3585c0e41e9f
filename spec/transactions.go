package spec

// Transactions is a transactional memory whose variables start at 0. A process begins a
// transaction, reads and writes, and commits. A result of false means that the transaction has
// aborted, and ends it; so does Abort, which only recorded histories have.
//
//	Begin()
//	Read(x int) (int, bool)
//	Write(x, v int) bool
//	Commit() bool
//
// The operations say what a transaction sees when it runs alone. Histories are judged for opacity,
// and a workload counts a whole transaction as one operation.
var Transactions = builtin(New("transactions", []entry(nil),
	Command(Begin, unchanged).Alias("start"),
	Op("Read", func(m []entry, x item) ([]entry, Maybe[item]) {
		if v := load(m, x); v.OK {
			return m, v
		}
		return m, Some(zero)
	}).With(Range(0, 1)).ReadOnly().Absent("aborted").Alias("r"),
	Op("Write", func(m []entry, a [2]item) ([]entry, bool) {
		return store(m, a[0], a[1]), true
	}).With(Range(0, 1), Fresh()).Alias("w"),
	Query(Commit, func([]entry) bool { return true }).Alias("trycommit"),
	Command(Abort, unchanged).Alias("rollback"),
).derive(func(s *Spec) { s.inTx = true }))

// The operations that open and close a transaction.
const (
	Begin  = "Begin"
	Commit = "Commit"
	Abort  = "Abort"
)

var zero = encode(0)

func unchanged(m []entry, _ None) []entry { return m }

// IsTransactional reports whether calls come in transactions, as with [Transactions].
func (s *Spec) IsTransactional() bool { return s.inTx }
