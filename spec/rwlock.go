package spec

import (
	"cmp"
	"slices"

	"github.com/interleave/interleave/spec/history"
)

// RWLock is a lock that any number of readers may hold together, or one writer alone. A call may queue
// behind another that is right to wait, as in fair and writer-preferring locks. TryLock and TryRLock
// may fail for no other reason than that some call is in progress, as those of sync.RWMutex do.
//
//	RLock() // waits while a writer holds the lock
//	RUnlock()
//	Lock() // waits while anyone holds it
//	Unlock()
//	TryRLock() bool
//	TryLock() bool
var RWLock = builtin(New("rwlock", 0,
	Waiting("RLock", readLock).Acquires().Explained(heldBy),
	Waiting("RUnlock", func(readers int, _ None) (int, None, bool) { return readers - 1, None{}, readers > 0 }).
		Releases().Explained(func(int, None, None) string { return "no reader held the lock" }),
	Waiting("Lock", writeLock).Acquires().Explained(heldBy),
	Waiting("Unlock", func(readers int, _ None) (int, None, bool) { return 0, None{}, readers == writer }).
		Releases().Explained(func(int, None, None) string { return "no writer held the lock" }),
	try("TryRLock", readLock), try("TryLock", writeLock),
).derive(func(s *Spec) { s.rule = needlessFailure }))

// writer stands in place of the number of readers while a writer holds the lock.
const writer = -1

func readLock(readers int, _ None) (int, None, bool) { return readers + 1, None{}, readers != writer }

func writeLock(readers int, _ None) (int, None, bool) { return writer, None{}, readers == 0 }

func heldBy(readers int, _, _ None) string {
	if readers == writer {
		return "a writer held the lock"
	}
	return "a reader held the lock"
}

func try(name string, lock func(int, None) (int, None, bool)) Method[int, None, bool] {
	return Relation(name, func(readers, _ int, _ None) []Outcome[int, bool] {
		if next, _, free := lock(readers, None{}); free {
			return []Outcome[int, bool]{{next, true}, {readers, false}}
		}
		return []Outcome[int, bool]{{readers, false}}
	}).Acquires().Explained(func(readers int, _ None, _ bool) string { return heldBy(readers, None{}, None{}) })
}

// needlessFailure finds a try that failed although the lock was to be had, and no other call was in progress.
func needlessFailure(h *history.History, initial State) (culprit int, reason string) {
	failed := func(op history.Op) bool { return op.Result == history.Bool(false) }
	if !slices.ContainsFunc(h.Ops, failed) {
		return -1, ""
	}
	order := make([]int, len(h.Ops))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(h.Ops[a].Object, h.Ops[b].Object), cmp.Compare(h.Ops[a].Call, h.Ops[b].Call))
	})
	// Where no call is in progress, the calls so far add up to the state in any order.
	change := map[string]int{"RLock": 1, "TryRLock": 1, "RUnlock": -1, "Lock": writer, "TryLock": writer, "Unlock": -writer}
	var readers int
	var busyUntil int64
	for at, i := range order {
		op := h.Ops[i]
		if at == 0 || h.Ops[order[at-1]].Object != op.Object {
			readers, busyUntil = stateOf[int](initial), op.Call-1
		}
		followed := at+1 < len(order) && h.Ops[order[at+1]].Object == op.Object && h.Ops[order[at+1]].Call <= op.Return
		switch {
		case !failed(op):
			readers += change[op.Name]
		case busyUntil < op.Call && !followed && (readers == 0 || readers > 0 && op.Name == "TryRLock"):
			return i, op.Name + " failed, although the lock was to be had and no other call was in progress."
		}
		busyUntil = max(busyUntil, op.Return)
	}
	return -1, ""
}
