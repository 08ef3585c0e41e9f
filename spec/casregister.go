package spec

import "github.com/interleave/interleave/spec/history"

// CASRegister is Jepsen's register with compare-and-set. It holds null at first.
//
//	Read() int
//	Write(v int)
//	CAS(old, new int) bool
var CASRegister = builtin(New("cas-register", history.Null(), registerRead, registerWrite,
	Op("CAS", func(v item, change [2]item) (item, bool) {
		if v != change[0] {
			return v, false
		}
		return change[1], true
	}).With(Range(1, 3), Values()).Alias("compare-and-set", "compare-and-swap", "compare-exchange"),
))
