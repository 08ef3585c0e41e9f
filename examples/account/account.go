// Package account is an example of an object that is checked against a specification of your own.
package account

import "github.com/interleave/interleave/harness/mem"

// Account is a bank account that is never overdrawn.
type Account struct{ balance mem.CAS[int] }

// New returns one process's view of the account.
func New(p *mem.Process) *Account { return &Account{mem.NewCAS(p, "balance", 0)} }

// Deposit adds to the balance.
func (a *Account) Deposit(amount int) { a.change(amount) }

// Withdraw takes from the balance, and reports whether there was enough.
func (a *Account) Withdraw(amount int) bool { return a.change(-amount) }

// Balance returns the balance.
func (a *Account) Balance() int { return a.balance.Read() }

func (a *Account) change(by int) bool {
	for {
		old := a.balance.Read()
		if old+by < 0 {
			return false
		}
		if a.balance.CAS(old, old+by) {
			return true
		}
	}
}
