package register

import "github.com/interleave/interleave/harness/mem"

// Tromp is Tromp's atomic bit from three safe bits. Process 0 writes, and process 1 reads. Each keeps
// a local copy of the bits that it owns.
type Tromp struct {
	// The writer owns value and written, the reader owns read. While written differs from read, there
	// is a value that the reader has not taken.
	value, written, read mem.Register[bool]

	ownValue, ownWritten, ownRead bool
	v                             bool // the reader's
}

// NewTromp returns a Tromp.
func NewTromp(p *mem.Process) *Tromp {
	const writer, reader = 0, 1
	return &Tromp{
		value:   mem.NewSafeBit(p, "V", mem.WrittenBy(writer), mem.ReadBy(reader)),
		written: mem.NewSafeBit(p, "W", mem.WrittenBy(writer), mem.ReadBy(reader)),
		read:    mem.NewSafeBit(p, "R", mem.WrittenBy(reader), mem.ReadBy(writer)),
	}
}

// Write flips V if the value is new, and then signals that unless a signal is waiting.
func (r *Tromp) Write(v int) {
	if v == toInt(r.ownValue) {
		return
	}
	r.ownValue = !r.ownValue
	r.value.Write(r.ownValue)
	if r.read.Read() == r.ownWritten {
		r.ownWritten = !r.ownWritten
		r.written.Write(r.ownWritten)
	}
}

// Read has seven lines, which the comments number.
func (r *Tromp) Read() int {
	x, done := r.firstFiveLines()
	if !done {
		r.v = r.value.Read() // 6
	}
	return toInt(x) // 7
}

func (r *Tromp) firstFiveLines() (result, done bool) {
	if r.written.Read() == r.ownRead { // 1
		return r.v, true
	}
	x := r.value.Read()                // 2
	if r.written.Read() != r.ownRead { // 3
		r.ownRead = !r.ownRead
		r.read.Write(r.ownRead)
	}
	r.v = r.value.Read()               // 4
	if r.written.Read() == r.ownRead { // 5
		return r.v, true
	}
	return x, false
}

// TrompNoLine6 is broken: it can keep, for its next read, a v that is older than the x that it returns.
type TrompNoLine6 struct{ *Tromp }

// NewTrompNoLine6 returns a TrompNoLine6.
func NewTrompNoLine6(p *mem.Process) TrompNoLine6 { return TrompNoLine6{NewTromp(p)} }

// Read leaves out line 6.
func (r TrompNoLine6) Read() int {
	x, _ := r.firstFiveLines()
	return toInt(x) // 7
}
