package trace

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Code is whose code a goroutine is in.
type Code uint8

// The kinds of code.
const (
	NoUserCode Code = iota // only the standard library's, or foxgo's
	TestCode
	CodeUnderTest
)

// CodeOf returns whose is the innermost user's frame of a task that is neither running nor done.
func CodeOf(t *sched.Task) Code {
	var s symbols
	switch stack := s.stackOf(t).frames; {
	case len(stack) == 0:
		return NoUserCode
	case files.OfTests(stack[0].File):
		return TestCode
	}
	return CodeUnderTest
}

// AwaitsInput reports whether a blocked task reads from a connection or a pipe.
func AwaitsInput(t *sched.Task) bool {
	var s symbols
	return slices.ContainsFunc(s.stackOf(t).standard, func(f report.Frame) bool {
		return slices.Contains([]string{"net.(*pipe).Read", "io.(*PipeReader).Read", "internal/poll.(*FD).Read"}, f.Func)
	})
}

// Here returns the innermost user's frame on the caller's stack.
func Here() (file string, line int) {
	var s symbols
	if stack := s.here().frames; len(stack) > 0 {
		return stack[0].File, stack[0].Line
	}
	return "", 0
}

// TypeOf returns the type that an Access describes.
func TypeOf(descriptor unsafe.Pointer) reflect.Type { return typeOf(descriptor) }

// StartedByTest reports whether the outermost user's frame of a task that is
// neither running nor done is a test's.
func StartedByTest(t *sched.Task) bool {
	if t.State == sched.Done {
		return false
	}
	var s symbols
	stack := s.stackOf(t).frames
	return len(stack) > 0 && files.OfTests(stack[len(stack)-1].File)
}
