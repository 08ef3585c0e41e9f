package agreement

import "github.com/interleave/interleave/harness/mem"

// Copy is consensus from register-to-register copy.
type Copy struct {
	proposals
	open, passed mem.RegisterArray[bool]
}

// NewCopy returns a Copy.
func NewCopy(p *mem.Process) Copy {
	return Copy{newProposals(p), mem.NewRegisters(p, "open", true), mem.NewRegisters(p, "passed", false)}
}

// Propose tries to pass its own gate, closes the gates of all higher processes, and follows the highest
// that passed.
func (c Copy) Propose(v int) int {
	c.announce(v)
	c.passed.At(c.id).Copy(c.open.At(c.id))
	for j := c.id + 1; j < c.n; j++ {
		c.open.At(j).Write(false)
	}
	for j := c.n - 1; j >= 0; j-- {
		if c.passed.At(j).Read() {
			return c.proposalOf(j)
		}
	}
	return none
}

// Move is consensus from register-to-register move.
type Move struct {
	proposals
	token  mem.Register[bool]
	winner mem.RegisterArray[bool]
}

// NewMove returns a Move.
func NewMove(p *mem.Process) Move {
	return Move{newProposals(p), mem.NewRegister(p, "token", true), mem.NewRegisters(p, "winner", false)}
}

// Propose moves the one token into its own register, and follows whoever has it.
func (c Move) Propose(v int) int {
	c.announce(v)
	c.winner.At(c.id).Move(c.token)
	for j := range c.n {
		if c.winner.At(j).Read() {
			return c.proposalOf(j)
		}
	}
	return none
}
