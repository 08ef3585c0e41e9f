package decide

import (
	"slices"

	"github.com/interleave/interleave/properties/internal/plan"
	"github.com/interleave/interleave/spec/history"
)

// PlacePoints puts each step a tick after its call and the step before it, and then moves back those
// that came out too late.
func PlacePoints(points []int64, steps []plan.Step, order []int32) {
	for k, i := range order {
		after := steps[i].Call
		if k > 0 {
			after = max(after, points[steps[order[k-1]].Index])
		}
		points[steps[i].Index] = after + 1
	}
	latest := history.Never
	for _, i := range slices.Backward(order) {
		latest = min(latest, steps[i].Return, points[steps[i].Index])
		points[steps[i].Index] = latest
	}
}
