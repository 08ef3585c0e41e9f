//go:build gc

#include "textflag.h"

// func current() *goroutine
TEXT ·current(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET

// func image() (start, end uintptr)
TEXT ·image(SB), NOSPLIT, $0-16
	LEAQ runtime·text(SB), AX
	MOVQ AX, start+0(FP)
	LEAQ runtime·end(SB), AX
	MOVQ AX, end+8(FP)
	RET
