package bank

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

// A transfer refers to accounts that earlier commands opened. The bank gets its
// own identifiers for them, and the ledger gets the ledger's.
type transfer struct {
	id       int
	from, to harness.Ref[Account]
	amount   int
}

// ledger is the model.
type ledger struct {
	balances map[Account]int
	done     map[int]bool
}

func newLedger() *ledger { return &ledger{map[Account]int{}, map[int]bool{}} }

func (l *ledger) open() Account {
	account := Account(fmt.Sprint(len(l.balances)))
	l.balances[account] = Bonus
	return account
}

func (l *ledger) transfer(t transfer) error {
	if l.done[t.id] {
		return nil
	}
	if l.balances[t.from.Value] < t.amount {
		return ErrFunds
	}
	l.balances[t.from.Value] -= t.amount
	l.balances[t.to.Value] += t.amount
	l.done[t.id] = true
	return nil
}

func check(t *testing.T, system func(*harness.Env) Bank) {
	m := harness.NewWithModel(system, newLedger)

	accounts := harness.Call(m, "Open", Bank.Open, (*ledger).open).
		Check(func(got, _ Account) bool { return got != "" }).
		Refs()

	harness.CallWith(m, "Balance", accounts,
		func(b Bank, account harness.Ref[Account]) int { return b.Balance(account.Value) },
		func(l *ledger, account harness.Ref[Account]) int { return l.balances[account.Value] })

	transfers := rapid.Custom(func(t *rapid.T) transfer {
		return transfer{
			id:     rapid.IntRange(1, 9).Draw(t, "id"),
			from:   accounts.Draw(t, "from"),
			to:     accounts.Draw(t, "to"),
			amount: rapid.SampledFrom([]int{Bonus, Bonus / 2}).Draw(t, "amount"),
		}
	})
	harness.CallWith(m, "Transfer", transfers,
		func(b Bank, t transfer) error { return b.Transfer(t.id, t.from.Value, t.to.Value, t.amount) },
		(*ledger).transfer).
		When(func(_ *ledger, t transfer) bool { return t.from != t.to }).
		Idempotent().
		Weight(4)

	m.Invariant("the books balance", func(b Bank) error {
		total, statement := 0, b.Statement()
		for _, balance := range statement {
			if balance < 0 {
				return fmt.Errorf("an account holds %d", balance)
			}
			total += balance
		}
		if total != Bonus*len(statement) {
			return fmt.Errorf("%d accounts hold %d", len(statement), total)
		}
		return nil
	})
	m.Check(t, harness.Prefix(2, 4))
}

func TestBuggy(t *testing.T) { check(t, func(*harness.Env) Bank { return NewBuggy() }) }

func TestFixed(t *testing.T) { check(t, func(*harness.Env) Bank { return NewFixed() }) }
