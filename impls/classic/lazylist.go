package classic

import (
	"math"
	"sync"
	"sync/atomic"
)

// LazyList is the sorted set of Heller, Herlihy, Luchangco, Moir, Scherer and Shavit. It searches without
// locks, then locks two nodes and makes sure that they are still neighbours in the list. A node is marked
// before it is unlinked.
type LazyList struct {
	head  *entry
	valid func(before, at *entry) bool
}

type entry struct {
	sync.Mutex
	key    int
	marked atomic.Bool
	next   atomic.Pointer[entry]
}

// NewLazyList returns an empty set, for any keys but the least and the greatest int.
func NewLazyList() *LazyList {
	return newLazyList(func(before, at *entry) bool {
		return !before.marked.Load() && !at.marked.Load() && before.next.Load() == at
	})
}

// NewUnmarkedList returns a broken set: it does not look at the marks when it validates. A node that has been
// unlinked still points to its successor, so a key can be added behind it, and is lost.
func NewUnmarkedList() *LazyList {
	return newLazyList(func(before, at *entry) bool { return before.next.Load() == at })
}

func newLazyList(valid func(before, at *entry) bool) *LazyList {
	l := &LazyList{head: &entry{key: math.MinInt}, valid: valid}
	l.head.next.Store(&entry{key: math.MaxInt})
	return l
}

// find returns the first node whose key is not less than k, and the one before it.
func (l *LazyList) find(k int) (before, at *entry) {
	for before, at = l.head, l.head.next.Load(); at.key < k; {
		before, at = at, at.next.Load()
	}
	return before, at
}

// lock is find, with both nodes locked and valid.
func (l *LazyList) lock(k int) (before, at *entry) {
	for {
		before, at = l.find(k)
		before.Lock()
		at.Lock()
		if l.valid(before, at) {
			return before, at
		}
		at.Unlock()
		before.Unlock()
	}
}

// Add adds k, and reports whether it was missing.
func (l *LazyList) Add(k int) bool {
	before, at := l.lock(k)
	defer before.Unlock()
	defer at.Unlock()
	if at.key == k {
		return false
	}
	added := &entry{key: k}
	added.next.Store(at)
	before.next.Store(added)
	return true
}

// Remove removes k, and reports whether it was there.
func (l *LazyList) Remove(k int) bool {
	before, at := l.lock(k)
	defer before.Unlock()
	defer at.Unlock()
	if at.key != k {
		return false
	}
	at.marked.Store(true)
	before.next.Store(at.next.Load())
	return true
}

// Contains reports whether k is there. It takes no lock.
func (l *LazyList) Contains(k int) bool {
	_, at := l.find(k)
	return at.key == k && !at.marked.Load()
}
