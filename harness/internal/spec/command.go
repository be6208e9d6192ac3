package spec

import (
	"errors"
	"fmt"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Command is one operation. Its optional functions are nil if not given.
type Command struct {
	Name       string
	Weight     int
	Arg        *rapid.Generator[any] // nil if it takes none
	Run, Model func(target, arg any) any
	When       func(model, arg any) bool
	Blocks     func(model, arg any) bool
	Allows     func(model, arg, got any) bool
	Check      func(got, want any) bool
	Unknown    func(result any) bool
	MayFail    func(result any) bool
	Key        func(arg any) string
	Role       string

	HasResult       bool
	ImmutableResult bool
	Idempotent      bool
	Referenced      bool // its results are arguments
	Waits           bool // its model may block
	Panics          bool // a panic is a result
	Weak            bool // its result is compared only if it overlaps nothing
	Exclusive       bool // it is never in a branch

	Method *Method // nil if the command is written by hand
}

// A Method is what is known of a command that was made from a method.
type Method struct {
	// Learnt says that the system is its own model, so that whatever the method
	// does in a sequential program is its specification.
	Learnt bool
	// Failed, if the last result can say so, reports whether a call failed.
	Failed func(result any) bool
	// Tries says that it may fail, without effect, when it overlaps another call.
	Tries bool
	// TakesPeer says that an argument is another system.
	TakesPeer bool
	// Accept checks arguments that were given by hand, and converts them.
	Accept func(args []any) (value.Tuple, error)
	// Source returns the Go source of a call's arguments, or false if there is none.
	Source func(arg any) (string, bool)
	// Results is the number of results in its signature.
	Results int

	Note    string // for the user, such as why it is left out
	Mistake string // unless the command is replaced or left out
}

// Learnt reports whether the command is specified by what it does in sequential programs.
func (c *Command) Learnt() bool { return c.Method != nil && c.Method.Learnt }

// MayWait reports whether the model itself shows when a call waits, by waiting.
func (c *Command) MayWait() bool { return c.Waits || c.Learnt() && c.Blocks == nil }

// Call runs the command's function f, for the system or the model.
func (c *Command) Call(f func(target, arg any) any, target, arg any) (result any) {
	if c.Panics {
		defer func() {
			if r := recover(); r != nil {
				result = value.Panic{Text: fmt.Sprint(r)}
			}
		}()
	}
	return f(target, arg)
}

// Snapshot returns a result as it is now, whatever later calls do to it.
func (c *Command) Snapshot(result any) any {
	if c.ImmutableResult {
		return result
	}
	return value.Copy(result)
}

// Shows reports whether a call has a result to print.
func (c *Command) Shows(result any) bool { return c.HasResult || panicked(result) }

func panicked(result any) bool {
	_, is := result.(value.Panic)
	return is
}

// Says applies one of the command's tests of a result, which is named for mistakes.
func (c *Command) Says(name string, test func(result any) bool, result any) bool {
	if test == nil || panicked(result) {
		return false
	}
	defer Blame("the "+name+" function of %s", c.Name)
	return test(result)
}

// Accepts reports whether the system may return got where the model returns want.
func (c *Command) Accepts(got, want any, habit Habit) bool {
	switch {
	case panicked(got) || panicked(want):
		return panicked(got) == panicked(want)
	case c.Check != nil:
		defer Blame("the Check function of %s", c.Name)
		return c.Check(got, want)
	case !c.HasResult:
		return true
	}
	gots, several := got.(value.Tuple)
	if !several {
		return Exactly.same(got, want)
	}
	for i, part := range want.(value.Tuple) {
		if !habit.Comparison(i).same(gots[i], part) {
			return false
		}
	}
	return true
}

// Compares reports whether there is anything to compare in a result.
func (c *Command) Compares(result any, habit Habit) bool {
	parts, several := result.(value.Tuple)
	if !several || c.Check != nil {
		return c.HasResult || c.Panics
	}
	for i, part := range parts {
		if text, complete := value.Append(nil, value.Tuple{part}); habit.Comparison(i) != Never && complete && len(text) > 0 {
			return true
		}
	}
	return false
}

// A Comparison is how one part of a result is compared. The later ones ask less.
type Comparison uint8

// The comparisons.
const (
	Exactly Comparison = iota
	Unordered
	Never
)

func (c Comparison) same(got, want any) bool {
	if got, ok := got.(error); ok {
		if want, ok := want.(error); ok && errors.Is(got, want) {
			return true
		}
	}
	switch c {
	case Exactly:
		return value.Show(got) == value.Show(want)
	case Unordered:
		return value.ShowUnordered(got) == value.ShowUnordered(want)
	}
	return true
}
