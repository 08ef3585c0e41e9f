package spec

import "fmt"

// Direction is what a splitter returns.
type Direction int

// The directions. Some texts call Left "down".
const (
	Stop Direction = iota
	Left
	Right
)

func (d Direction) String() string {
	if d < Stop || d > Right {
		return fmt.Sprintf("direction %d", int(d))
	}
	return [...]string{"stop", "left", "right"}[d]
}

type splitterRun = Run[None, Direction]

// Splitter is the task in which, of k processes that enter, at most one stops, at most k-1 go left and
// at most k-1 go right. So one that enters alone stops.
//
//	Split() spec.Direction
var Splitter = builtin(NewTask("splitter", "Split", OneOf(None{}), validDirection, oneStops, split))

// FairSplitter is a [Splitter] in which, if all n processes of the system enter, one stops and the
// others go left and right in equal numbers, give or take one.
var FairSplitter = builtin(NewTask("fair-splitter", "Split", OneOf(None{}), validDirection, oneStops,
	fair(func(run splitterRun) bool { return len(run.Calls) == run.N || len(run.Calls) == 1 })))

// AdaptiveFairSplitter is a [FairSplitter] that is fair to those who enter, however few they are.
var AdaptiveFairSplitter = builtin(NewTask("adaptive-fair-splitter", "Split", OneOf(None{}), validDirection, oneStops,
	fair(func(splitterRun) bool { return true })))

func going(run splitterRun, d Direction) (count int) {
	for _, call := range run.Calls {
		if call.Done && call.Output == d {
			count++
		}
	}
	return count
}

var validDirection = Condition[None, Direction]{"validity", func(run splitterRun) string {
	for _, call := range run.Calls {
		if call.Done && (call.Output < Stop || call.Output > Right) {
			return fmt.Sprintf("p%d got %v, which is none of stop, left and right.", call.Process, call.Output)
		}
	}
	return ""
}}

var oneStops = Condition[None, Direction]{"one-stops", func(run splitterRun) string {
	if stopped := going(run, Stop); stopped > 1 {
		return fmt.Sprintf("%d processes got stop, but at most one may.", stopped)
	}
	return ""
}}

var split = Condition[None, Direction]{"split", func(run splitterRun) string {
	for _, d := range []Direction{Left, Right} {
		switch k := len(run.Calls); {
		case k == 0 || going(run, d) < k:
		case k == 1:
			return fmt.Sprintf("p%d entered alone and got %v, but one that enters alone must stop.", run.Calls[0].Process, d)
		default:
			return fmt.Sprintf("All %d processes that entered got %v, but at most %d may go one way.", k, d, k-1)
		}
	}
	return ""
}}

// fair holds under crashes: the outputs so far must leave room for those of the crashed to make it fair.
func fair(applies func(splitterRun) bool) Condition[None, Direction] {
	return Condition[None, Direction]{"fairness", func(run splitterRun) string {
		k, left, right := len(run.Calls), going(run, Left), going(run, Right)
		if !applies(run) || k == 0 || left+right < k && max(left, right) <= k/2 {
			return ""
		}
		return fmt.Sprintf("Of %d that entered, %d went left and %d right, but one must stop and at most %d may go one way.",
			k, left, right, k/2)
	}}
}
