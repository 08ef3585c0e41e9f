// Package bench holds the benchmarks of the search. Each measures the harness and what it is compared
// with in one run, and reports their ratio.
package bench
