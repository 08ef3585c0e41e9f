// Package rwlock is a plain mutex, so readers keep each other out.
package rwlock

import "homework/monitor"

type RWLock struct{ monitor.Monitor }

func New() *RWLock { return &RWLock{} }

func (l *RWLock) RLock()   { l.Enter() }
func (l *RWLock) RUnlock() { l.Leave() }
func (l *RWLock) Lock()    { l.Enter() }
func (l *RWLock) Unlock()  { l.Leave() }
