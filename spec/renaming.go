package spec

import "fmt"

// Renaming is the adaptive task in which k processes get different names from 0 to k(k+1)/2 - 1.
//
//	Rename() int
var Renaming = builtin(RenamingInto("renaming", func(_, k int) int { return k * (k + 1) / 2 }))

// TightRenaming is [Renaming] with names from 0 to k-1.
var TightRenaming = builtin(RenamingInto("tight-renaming", func(_, k int) int { return k }))

// RenamingInto returns the task in which processes get different names, counted from 0. The function says
// how many names there are when k of n processes take part.
func RenamingInto(name string, names func(n, k int) int) *Spec {
	return NewTask(name, "Rename", OneOf(None{}),
		Condition[None, int]{"uniqueness", func(run Run[None, int]) string {
			done := run.Done()
			for i, a := range done {
				for _, b := range done[:i] {
					if a.Output == b.Output {
						return fmt.Sprintf("p%d and p%d both got the name %d.", b.Process, a.Process, a.Output)
					}
				}
			}
			return ""
		}},
		Condition[None, int]{"name-range", func(run Run[None, int]) string {
			k := len(run.Calls)
			for _, call := range run.Done() {
				if call.Output < 0 || call.Output >= names(run.N, k) {
					return fmt.Sprintf("p%d got the name %d, but with %d taking part the names are 0 to %d.",
						call.Process, call.Output, k, names(run.N, k)-1)
				}
			}
			return ""
		}},
	)
}
