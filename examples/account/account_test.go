package account

import (
	"testing"

	"github.com/interleave/interleave/harness"
	"github.com/interleave/interleave/spec"
)

var accountSpec = spec.New("account", 0,
	spec.Command("Deposit", func(balance, amount int) int { return balance + amount }),
	spec.Op("Withdraw", func(balance, amount int) (int, bool) {
		if amount > balance {
			return balance, false
		}
		return balance - amount, true
	}).With(spec.Range(1, 4)),
	spec.Query("Balance", func(balance int) int { return balance }),
)

func TestPropertyAccount(t *testing.T) {
	harness.Check(t, accountSpec, harness.Algorithm(New))
}
