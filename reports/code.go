package reports

import (
	"fmt"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

// Code is how much of the checked Go code ran under the scheduler.
type Code struct {
	// Ran is how many of the Statements ran.
	Statements int `json:"statements"`
	Ran        int `json:"ran"`
	// Functions names those that never ran. Branches holds the file and line of each part of another that never did.
	Functions []string `json:"functions,omitempty"`
	Branches  []string `json:"branches,omitempty"`
	// Modules holds the path and version of each released module whose code ran.
	Modules []string `json:"modules,omitempty"`
}

func (c *Code) share() string {
	if c.Statements == 0 {
		return ""
	}
	return fmt.Sprintf("%d%% ran (%s of %s).", 100*c.Ran/c.Statements, plain.Grouped(c.Ran), plain.Count(c.Statements, "statement"))
}

func (c *Code) neverRan() string {
	var parts []string
	if len(c.Functions) > 0 {
		parts = append(parts, firstOf(c.Functions))
	}
	if len(c.Branches) == 1 {
		parts = append(parts, "the branch at "+c.Branches[0])
	} else if len(c.Branches) > 1 {
		parts = append(parts, "the branches at "+firstOf(c.Branches))
	}
	return strings.Join(parts, "; ")
}

func firstOf(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more (the JSON has all)", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
