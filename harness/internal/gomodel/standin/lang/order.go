package lang

import "runtime"

// The compiler reads variables after the calls of their statement, and code relies on that. Such a read is left
// as it is written, and is announced apart, after the last call.

// Done stands for an announcement that has been made.
type Done struct{}

// Did is given what an announcement returns.
func Did[T any](T) Done { return Done{} }

// After returns the result of a call, once the announcements that follow it have been made.
func After[T any](result T, _ ...Done) T { return result }

// Try makes an announcement that may panic, where the statement itself is to panic only later.
func Try(announce func()) Done {
	defer func() {
		recovered := recover()
		if _, expected := recovered.(runtime.Error); recovered != nil && !expected {
			panic(recovered)
		}
	}()
	announce()
	return Done{}
}
