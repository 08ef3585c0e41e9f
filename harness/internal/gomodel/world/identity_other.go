//go:build !((amd64 || arm64) && gc)

package world

import "runtime"

// identity returns the number of the goroutine, by the only portable way, which is slow.
func identity() (id uintptr) {
	var heading [32]byte
	runtime.Stack(heading[:], false)
	for _, c := range heading[len("goroutine "):] {
		if c == ' ' {
			break
		}
		id = id*10 + uintptr(c-'0')
	}
	return id
}
