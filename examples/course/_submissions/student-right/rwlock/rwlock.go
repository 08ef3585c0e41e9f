// Package rwlock prefers writers: new readers wait while a writer does.
package rwlock

import "homework/monitor"

type RWLock struct {
	monitor.Monitor
	changed          monitor.Condition
	readers, writers int // writers counts those that wait too
	writing          bool
}

func New() *RWLock {
	l := &RWLock{}
	l.changed = l.NewCondition()
	return l
}

func (l *RWLock) RLock() {
	l.Enter()
	defer l.Leave()
	for l.writers > 0 {
		l.changed.Wait()
	}
	l.readers++
}

func (l *RWLock) RUnlock() {
	l.Enter()
	defer l.Leave()
	l.readers--
	l.changed.Broadcast()
}

func (l *RWLock) Lock() {
	l.Enter()
	defer l.Leave()
	l.writers++
	for l.writing || l.readers > 0 {
		l.changed.Wait()
	}
	l.writing = true
}

func (l *RWLock) Unlock() {
	l.Enter()
	defer l.Leave()
	l.writers, l.writing = l.writers-1, false
	l.changed.Broadcast()
}
