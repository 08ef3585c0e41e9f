package crew

const architecture, sysSeccomp = 0xc00000b7, 277

// harmlessHere holds getrandom, membarrier and rseq, which package syscall does not name.
var harmlessHere = []uint32{278, 283, 293}
