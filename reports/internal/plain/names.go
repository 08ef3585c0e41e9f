package plain

import "fmt"

// A Names hands out each name once.
type Names map[string]int

// Unique returns name, or if that is taken, the name and a number in the given format.
func (taken Names) Unique(name, format string) string {
	free := name
	for taken[free] > 0 {
		taken[name]++
		free = fmt.Sprintf(format, name, taken[name])
	}
	taken[free]++
	return free
}
