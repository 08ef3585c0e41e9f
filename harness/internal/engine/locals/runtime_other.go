//go:build !((amd64 || arm64) && gc)

package locals

func current() *goroutine { return nil }

func isStatic(uintptr) bool { return false }
