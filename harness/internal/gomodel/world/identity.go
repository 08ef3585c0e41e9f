//go:build (amd64 || arm64) && gc

package world

// identity returns a number that no other living goroutine has: the address of the runtime's record of it.
func identity() uintptr
