// Package codemap is what the instrumenter tells the running program about each file.
package codemap

// File describes an instrumented file.
type File struct {
	Path, Package string
	// Module is the module's path and version, or "" for the user's own.
	Module string `json:",omitempty"`
	// Standard is set for a copy of a standard package.
	Standard bool     `json:",omitempty"`
	Blocks   []Block  `json:",omitempty"`
	Methods  []Method `json:",omitempty"`
	// Sizes holds the lengths of arrays and the ranges of small integers among the file's declarations.
	Sizes []int `json:",omitempty"`
}

// Block is a run of statements that has a probe at its start.
type Block struct {
	Line, Statements int
	// Parent is the index of the block that must run for this one to, or -1 for the body of a Function.
	Parent   int
	Function string `json:",omitempty"`
	// Sizes holds the constants that the block compares or allocates with.
	Sizes []int `json:",omitempty"`
	// Unseen names what in the block may access memory without the model knowing.
	Unseen []string `json:",omitempty"`
}

// Method is a method's declaration.
type Method struct {
	Type, Name string
	// Copies is set if it takes its receiver by value, and so reads all of it. Site is then the receiver's.
	Copies bool   `json:",omitempty"`
	Site   string `json:",omitempty"`
	Line   int    `json:",omitempty"`
}

// LaterSite stands before the column in the site of an access that the first revision of the model did not see.
const LaterSite = ":+"

// UnsearchedVariable is the environment variable that lists the folders of the packages whose tests are known
// to search nothing.
const UnsearchedVariable = "INTERLEAVE_UNSEARCHED"

// A constant within these bounds may be the number of items at which an object behaves otherwise.
const (
	SmallestSize = 4
	LargestSize  = 4200
)
