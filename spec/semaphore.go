package spec

import (
	"fmt"
	"math"
)

// Semaphore has a limited number of permits, all free at first. The harness asks the implementation how
// many; for a recorded history, use [Spec.WithSize]. In workloads a process may hold several, and releases
// only those that it holds.
//
//	Cap() int // required
//	Acquire() // waits while no permit is free
//	TryAcquire() bool
//	Release()
var Semaphore = builtin(semaphore(math.MaxInt).derive(func(s *Spec) {
	s.sizing = &sizing{method: "Cap", build: semaphore}
}))

func semaphore(permits int) *Spec {
	why := func(held int) string { return fmt.Sprintf("%d of the %d permits were held", held, permits) }
	s := New("semaphore", 0,
		Waiting("Acquire", func(held int, _ None) (int, None, bool) { return held + 1, None{}, held < permits }).
			Acquires().Fills().Explained(func(held int, _, _ None) string { return why(held) }),
		Op("TryAcquire", func(held int, _ None) (int, bool) { return min(held+1, permits), held < permits }).
			Acquires().Fills().Explained(func(held int, _ None, _ bool) string { return why(held) }),
		Waiting("Release", func(held int, _ None) (int, None, bool) { return held - 1, None{}, held > 0 }).
			Releases().Explained(func(int, None, None) string { return "no permit was held" }),
	)
	if permits < 1 {
		s.fail(fmt.Errorf("it has %d permits: there must be at least 1", permits))
	}
	return s
}
