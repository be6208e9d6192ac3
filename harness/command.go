package harness

import (
	"reflect"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Command is an operation of a machine with model M. It takes an argument of
// type A, and has a result of type R; use a struct for several. Its methods
// return the command, so that they can be chained.
type Command[M, A, R any] struct {
	machine *spec.Machine
	spec    *spec.Command
}

// None is the argument or the result of a command that has none.
type None struct{}

// Do adds a command without an argument or a result. It calls run on the system
// and model on the model. In a machine without a model, model is nil. The command
// replaces any method of the same name.
func Do[S, M any](m *Machine[S, M], name string, run func(S), model func(M)) *Command[M, None, None] {
	return add[M, None, None](&m.spec, name, nil, eraseDo(run), eraseDo(model))
}

// DoWith is like [Do], for a command whose argument is drawn from arg.
func DoWith[S, M, A any](m *Machine[S, M], name string, arg *rapid.Generator[A], run func(S, A), model func(M, A)) *Command[M, A, None] {
	return add[M, A, None](&m.spec, name, arg, eraseDoWith(run), eraseDoWith(model))
}

// Call is like [Do], for a command with a result. The system's must equal the model's.
func Call[S, M, R any](m *Machine[S, M], name string, run func(S) R, model func(M) R) *Command[M, None, R] {
	return add[M, None, R](&m.spec, name, nil, eraseCall(run), eraseCall(model))
}

// CallWith is like [Call], for a command whose argument is drawn from arg.
func CallWith[S, M, A, R any](m *Machine[S, M], name string, arg *rapid.Generator[A], run func(S, A) R, model func(M, A) R) *Command[M, A, R] {
	return add[M, A, R](&m.spec, name, arg, eraseCallWith(run), eraseCallWith(model))
}

func add[M, A, R any](m *spec.Machine, name string, arg *rapid.Generator[A], run, model erased) *Command[M, A, R] {
	none := reflect.TypeFor[None]()
	c := &spec.Command{
		Name: name, Weight: 1, Run: run, Model: model,
		HasResult: reflect.TypeFor[R]() != none, ImmutableResult: value.Immutable(reflect.TypeFor[R]()),
	}
	if arg != nil {
		c.Arg = arg.AsAny()
	}
	if model == nil && m.OwnModel {
		c.Model = run
	}
	switch {
	case name == "":
		m.Mistakef("command %d has no name", len(m.Commands)+1)
	case run == nil:
		m.Mistakef("%s has no function to run on the system", name)
	case c.Model == nil:
		m.Mistakef("%s has no function to run on the model; only a machine without a model may leave it out", name)
	case arg == nil && reflect.TypeFor[A]() != none:
		m.Mistakef("%s has no generator for its argument", name)
	}
	m.Add(c)
	return &Command[M, A, R]{m, c}
}

// Weight sets how often the command is chosen, relative to the others. The
// default is 1, and 0 leaves it out.
func (c *Command[M, A, R]) Weight(n int) *Command[M, A, R] {
	c.spec.Weight = n
	if method := c.spec.Method; method != nil && (n == 0 || c.spec.Run != nil) {
		method.Note = ""
	}
	return c
}

// When sets the precondition. A call is put in a program only where it holds in
// every interleaving. It must not change the model.
func (c *Command[M, A, R]) When(holds func(M, A) bool) *Command[M, A, R] {
	c.spec.When = erasePredicate(holds)
	return c
}

// Blocks says when the command waits, as Take does on an empty queue. The
// model's function is not called in such a state. A call may stay blocked for
// ever if blocks holds in the final state; any other stuck call is a deadlock.
func (c *Command[M, A, R]) Blocks(blocks func(M, A) bool) *Command[M, A, R] {
	c.spec.Blocks = erasePredicate(blocks)
	return c
}

// Waits declares that the model's function may itself block, as on a channel,
// until a later call releases it. That specifies commands that complete together,
// such as a send and a receive without a buffer. It needs the scheduler.
func (c *Command[M, A, R]) Waits() *Command[M, A, R] {
	c.spec.Waits = true
	return c
}

// Allows lets the model see the system's result, where several are right. It
// takes the place of the model's function when a history is judged: it reports
// whether the result is possible, and if so changes the model to match. The
// model's function still supplies one outcome while programs are generated.
func (c *Command[M, A, R]) Allows(allows func(model M, arg A, got R) bool) *Command[M, A, R] {
	c.spec.Allows = nil
	if allows != nil {
		c.spec.Allows = func(model, arg, got any) bool { return allows(as[M](model), as[A](arg), as[R](got)) }
	}
	return c
}

// MayFail says which results are failures that can happen in any state, and that
// have no effect. If the command is a method with a context, some of its calls
// are then cancelled; see [Contexts].
func (c *Command[M, A, R]) MayFail(failed func(R) bool) *Command[M, A, R] {
	c.spec.MayFail = eraseTest(failed)
	return c
}

// Panics makes a panic a result like any other. It matches any panic of the
// model's function, and the program goes on.
func (c *Command[M, A, R]) Panics() *Command[M, A, R] {
	c.spec.Panics = true
	return c
}

// Weak asks less of a command such as Len or Range: its result is compared only
// when no other call overlaps it.
func (c *Command[M, A, R]) Weak() *Command[M, A, R] {
	c.spec.Weak = true
	return c
}

// Role gives the command a role, such as "producer". Calls with the same role
// never overlap: only one branch of a round has them.
func (c *Command[M, A, R]) Role(name string) *Command[M, A, R] {
	c.spec.Role = name
	return c
}

// Exclusive keeps the command out of the branches, so that it overlaps nothing.
func (c *Command[M, A, R]) Exclusive() *Command[M, A, R] {
	c.spec.Exclusive = true
	return c
}

// Check replaces the comparison of the system's result with the model's.
func (c *Command[M, A, R]) Check(accept func(got, want R) bool) *Command[M, A, R] {
	c.spec.Check = erasePredicate(accept)
	return c
}

// Unknown says which results, such as a timeout, leave the outcome unknown. Such
// a call may take effect at any time after it began, or never. A program stops
// short of a call that needs its result.
func (c *Command[M, A, R]) Unknown(unknown func(R) bool) *Command[M, A, R] {
	c.spec.Unknown = eraseTest(unknown)
	return c
}

// Idempotent declares that repeating a call has no further effect, on the system
// or on the model. Programs then repeat it now and then, as a client that
// retries would. See [Stutter].
func (c *Command[M, A, R]) Idempotent() *Command[M, A, R] {
	c.spec.Idempotent = true
	return c
}

// Key declares that a call concerns only the part of the state that key names.
// A program in which every call has a key is checked one key at a time, which
// keeps long programs cheap to check.
func (c *Command[M, A, R]) Key(key func(A) string) *Command[M, A, R] {
	c.spec.Key = func(arg any) string { return key(as[A](arg)) }
	return c
}

// An erased is a command's function without its types. It is nil if the function is.
type erased = func(target, arg any) any

func eraseDo[T any](f func(T)) erased {
	if f == nil {
		return nil
	}
	return func(target, _ any) any { f(as[T](target)); return nil }
}

func eraseDoWith[T, A any](f func(T, A)) erased {
	if f == nil {
		return nil
	}
	return func(target, arg any) any { f(as[T](target), as[A](arg)); return nil }
}

func eraseCall[T, R any](f func(T) R) erased {
	if f == nil {
		return nil
	}
	return func(target, _ any) any { return f(as[T](target)) }
}

func eraseCallWith[T, A, R any](f func(T, A) R) erased {
	if f == nil {
		return nil
	}
	return func(target, arg any) any { return f(as[T](target), as[A](arg)) }
}

func eraseTest[R any](f func(R) bool) func(result any) bool {
	if f == nil {
		return nil
	}
	return func(result any) bool { return f(as[R](result)) }
}

func erasePredicate[X, Y any](f func(X, Y) bool) func(x, y any) bool {
	if f == nil {
		return nil
	}
	return func(x, y any) bool { return f(as[X](x), as[Y](y)) }
}
