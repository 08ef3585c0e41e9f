package register

import "github.com/interleave/interleave/harness/mem"

// MultiReader is an atomic register for many readers, from regular registers that each have one writer
// and one reader. Process 0 writes, and the others read.
type MultiReader struct {
	id, n int
	// told.At(i, j) is what process i has last told reader j.
	told mem.Grid[mem.Register[stamped]]
	last stamped
}

// NewMultiReader returns a MultiReader.
func NewMultiReader(p *mem.Process) *MultiReader {
	told := mem.NewGrid(p, "told", func(p *mem.Process, from, to int) mem.Register[stamped] {
		return mem.NewRegularRegister(p, "", stamped{}, mem.WrittenBy(from), mem.ReadBy(to))
	})
	return &MultiReader{id: p.ID(), n: p.N(), told: told}
}

// Write tells each reader the value, with the next timestamp.
func (r *MultiReader) Write(v int) {
	r.last = stamped{r.last.ts + 1, v}
	r.tellReaders()
}

// Read takes the newest value that anybody has told it, and tells the other readers before it returns.
func (r *MultiReader) Read() int {
	r.listen()
	r.tellReaders()
	return r.last.value
}

func (r *MultiReader) listen() {
	for from := range r.n {
		if from != r.id {
			r.last = newer(r.last, r.told.At(from, r.id).Read())
		}
	}
}

func (r *MultiReader) tellReaders() {
	for to := 1; to < r.n; to++ {
		if to != r.id {
			r.told.At(r.id, to).Write(r.last)
		}
	}
}

// NoWriteBack is broken: a reader can return a new value that the next reader has not heard of.
type NoWriteBack struct{ *MultiReader }

// NewNoWriteBack returns a NoWriteBack.
func NewNoWriteBack(p *mem.Process) NoWriteBack { return NoWriteBack{NewMultiReader(p)} }

// Read remembers the newest value, but tells nobody.
func (r NoWriteBack) Read() int {
	r.listen()
	return r.last.value
}
