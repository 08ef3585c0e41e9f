// Package synctest stands in for testing/synctest in instrumented code.
package synctest

import (
	"testing"
	"testing/synctest"

	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// bubbles is what the host of a test does for this package.
type bubbles interface {
	InBubble(g *world.G, t *testing.T, f func(*testing.T))
	WaitInBubble(g *world.G)
}

func hostOf(g *world.G) bubbles {
	host, ok := g.World().Host.(bubbles)
	if !ok {
		g.Unsupported("uses testing/synctest")
	}
	return host
}

// Test is [synctest.Test].
func Test(t *testing.T, f func(*testing.T)) {
	if g := world.Current(); g != nil {
		hostOf(g).InBubble(g, t, f)
	} else {
		synctest.Test(t, f)
	}
}

// Wait is [synctest.Wait].
func Wait() {
	if g := world.Current(); g != nil {
		hostOf(g).WaitInBubble(g)
	} else {
		synctest.Wait()
	}
}
