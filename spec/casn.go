package spec

import "slices"

// CASn is a memory of integers, all 0 at first, with a compare-and-swap of several at once.
//
//	CASn(addresses, old, new []int) bool
//	Read(address int) int
var CASn = builtin(New("casn", []int(nil),
	Op("CASn", func(memory []int, c casn) ([]int, bool) {
		for i, address := range c.Addresses {
			if word(memory, address) != word(c.Old, i) {
				return memory, false
			}
		}
		next := slices.Clone(memory)
		for i, address := range c.Addresses {
			next = append(next, make([]int, max(0, address+1-len(next)))...)
			next[address] = word(c.New, i)
		}
		return withoutTrailingZeros(next), true
	}).With(OneOf(
		casn{[]int{0}, []int{0}, []int{1}},
		casn{[]int{1}, []int{0}, []int{1}},
		casn{[]int{0}, []int{1}, []int{0}},
		casn{[]int{0, 1}, []int{0, 0}, []int{1, 1}},
		casn{[]int{1, 0}, []int{0, 0}, []int{2, 1}},
		casn{[]int{0, 1}, []int{1, 0}, []int{2, 2}},
		casn{[]int{1, 0}, []int{1, 1}, []int{0, 0}},
	)),
	Op("Read", func(memory []int, address int) ([]int, int) {
		return memory, word(memory, address)
	}).With(Range(0, 1)).ReadOnly(),
))

type casn struct{ Addresses, Old, New []int }

func word(memory []int, address int) int {
	if address >= len(memory) {
		return 0
	}
	return memory[address]
}
