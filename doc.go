// Package interleave is the root of a property-based conformance harness for concurrent objects.
//
// Tests call package [github.com/interleave/interleave/harness] with a specification from
// package [github.com/interleave/interleave/spec].
package interleave

import "embed"

// Sources holds the library's source, from which the installed command builds users' packages with no
// checkout at hand. Only the command has a use for it.
//
//go:embed go.mod go.sum spec generators properties reports harness
var Sources embed.FS
