//go:build !linux || !(amd64 || arm64)

package crew

func confine() bool { return false }
