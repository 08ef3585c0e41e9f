package register

import (
	"fmt"

	"github.com/interleave/interleave/harness/mem"
)

// stamped is a value with the timestamp of its write.
type stamped struct{ ts, value int }

func (s stamped) String() string { return fmt.Sprintf("(ts %d, %d)", s.ts, s.value) }

func newer(a, b stamped) stamped {
	if b.ts > a.ts {
		return b
	}
	return a
}

// Timestamp is an atomic register for one reader, from a regular one. With two readers it is not
// atomic: neither knows what the other has returned.
type Timestamp struct {
	reg  mem.Register[stamped]
	last stamped
}

// NewTimestamp returns a Timestamp.
func NewTimestamp(p *mem.Process) *Timestamp {
	return &Timestamp{reg: mem.NewRegularRegister(p, "reg", stamped{})}
}

// Write writes v with the next timestamp.
func (r *Timestamp) Write(v int) {
	r.last = stamped{r.last.ts + 1, v}
	r.reg.Write(r.last)
}

// Read returns the newest value that this reader has ever seen.
func (r *Timestamp) Read() int {
	r.last = newer(r.last, r.reg.Read())
	return r.last.value
}
