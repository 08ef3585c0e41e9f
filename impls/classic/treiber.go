// Package classic has well-known concurrent objects in plain Go, each with a twin that has one well-known
// mistake. They import nothing of the harness. Run their tests with `interleave test`.
package classic

import (
	"sync"
	"sync/atomic"
)

// Stack is Treiber's lock-free stack. The garbage collector keeps a node from being used again while any
// goroutine can see it, so an unchanged top means an unchanged successor.
type Stack struct{ top atomic.Pointer[node] }

// node is an item of a linked stack or queue.
type node struct {
	value int
	next  atomic.Pointer[node]
}

// Push puts v on top.
func (s *Stack) Push(v int) { s.push(&node{value: v}) }

func (s *Stack) push(n *node) {
	for {
		top := s.top.Load()
		n.next.Store(top)
		if s.top.CompareAndSwap(top, n) {
			return
		}
	}
}

// Pop takes the top item away, if there is one.
func (s *Stack) Pop() (int, bool) {
	if n := s.pop(); n != nil {
		return n.value, true
	}
	return 0, false
}

func (s *Stack) pop() *node {
	for {
		top := s.top.Load()
		if top == nil || s.top.CompareAndSwap(top, top.next.Load()) {
			return top
		}
	}
}

// ReusingStack is broken: it recycles its nodes. A slow Pop can find the same node on top again, with other
// nodes under it. That is the ABA problem.
type ReusingStack struct {
	stack Stack
	free  sync.Pool
}

// Push puts v on top.
func (s *ReusingStack) Push(v int) {
	n, ok := s.free.Get().(*node)
	if !ok {
		n = &node{}
	}
	n.value = v
	s.stack.push(n)
}

// Pop takes the top item away, if there is one.
func (s *ReusingStack) Pop() (int, bool) {
	n := s.stack.pop()
	if n == nil {
		return 0, false
	}
	defer s.free.Put(n)
	return n.value, true
}
