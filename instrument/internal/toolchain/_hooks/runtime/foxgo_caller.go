package runtime

// Who has called a hooked operation.

import (
	"internal/goarch"
	"internal/stringslite"
	"unsafe"
)

// A foxCallerInfo describes the function that has called an operation.
type foxCallerInfo struct {
	// function is a hash of its name, which lasts from one build to the next. It
	// is 0 for machinery, whose operations are no yields.
	function uint32
	inTest   bool // it is in a test file, or in foxgo's library
}

// foxCallers remembers the answers by the return addresses that decide them. A
// key has several places, or two that every execution needs would evict each other.
var foxCallers [2048][4]struct {
	key  uintptr
	info foxCallerInfo
}

// foxCallerFrames is how many frames can lie between foxCaller and the caller,
// if nothing is inlined.
const foxCallerFrames = 8

// foxCaller looks at the stack. Only the holder of the baton may call it.
//
//go:noinline
func foxCaller() foxCallerInfo {
	key := foxStackKey(foxCallerFrames)
	if key == 0 || getg().fox.state != foxRunning {
		return foxFindCaller()
	}
	places := &foxCallers[key%uintptr(len(foxCallers))]
	for i := range places {
		if places[i].key == key {
			return places[i].info
		}
	}
	info := foxFindCaller()
	for i := len(places) - 1; i > 0; i-- {
		places[i] = places[i-1]
	}
	places[0].key, places[0].info = key, info
	return info
}

// foxStackKey returns a hash of so many return addresses on the caller's stack.
// It is 0 on a machine without frame pointers.
//
//go:linkname foxStackKey
//go:noinline
func foxStackKey(frames int) (key uintptr) {
	gp := getg()
	for fp := getfp(); frames > 0 && gp.stack.lo <= fp && fp < gp.stack.hi; frames-- {
		frame := unsafe.Pointer(fp)
		key = (key ^ *(*uintptr)(add(frame, goarch.PtrSize))) * 0x9e3779b1
		key ^= key >> 23
		fp = *(*uintptr)(frame)
	}
	return key
}

func foxFindCaller() foxCallerInfo {
	var pcs [2 * foxCallerFrames]uintptr
	method := false // the next frame is that of the method of package sync that was called
	for _, pc := range pcs[:callers(2, pcs[:])] {
		u, frame := newInlineUnwinder(findfunc(pc-1), pc-1)
		name := u.srcFunc(frame).name()
		switch {
		case stringslite.HasPrefix(name, "sync.fox"):
			method = true
		case method:
			method = false
		case !foxHasAnyPrefix(name, foxOperationFrames):
			file, _ := u.fileLine(frame)
			info := foxCallerInfo{inTest: stringslite.HasSuffix(file, "_test.go") || foxHasAnyPrefix(name, foxOwnLibrary)}
			if !foxHasAnyPrefix(name, foxMachinery) && !foxHasAnyPrefix(name, foxOwnLibrary) {
				info.function = foxHashName(name)
			}
			return info
		}
	}
	return foxCallerInfo{}
}

// foxOperationFrames begin the names of the functions that are part of an operation.
var foxOperationFrames = []string{
	"runtime.fox", "sync.runtime_fox", "runtime.chan", "runtime.closechan", "runtime.select",
	"runtime.reflect_", "reflect.chan", "reflect.rselect", "reflect.Select", "reflect.Value.send", "reflect.Value.recv",
	"reflect.Value.Send", "reflect.Value.Recv", "reflect.Value.Try", "reflect.Value.Close",
	"sync/atomic.", "sync.(*rlocker).", "sync.(*WaitGroup).Done", "sync.Once",
	"runtime.(*timer).", "time.Sleep", "time.newTimer", "time.NewTimer", "time.After", "time.resetTimer", "time.(*Timer).Reset",
}

// foxMachinery begin the names of the functions whose locks guard caches and
// books of their own, which a caller cannot see. The engine is among them.
var foxMachinery = []string{
	"runtime.", "runtime/", "sync.", "internal.", "internal/", "testing.", "testing/", "reflect.", "fmt.", "os.", "syscall.",
	"time.", "math/rand.", "math/big.", "unique.", "crypto/internal/", "crypto/tls.(*weakCertCache).",
	"pgregory.net/rapid.", "github.com/anishathalye/porcupine.",
}

var foxOwnLibrary = []string{
	"github.com/foxgo/foxgo/harness.", "github.com/foxgo/foxgo/harness/internal/", "github.com/foxgo/foxgo/runtime.",
}

func foxHasAnyPrefix(name string, prefixes []string) bool {
	for _, prefix := range prefixes {
		if stringslite.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}

// foxHashName is FNV-1a, and never 0.
func foxHashName(name string) uint32 {
	h := uint32(2166136261)
	for i := 0; i < len(name) && name[i] != '['; i++ { // the type arguments depend on the compiler
		h = (h ^ uint32(name[i])) * 16777619
	}
	return h | 1
}
