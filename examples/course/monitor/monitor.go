// Package monitor is the instructor's helper code: a lock with conditions, whose signals are only hints.
package monitor

import "sync"

// Monitor lets one goroutine in at a time. The zero Monitor is ready for use.
type Monitor struct{ mutex sync.Mutex }

// Enter waits until nobody else is inside.
func (m *Monitor) Enter() { m.mutex.Lock() }

// Leave lets the next goroutine in.
func (m *Monitor) Leave() { m.mutex.Unlock() }

// Condition is something to wait for inside a monitor, with the methods Wait, Signal and Broadcast.
type Condition = *sync.Cond

// NewCondition returns a condition of the monitor.
func (m *Monitor) NewCondition() Condition { return sync.NewCond(&m.mutex) }
