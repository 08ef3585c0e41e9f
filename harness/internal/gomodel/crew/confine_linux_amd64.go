package crew

import "syscall"

const architecture, sysSeccomp = 0xc000003e, 317

// harmlessHere adds getrandom, membarrier and rseq, which package syscall does not name.
var harmlessHere = []uint32{syscall.SYS_ARCH_PRCTL, syscall.SYS_EPOLL_WAIT, syscall.SYS_TIME, 318, 324, 334}
