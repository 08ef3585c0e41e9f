package spec

// Counter is an integer, 0 at first.
//
//	Increment()
//	Add(n int) int // the new value
//	Read() int
var Counter = builtin(New("counter", 0,
	Command("Increment", func(count int, _ None) int { return count + 1 }).Alias("inc", "incr"),
	Op("Add", func(count, n int) (int, int) { return count + n, count + n }).With(OneOf(1, 2, -1)).Alias("add-and-get"),
	Query("Read", func(count int) int { return count }).Alias("get", "load"),
))
