// Package subjects holds counters that are each wrong in a way that needs one part of the model of Go.
// The replays beside it name its lines and its steps: never change a file of it.
package subjects

import "os"

// Counter is what they all are.
type Counter interface {
	Increment()
	Read() int
}

// All holds their constructors, by the names of their replays.
var All = map[string]func() Counter{
	"mutex":      func() Counter { return new(mutexCounter) },
	"rwmutex":    func() Counter { return new(rwCounter) },
	"cond":       newCondCounter,
	"waitgroup":  func() Counter { return new(groupCounter) },
	"once":       func() Counter { return new(onceCounter) },
	"deadlock":   func() Counter { return new(twoLocks) },
	"buffered":   newBuffered,
	"unbuffered": newServed,
	"select":     newSelecting,
	"panic":      func() Counter { return &closing{changed: make(chan struct{})} },
	"timer":      func() Counter { return &timed{turn: make(chan struct{}, 1)} },
	"afterfunc":  func() Counter { return new(deferred) },
	"context":    func() Counter { return &impatient{turn: make(chan struct{}, 1)} },
	"pool":       newPooled,
	"random":     func() Counter { return new(striped) },
	"maporder":   newOrdered,
	"syncmap":    func() Counter { return new(mapped) },
	"atomic":     func() Counter { return new(swapping) },
	"spin":       func() Counter { return new(spinning) },
	"livelock":   func() Counter { return new(polite) },
	"race":       func() Counter { return new(counting) },
	"racewrong":  func() Counter { return new(unguarded) },
	"racewaived": func() Counter { return new(unguarded) },
}

var chosen = All[os.Getenv("SUBJECT")]

// New returns the counter that the variable SUBJECT names, so that one build serves for all.
func New() Counter { return chosen() }
