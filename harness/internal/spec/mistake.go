package spec

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
)

// A Mistake is a fault of the machine, not of the system. It travels as a
// panic from wherever the model is run to the nearest [Catch].
type Mistake struct{ Text string }

// Mistakef returns a mistake with a formatted text.
func Mistakef(format string, args ...any) *Mistake {
	return &Mistake{Text: fmt.Sprintf(format, args...)}
}

// Catch calls f, and returns the mistake that ended it or nil.
func Catch(f func()) (mistake *Mistake) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Mistake:
			mistake = r
		default:
			panic(r)
		}
	}()
	f()
	return nil
}

// Blame, when deferred, turns a panic into a mistake of the named part of the machine.
func Blame(format, name string) {
	if r := recover(); r != nil {
		panic(blame(fmt.Sprintf(format, name), r))
	}
}

func blame(part string, r any) *Mistake {
	if mistake, ok := r.(*Mistake); ok {
		return mistake
	}
	return Mistakef("%s panicked at %s: %v", part, PanicSite(), r)
}

// PanicSite returns the file and line that raised the current panic, or that
// called the part of Go or of rapid that did.
func PanicSite() string {
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for panicking, more := false, true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		switch {
		case f.Function == "runtime.gopanic" || f.Function == "runtime.Goexit":
			panicking = true
		case panicking && !isPlumbing(f.Function):
			return fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line)
		}
	}
	return "an unknown place"
}

func isPlumbing(function string) bool {
	for _, prefix := range []string{"runtime.", "internal/", "sync.", "testing.", "pgregory.net/rapid."} {
		if strings.HasPrefix(function, prefix) {
			return true
		}
	}
	return false
}
