package runtime

// Who has called a hooked operation.

import (
	"internal/abi"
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

// A foxFrameInfo is what the frames at one return address say about the caller.
type foxFrameInfo struct {
	foxCallerInfo
	found  bool // otherwise they are all part of the operation
	method bool // the next frame is that of the method of package sync that was called
}

// foxFrames remembers that by the address. Each has several places, or two that every execution needs would evict each other.
var foxFrames [1024][4]struct {
	pc   uintptr
	info foxFrameInfo
}

// foxCallerFrames is how many frames can lie between foxCaller and the caller.
const foxCallerFrames = 16

// foxCaller looks at the stack, beginning with its caller's caller.
//
//go:noinline
func foxCaller() foxCallerInfo {
	gp, fp := getg(), getfp()
	if fp == 0 || gp.fox.state != foxRunning {
		return foxCallerSlowly()
	}
	var info foxFrameInfo
	for range foxCallerFrames {
		fp = *(*uintptr)(unsafe.Pointer(fp))
		if fp < gp.stack.lo || fp >= gp.stack.hi {
			break
		}
		pc := *(*uintptr)(unsafe.Pointer(fp + goarch.PtrSize))
		if place := &foxFrames[foxFrameSlot(pc)][0]; place.pc == pc {
			info = place.info
		} else {
			// Frame pointers do not stay valid when the stack grows.
			offset := gp.stack.hi - fp
			info = foxRecallFrame(pc, info.method)
			fp = gp.stack.hi - offset
		}
		if info.found {
			break
		}
	}
	return info.foxCallerInfo
}

func foxFrameSlot(pc uintptr) uintptr { return (pc ^ pc>>10) % uintptr(len(foxFrames)) }

// foxRecallFrame looks beyond an address's first place. Only the holder of the baton may call it.
func foxRecallFrame(pc uintptr, method bool) foxFrameInfo {
	places := &foxFrames[foxFrameSlot(pc)]
	for i := range places {
		if places[i].pc == pc {
			return places[i].info
		}
	}
	info := foxFrameInfo{method: method}
	if f := findfunc(pc - 1); f.valid() {
		for u, frame := newInlineUnwinder(f, pc-1); frame.valid() && !info.found; frame = u.next(frame) {
			if u.srcFunc(frame).funcID != abi.FuncIDWrapper {
				info.add(&u, frame)
			}
		}
	}
	for i := len(places) - 1; i > 0; i-- {
		places[i] = places[i-1]
	}
	places[0].pc, places[0].info = pc, info
	return info
}

// foxCallerSlowly is foxCaller without frame pointers, and for any goroutine.
func foxCallerSlowly() foxCallerInfo {
	var pcs [foxCallerFrames]uintptr
	var info foxFrameInfo
	for i, n := 0, callers(3, pcs[:]); i < n && !info.found; i++ {
		u, frame := newInlineUnwinder(findfunc(pcs[i]-1), pcs[i]-1)
		info.add(&u, frame)
	}
	return info.foxCallerInfo
}

// add takes the next frame outwards.
func (info *foxFrameInfo) add(u *inlineUnwinder, frame inlineFrame) {
	switch name := u.srcFunc(frame).name(); {
	case stringslite.HasPrefix(name, "sync.fox"):
		info.method = true
	case info.method:
		info.method = false
	case !foxHasAnyPrefix(name, foxOperationFrames):
		file, _ := u.fileLine(frame)
		info.found, info.inTest = true, stringslite.HasSuffix(file, "_test.go") || foxHasAnyPrefix(name, foxOwnLibrary)
		if !foxHasAnyPrefix(name, foxMachinery) && !foxHasAnyPrefix(name, foxOwnLibrary) {
			info.function = foxHashName(name)
		}
	}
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
