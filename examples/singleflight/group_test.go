package singleflight

import (
	"sync"
	"testing"

	"github.com/interleave/interleave/harness"
)

func TestEveryCallerGetsTheResult(t *testing.T) {
	harness.Explore(t, func(t *testing.T) {
		var group Group
		var callers sync.WaitGroup
		for range 3 {
			callers.Go(func() {
				if got := group.Do(func() int { return 42 }); got != 42 {
					t.Errorf("Do returned %d", got)
				}
			})
		}
		callers.Wait()
	})
}
