//go:build (amd64 || arm64) && gc

package locals

// current returns the runtime's record of the calling goroutine.
func current() *goroutine

// image returns the bounds of the executable's code and package variables.
func image() (start, end uintptr)

var imageStart, imageEnd = image()

// isStatic reports whether the address is that of code, a constant or a package variable.
func isStatic(address uintptr) bool { return address >= imageStart && address < imageEnd }
