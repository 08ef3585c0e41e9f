package register

import "github.com/interleave/interleave/harness/mem"

// MultiWriter is an atomic register for many writers, from atomic registers that each have one.
type MultiWriter struct {
	id, n int
	reg   mem.RegisterArray[stamped]
}

// NewMultiWriter returns a MultiWriter.
func NewMultiWriter(p *mem.Process) *MultiWriter {
	return &MultiWriter{p.ID(), p.N(), mem.NewSingleWriterRegisters(p, "reg", stamped{})}
}

// Write writes v with a timestamp above all that it sees.
func (r *MultiWriter) Write(v int) {
	ts := r.newest().ts + 1
	r.reg.At(r.id).Write(stamped{ts, v})
}

// Read returns the value with the highest timestamp.
func (r *MultiWriter) Read() int { return r.newest().value }

// newest breaks ties in favour of the lowest process.
func (r *MultiWriter) newest() (best stamped) {
	for i := range r.n {
		best = newer(best, r.reg.At(i).Read())
	}
	return best
}
