package value

import (
	"context"
	"reflect"
)

// A drawn argument is plain data, so that it can be printed, ordered and used
// in many executions. What exists only in an execution is drawn as a stand-in,
// which [Bind] replaces: a reference, a [Context] or a [Peer].

// A Context stands for the context of a call.
type Context struct{ context.Context }

// A Peer stands for a system: 0 for the first of an execution, 1 for the second.
type Peer uint8

// Name returns what reports call the system.
func (p Peer) Name() string { return string(rune('a' + p)) }

// A Binding is what the stand-ins of one call stand for.
type Binding struct {
	Result  func(RefID) any
	Context context.Context // if nil, context.Background
	System  func(Peer) any
}

// Bind is like [Copy], and replaces the stand-ins.
func Bind(v any, b Binding) any {
	if v == nil {
		return nil
	}
	if b.Context == nil {
		b.Context = context.Background()
	}
	c := copier{binding: &b}
	return c.copy(reflect.ValueOf(v)).Interface()
}

// A Callback describes a function that is passed to a method, and that always
// returns the same values.
type Callback struct{ Returns Tuple }

// Visits are the values that an iterator yielded, or the arguments of each call
// of a callback.
type Visits []any

// A Visit is an element of [Visits] that has several values, or none.
type Visit []any

// Changes are the arguments that a method changed, as it left them.
type Changes []any

// A Panic is the result of a command that panicked, where that is allowed.
type Panic struct{ Text string }

var (
	contextType  = reflect.TypeFor[Context]()
	peerType     = reflect.TypeFor[Peer]()
	callbackType = reflect.TypeFor[Callback]()
	visitType    = reflect.TypeFor[Visit]()
	changesType  = reflect.TypeFor[Changes]()
	panicType    = reflect.TypeFor[Panic]()
)
