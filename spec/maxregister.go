package spec

// MaxRegister holds the greatest value that has been written, 0 at first. Workloads write from 0 to 7,
// so that bounded constructions can be checked.
//
//	Write(v int)
//	Read() int
var MaxRegister = builtin(New("max-register", 0,
	Command("Write", func(greatest, v int) int { return max(greatest, v) }).With(Range(0, 7)).Alias("writemax"),
	Query("Read", func(greatest int) int { return greatest }).Alias("readmax"),
))
