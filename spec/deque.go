package spec

// Deque is a deque for work stealing. Process 0 owns the bottom, and all others steal from the top. PopTop
// reports false only if the deque is empty: a thief that loses a race must try again.
//
//	PushBottom(v int)
//	PopBottom() (int, bool)
//	PopTop() (int, bool)
var Deque = builtin(New("deque", []item(nil),
	Command("PushBottom", appended).Fills(),
	Op("PopBottom", func(items []item, _ None) ([]item, Maybe[item]) {
		return items[:max(0, len(items)-1)], top(items)
	}).Absent("empty"),
	Op("PopTop", removeFirst).Absent("empty").Alias("steal"),
).WithRoles(Role{Operations: []string{"PushBottom", "PopBottom"}, Count: 1}, Role{Operations: []string{"PopTop"}}))
