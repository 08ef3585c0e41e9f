//go:build gc

#include "textflag.h"

// func current() *goroutine
TEXT ·current(SB), NOSPLIT, $0-8
	MOVD g, R0
	MOVD R0, ret+0(FP)
	RET

// func image() (start, end uintptr)
TEXT ·image(SB), NOSPLIT, $0-16
	MOVD $runtime·text(SB), R0
	MOVD R0, start+0(FP)
	MOVD $runtime·end(SB), R0
	MOVD R0, end+8(FP)
	RET
