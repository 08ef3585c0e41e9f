package mem

import "github.com/interleave/interleave/harness/internal/engine/memory"

// Array is an array of base objects, or of algorithms, that grows on demand. Indexing is no step.
type Array[E any] struct {
	scope *memory.Process
	build func(p *Process, i int) E
	built *memory.Cache[E]
}

// NewArray declares an array. Its element i is what build returns; the names that build declares go
// under name[i], and the empty name is name[i] itself.
func NewArray[E any](p *Process, name string, build func(p *Process, i int) E) Array[E] {
	scope := p.inner().Scope(name)
	return Array[E]{scope, build, memory.NewCache[E](scope)}
}

// At returns the element with index i, from 0 to 1,048,575.
func (a Array[E]) At(i int) E {
	if a.built == nil {
		panic("an array is used that was never declared: set the field in the constructor")
	}
	return a.built.At(a.scope, i, func(p *memory.Process) E { return a.build((*Process)(p), i) })
}

// RegisterArray is an array of atomic registers that grows on demand.
type RegisterArray[T any] struct {
	scope   *memory.Process
	initial T
	owned   bool
}

// NewRegisters declares an array of atomic registers that all may read and write.
func NewRegisters[T any](p *Process, name string, initial T) RegisterArray[T] {
	return RegisterArray[T]{p.inner().Scope(name), initial, false}
}

// NewSingleWriterRegisters declares an array of atomic registers in which only process i may write
// register i.
func NewSingleWriterRegisters[T any](p *Process, name string, initial T) RegisterArray[T] {
	return RegisterArray[T]{p.inner().Scope(name), initial, true}
}

// At returns the register with index i, from 0 to 1,048,575.
func (a RegisterArray[T]) At(i int) Register[T] {
	if a.scope == nil {
		panic("an array is used that was never declared: set the field in the constructor")
	}
	if a.owned {
		return NewRegister((*Process)(a.scope.Item(i)), "", a.initial, WrittenBy(i))
	}
	return NewRegister((*Process)(a.scope.Item(i)), "", a.initial)
}

// Grid is an [Array] in two dimensions.
type Grid[E any] struct {
	scope *memory.Process
	build func(p *Process, x, y int) E
	rows  *memory.Cache[*memory.Cache[E]]
}

// NewGrid declares a grid. The names that build declares go under name[x][y].
func NewGrid[E any](p *Process, name string, build func(p *Process, x, y int) E) Grid[E] {
	scope := p.inner().Scope(name)
	return Grid[E]{scope, build, memory.NewCache[*memory.Cache[E]](scope)}
}

// At returns the element at x, y.
func (g Grid[E]) At(x, y int) E {
	if g.rows == nil {
		panic("an array is used that was never declared: set the field in the constructor")
	}
	row := g.rows.At(g.scope, x, func(p *memory.Process) *memory.Cache[E] { return memory.NewCache[E](p) })
	return row.At(g.scope.Item(x), y, func(p *memory.Process) E { return g.build((*Process)(p), x, y) })
}
