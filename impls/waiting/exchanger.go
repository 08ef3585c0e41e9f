package waiting

import (
	"fmt"

	"github.com/interleave/interleave/harness/mem"
	"github.com/interleave/interleave/spec"
)

// Exchange is the task in which two processes each get the other's value. One that is alone waits.
var Exchange = spec.NewWaitingTask("exchange", "Exchange", spec.Fresh(),
	func(run spec.Run[int, int], _ spec.TaskCall[int, int]) bool { return len(run.Calls) < 2 },
	spec.Condition[int, int]{Name: "swapped", Broken: func(run spec.Run[int, int]) string {
		for i, call := range run.Calls {
			if call.Done && (len(run.Calls) != 2 || call.Output != run.Calls[1-i].Input) {
				return fmt.Sprintf("p%d got %d, which the other process had not offered.", call.Process, call.Output)
			}
		}
		return ""
	}},
)

const nothing = 0

// Exchanger lets two processes swap positive values, once.
type Exchanger struct{ mine, theirs mem.Register[int] }

// NewExchanger returns an Exchanger.
func NewExchanger(p *mem.Process) Exchanger {
	offers := mem.NewSingleWriterRegisters(p, "offer", nothing)
	return Exchanger{offers.At(p.ID()), offers.At(1 - p.ID())}
}

// Exchange offers a value, and waits for the other's.
func (e Exchanger) Exchange(v int) int {
	e.mine.Write(v)
	return e.awaitOffer()
}

func (e Exchanger) awaitOffer() int {
	for {
		v := e.theirs.Read()
		if v != nothing {
			return v
		}
	}
}

// Withdrawing is broken: the first to leave can take its offer back before the other has seen it.
type Withdrawing struct{ Exchanger }

// NewWithdrawing returns a Withdrawing.
func NewWithdrawing(p *mem.Process) Withdrawing { return Withdrawing{NewExchanger(p)} }

// Exchange clears its register as it leaves.
func (e Withdrawing) Exchange(v int) int {
	got := e.Exchanger.Exchange(v)
	e.mine.Write(nothing)
	return got
}
