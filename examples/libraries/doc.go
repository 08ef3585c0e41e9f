// Package libraries checks public Go libraries, unmodified, through the Go API. Run it with
//
//	interleave test -v .
//
// Each test expects the bug that it is about, and prints the report.
package libraries
