package spec

// Stack is a last-in, first-out stack.
//
//	Push(v int)
//	Pop() (int, bool)
//	Peek() (int, bool)
//	Len() int
var Stack = builtin(New("stack", []item(nil),
	Command("Push", appended).Fills(),
	Op("Pop", func(items []item, _ None) ([]item, Maybe[item]) {
		return items[:max(0, len(items)-1)], top(items)
	}).Absent("empty"),
	Query("Peek", top).Absent("empty").Alias("top"),
	length[item](),
))

func top(items []item) Maybe[item] { return first(items[max(0, len(items)-1):]) }
