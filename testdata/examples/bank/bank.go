// Package bank has a bank that two transfers at once can overdraw, and one that
// they cannot.
package bank

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
)

// Bonus is the balance of a new account.
const Bonus = 100

// ErrFunds refuses a transfer of more than the account holds.
var ErrFunds = errors.New("insufficient funds")

// An Account is an identifier of the bank's choosing.
type Account string

// A Bank keeps accounts.
type Bank interface {
	Open() Account
	Balance(Account) int
	Statement() map[Account]int
	// Transfer moves money. A request that has been carried out is not carried
	// out again, so a client may repeat it.
	Transfer(request int, from, to Account, amount int) error
}

// Fixed checks the balance and moves the money under one lock.
type Fixed struct {
	mu       sync.Mutex
	balances map[Account]int
	done     map[int]bool
}

// NewFixed returns a bank without accounts.
func NewFixed() *Fixed { return &Fixed{balances: map[Account]int{}, done: map[int]bool{}} }

// Open makes an account.
func (b *Fixed) Open() Account {
	account := Account(fmt.Sprintf("%012x", rand.Uint64N(1<<48)))
	b.mu.Lock()
	defer b.mu.Unlock()
	b.balances[account] = Bonus
	return account
}

// Balance returns what an account holds.
func (b *Fixed) Balance(account Account) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.balances[account]
}

// Statement returns every balance.
func (b *Fixed) Statement() map[Account]int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.balances)
}

// Transfer moves money.
func (b *Fixed) Transfer(request int, from, to Account, amount int) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.move(request, from, to, amount, b.balances[from])
}

func (b *Fixed) move(request int, from, to Account, amount, available int) error {
	if b.done[request] {
		return nil
	}
	if available < amount {
		return ErrFunds
	}
	b.balances[from] -= amount
	b.balances[to] += amount
	b.done[request] = true
	return nil
}

// Buggy reads the balance before it takes the lock.
type Buggy struct{ *Fixed }

// NewBuggy returns a bank without accounts.
func NewBuggy() Buggy { return Buggy{NewFixed()} }

// Transfer moves money.
func (b Buggy) Transfer(request int, from, to Account, amount int) error {
	available := b.Balance(from)
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.move(request, from, to, amount, available)
}
