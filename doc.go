// Package interleave is the root of a property-based conformance harness for concurrent objects.
//
// Tests call package [github.com/interleave/interleave/harness] with a specification from
// package [github.com/interleave/interleave/spec].
package interleave
