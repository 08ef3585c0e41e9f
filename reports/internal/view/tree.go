package view

import "slices"

// A Frame is a call that is under way, with the place in it at which the goroutine is.
type Frame struct {
	Function, File string
	Line           int
}

// A Function is the lines of one, from Line on.
type Function struct {
	Name, File string
	Line       int
	Code       []string
}

// A Switch is a plain sentence about a goroutine that was stopped, and the lines between which that was.
type Switch struct {
	Text  string
	Lines []Site
}

// HasCalls reports whether the steps know the calls that they are part of, as those of plain Go do.
func (c *Schedule) HasCalls() bool {
	return slices.ContainsFunc(c.Steps, func(s Step) bool { return len(s.Stack) > 0 })
}

// A Branch is a line of a call tree.
type Branch struct {
	Kind  BranchKind
	Depth int
	// Function is the name of a call. It is raw.
	Function string
	// Rows holds the steps that the line stands for, or for an open call those below it.
	Rows []StepRow
}

// BranchKind is what a line of a call tree shows.
type BranchKind uint8

// The kinds of line.
const (
	Leaf       BranchKind = iota // one step
	OpenCall                     // a call, whose content follows
	FoldedCall                   // a call in which nothing of interest happens
	FoldedRun                    // several such calls and steps in a row
)

// Steps counts the steps that a folded line stands for, with those that the rows leave out.
func (b *Branch) Steps() int { return b.Rows[len(b.Rows)-1].Number - b.Rows[0].Number + 1 }

// Tree arranges the rows by their calls. Unless they are few, it folds the calls in which no switch or conflict falls.
func Tree(rows []StepRow) []Branch {
	const fewRows = 40
	t := tree{rows: rows, notable: make([]bool, len(rows))}
	for i := range rows {
		t.notable[i] = len(rows) <= fewRows || t.tells(i)
	}
	var branches []Branch
	for from := 0; from < len(rows); {
		to := from + 1
		for to < len(rows) && SameTurn(&rows[from], &rows[to]) {
			to++
		}
		branches, from = append(branches, t.branches(from, to, 0)...), to
	}
	return branches
}

// SameTurn reports whether two steps are of one goroutine, in one operation.
func SameTurn(a, b *StepRow) bool { return a.Thread == b.Thread && a.Op == b.Op }

type tree struct {
	rows    []StepRow
	notable []bool
}

// tells reports whether a row must be seen: a conflict, a wait, an endless loop, the end, or either side of a switch.
func (t *tree) tells(i int) bool {
	row := &t.rows[i]
	if row.Conflict || row.Kind != "" || row.Loop != nil && row.Loop.Endless || i == len(t.rows)-1 {
		return true
	}
	same := func(other StepRow) bool { return SameTurn(row, &other) }
	stops := !same(t.rows[i+1]) && slices.ContainsFunc(t.rows[i+1:], same)
	resumes := i > 0 && !same(t.rows[i-1]) && slices.ContainsFunc(t.rows[:i], same)
	return stops || resumes
}

// branches returns the lines for some rows that are in the same calls up to the depth.
func (t *tree) branches(from, to, depth int) (branches []Branch) {
	var dull []Branch
	for from < to {
		end := from + 1
		for end < to && sameCall(t.rows[from].Stack, t.rows[end].Stack, depth) {
			end++
		}
		branch := Branch{Kind: Leaf, Depth: depth, Rows: t.rows[from:end]}
		if stack := t.rows[from].Stack; depth < len(stack) {
			branch.Kind, branch.Function = FoldedCall, stack[depth].Function
		}
		switch {
		case !slices.Contains(t.notable[from:end], true):
			dull = append(dull, branch)
		case branch.Kind == Leaf:
			branches, dull = append(append(branches, foldRun(dull)...), branch), nil
		default:
			branch.Kind = OpenCall
			branches, dull = slices.Concat(branches, foldRun(dull), []Branch{branch}, t.branches(from, end, depth+1)), nil
		}
		from = end
	}
	return append(branches, foldRun(dull)...)
}

// sameCall reports whether two stacks that agree below the depth have the same call at it.
func sameCall(a, b []Frame, depth int) bool {
	return depth < len(a) && depth < len(b) && a[depth].Function == b[depth].Function &&
		(depth == 0 || a[depth-1].Line == b[depth-1].Line)
}

// foldRun makes one line of many in a row that are of no interest.
func foldRun(dull []Branch) []Branch {
	const mostShown = 3
	if len(dull) <= mostShown {
		return dull
	}
	run := Branch{Kind: FoldedRun, Depth: dull[0].Depth}
	for _, b := range dull {
		run.Rows = append(run.Rows, b.Rows...)
	}
	return []Branch{run}
}
