// Package interleave is the root of a property-based conformance harness for concurrent objects.
//
// Tests call package [github.com/interleave/interleave/harness] with a specification from
// package [github.com/interleave/interleave/spec].
package interleave

import "embed"

// An embedded folder would bring its tests along, and a pattern cannot say "except". So for each depth, these
// patterns spell out what is no test:
//
//	[ghprs][aepr][enopr][cenop]*  generators, harness, properties, reports or spec
//	*[^a]                         a folder that is not testdata
//	*[^t].go, *[^_]????.go        a name that does not end in _test.go
//	????.go, ???.go               one that is too short to
//	*.*[^o]                       assembly, and the files that packages embed
//
// Go refuses a pattern that matches nothing, which is why the five trees share theirs. If a new file is missed all
// the same, the test in cmd/interleave/sources_test.go gives the line to add.

// Sources holds the library's source, without its tests, from which the installed command builds users' packages
// with no checkout at hand. Only the command has a use for it.
//
//go:embed go.mod go.sum
//go:embed [ghprs][aepr][enopr][cenop]*/*[^t].go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^_]????.go
//go:embed [ghprs][aepr][enopr][cenop]*/????.go
//go:embed [ghprs][aepr][enopr][cenop]*/???.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^t].go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^_]????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/???.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^t].go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^_]????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/???.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*.*[^o]
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^t].go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^_]????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/???.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*.*[^o]
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^a]/*[^t].go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^a]/*[^_]????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^a]/????.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^a]/???.go
//go:embed [ghprs][aepr][enopr][cenop]*/*[^a]/*[^a]/*[^a]/*[^a]/*.*[^o]
var Sources embed.FS
