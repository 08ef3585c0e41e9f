// Package oracle has only tests, which hold the model of Go to the Go toolchain: its races to those of the race
// detector, and the results of instrumented programs to those of plain ones.
package oracle
