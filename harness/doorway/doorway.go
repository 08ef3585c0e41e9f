// Package doorway lets a lock in plain Go say when a call has arrived, for the claim of first come, first served.
package doorway

import "github.com/interleave/interleave/harness/internal/gomodel/world"

// End marks the end of the calling operation's doorway: the steps, bounded in number, by which it takes its place in the
// queue. Call it after the last of them, and before any waiting. Outside a check it does nothing.
func End() {
	if g := world.Current(); g != nil {
		g.EndDoorway()
	}
}
