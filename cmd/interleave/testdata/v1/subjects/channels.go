package subjects

import "sync/atomic"

// buffered keeps its value in a channel, and puts it back between its read and its write.
type buffered struct{ cell chan int }

func newBuffered() Counter {
	c := &buffered{make(chan int, 1)}
	c.cell <- 0
	return c
}

func (c *buffered) Increment() {
	n := c.Read()
	<-c.cell
	c.cell <- n + 1
}

func (c *buffered) Read() int {
	n := <-c.cell
	c.cell <- n
	return n
}

// served has a goroutine that is told the new value, not to add one.
type served struct{ get, set chan int }

func newServed() Counter {
	c := &served{make(chan int), make(chan int)}
	go func() {
		for n := 0; ; {
			select {
			case c.get <- n:
			case n = <-c.set:
			}
		}
	}()
	return c
}

func (c *served) Increment() { c.set <- <-c.get + 1 }
func (c *served) Read() int  { return <-c.get }

// selecting may answer a read while an increment is still in the buffer.
type selecting struct {
	add chan struct{}
	ask chan chan int
}

func newSelecting() Counter {
	c := &selecting{make(chan struct{}, 4), make(chan chan int, 4)}
	go func() {
		for n := 0; ; {
			select {
			case <-c.add:
				n++
			case answer := <-c.ask:
				answer <- n
			}
		}
	}()
	return c
}

func (c *selecting) Increment() { c.add <- struct{}{} }

func (c *selecting) Read() int {
	answer := make(chan int)
	c.ask <- answer
	return <-answer
}

// closing may close its channel twice.
type closing struct {
	changed chan struct{}
	n       atomic.Int64
}

func (c *closing) Increment() {
	c.n.Add(1)
	select {
	case <-c.changed:
	default:
		close(c.changed)
	}
}

func (c *closing) Read() int { return int(c.n.Load()) }
