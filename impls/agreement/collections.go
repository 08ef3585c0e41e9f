package agreement

import "github.com/interleave/interleave/harness/mem"

// Stack is consensus for two processes, from a stack. With three, a loser cannot tell who won.
type Stack struct {
	proposals
	tickets mem.Stack[string]
}

// NewStack returns a Stack.
func NewStack(p *mem.Process) Stack {
	return Stack{newProposals(p), mem.NewStack(p, "stack", "lose", "win")}
}

// Propose pops a ticket. A loser takes the first proposal that it finds of another process.
func (c Stack) Propose(v int) int {
	c.announce(v)
	if ticket, _ := c.tickets.Pop(); ticket == "win" {
		return v
	}
	for j := range c.n {
		if j != c.id {
			if other := c.proposalOf(j); other != none {
				return other
			}
		}
	}
	return none
}

// PeekQueue is consensus from a queue with peek.
type PeekQueue struct {
	proposals
	queue mem.Queue[int]
}

// NewPeekQueue returns a PeekQueue.
func NewPeekQueue(p *mem.Process) PeekQueue {
	return PeekQueue{newProposals(p), mem.NewQueue[int](p, "queue")}
}

// Propose joins the queue, and follows whoever is at its head.
func (c PeekQueue) Propose(v int) int {
	c.announce(v)
	c.queue.Enqueue(c.id)
	winner, _ := c.queue.Peek()
	return c.proposalOf(winner)
}
