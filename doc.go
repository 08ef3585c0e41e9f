// Package interleave is the root of a property-based conformance harness for concurrent objects.
//
// Tests call package [github.com/interleave/interleave/harness] with a specification from
// package [github.com/interleave/interleave/spec].
package interleave

import "embed"

// An embedded folder would bring its tests along, and a pattern cannot say "except". So for each depth of each
// tree, these patterns spell out what is no test:
//
//	*[^a]                   a folder that is not testdata
//	*[^t].go, *[^_]????.go  a name that does not end in _test.go
//	????.go, ???.go         one that is too short to
//	*.*[^o]                 assembly, and the files that packages embed
//
// Go refuses a pattern that matches nothing, so some are left out. If a new file falls in such a gap, the test in
// cmd/interleave/sources_test.go gives the line to add.

// Sources holds the library's source, without its tests, from which the installed command builds users' packages
// with no checkout at hand. Only the command has a use for it.
//
//go:embed go.mod go.sum
//go:embed spec/*[^t].go spec/*[^_]????.go spec/????.go spec/???.go
//go:embed spec/*[^a]/*[^t].go spec/*[^a]/*[^_]????.go
//go:embed spec/*[^a]/*[^a]/*[^t].go spec/*[^a]/*[^a]/*[^_]????.go spec/*[^a]/*[^a]/????.go spec/*[^a]/*[^a]/???.go
//go:embed generators/*[^t].go generators/*[^_]????.go generators/????.go
//go:embed properties/*[^t].go properties/*[^_]????.go
//go:embed properties/*[^a]/*[^a]/*[^t].go properties/*[^a]/*[^a]/*[^_]????.go properties/*[^a]/*[^a]/????.go
//go:embed reports/*[^t].go reports/*[^_]????.go reports/????.go reports/???.go
//go:embed reports/*[^a]/*[^a]/*[^t].go reports/*[^a]/*[^a]/*[^_]????.go reports/*[^a]/*[^a]/????.go
//go:embed reports/*[^a]/*[^a]/???.go reports/*[^a]/*[^a]/*.*[^o]
//go:embed harness/*[^t].go harness/*[^_]????.go
//go:embed harness/*[^a]/*[^t].go harness/*[^a]/*[^_]????.go harness/*[^a]/????.go harness/*[^a]/???.go
//go:embed harness/*[^a]/*[^a]/*[^t].go harness/*[^a]/*[^a]/*[^_]????.go
//go:embed harness/*[^a]/*[^a]/*[^a]/*[^t].go harness/*[^a]/*[^a]/*[^a]/*[^_]????.go harness/*[^a]/*[^a]/*[^a]/????.go
//go:embed harness/*[^a]/*[^a]/*[^a]/???.go harness/*[^a]/*[^a]/*[^a]/*.*[^o]
//go:embed harness/*[^a]/*[^a]/*[^a]/*[^a]/*[^t].go harness/*[^a]/*[^a]/*[^a]/*[^a]/*[^_]????.go
//go:embed harness/*[^a]/*[^a]/*[^a]/*[^a]/????.go harness/*[^a]/*[^a]/*[^a]/*[^a]/???.go
//go:embed harness/*[^a]/*[^a]/*[^a]/*[^a]/*.*[^o]
var Sources embed.FS
