package survey

import (
	"slices"

	"github.com/interleave/interleave/generators"
	"github.com/interleave/interleave/spec/history"
)

// allowed reports whether the workload keeps to the rules that the type sets its callers.
func (r *referee) allowed(w *generators.Workload) bool {
	owners := map[string]int{}
	for process, calls := range w.Processes {
		for _, c := range calls {
			traits := r.task.Profile.Traits[c.Op]
			if owner, taken := owners[traits.Side]; traits.Side != "" && taken && owner != process || traits.Solitary && len(w.Processes) > 1 {
				return false
			}
			owners[traits.Side] = process
		}
	}
	return r.unlocksOnlyWhatIsHeld(w)
}

// unlocksOnlyWhatIsHeld reports whether each concurrent unlock has a lock of its own, in the set-up or in its process.
func (r *referee) unlocksOnlyWhatIsHeld(w *generators.Workload) bool {
	inherited, _ := r.held(nil, w.Before)
	for _, calls := range w.Processes {
		_, unmatched := r.held(nil, calls)
		var missing []generators.Call
		inherited, missing = r.held(inherited, unmatched)
		if len(missing) > 0 {
			return false
		}
	}
	return true
}

// held returns the calls that no unlock undoes, and the unlocks that undo none.
func (r *referee) held(earlier, calls []generators.Call) (held, unmatched []generators.Call) {
	held = slices.Clone(earlier)
	for _, c := range calls {
		lock := r.task.Profile.Traits[c.Op].Unlocks
		if lock == "" {
			held = append(held, c)
			continue
		}
		if i := slices.IndexFunc(held, func(h generators.Call) bool { return h.Op == lock && endsWith(h.Arg, c.Arg) }); i >= 0 {
			held = slices.Delete(held, i, i+1)
		} else {
			unmatched = append(unmatched, c)
		}
	}
	return held, unmatched
}

// endsWith reports whether a lock has the arguments of an unlock, perhaps after a context.
func endsWith(lock, unlock history.Value) bool {
	items := lock.Items()
	return len(items) >= unlock.Len() && slices.Equal(items[len(items)-unlock.Len():], unlock.Items())
}
