package runtime

// Code under //foxgo:atomic or --exclude runs without a preemption, also at the
// yields inside the locks, channels and atomics that it uses, directly or through
// libraries. It is not rewritten for that. A test binary lists where such code is,
// and those yields look for it among their callers. What it calls back that has
// yields of its own is preempted as usual.

import (
	"internal/bytealg"
	"internal/runtime/atomic"
	"unsafe"
)

// A FoxCode is a part of the source.
type FoxCode struct {
	Path     string // a file or a directory, as a stack trace has it
	From, To int32  // lines, unless To is 0
	Atomic   bool   // otherwise it has yields
}

// FoxCodes is set by the file that foxgo adds to a package's tests, if any code
// is atomic. The first that fits a place counts.
var FoxCodes []FoxCode

// What the code at a return address is.
const (
	foxLibraryCode uint64 = iota
	foxAtomicCode
	foxYieldingCode

	foxCodeBits = 2
)

// foxCodeCache holds return addresses, with what they are in the low bits.
var foxCodeCache [4096]atomic.Uint64

// foxInAtomicCode reports whether the nearest caller that is no library is atomic.
func foxInAtomicCode() bool { return len(FoxCodes) > 0 && foxCalledFromAtomicCode() }

//go:noinline
func foxCalledFromAtomicCode() bool {
	var pcs [128]uintptr
	var n int
	if tracefpunwindoff() || getg().m.hasCgoOnStack() {
		n = callers(0, pcs[:])
	} else {
		n = fpTracebackPCs(unsafe.Pointer(getfp()), pcs[:])
	}
	for _, pc := range pcs[:n] {
		slot := &foxCodeCache[(pc^pc>>12)%uintptr(len(foxCodeCache))]
		known := slot.Load()
		if known>>foxCodeBits != uint64(pc) {
			known = uint64(pc)<<foxCodeBits | foxCodeAt(pc)
			slot.Store(known)
		}
		if code := known % (1 << foxCodeBits); code != foxLibraryCode {
			return code == foxAtomicCode
		}
	}
	return false
}

func foxCodeAt(pc uintptr) uint64 {
	f := findfunc(pc)
	if !f.valid() {
		return foxLibraryCode
	}
	for inlined, frame := newInlineUnwinder(f, pc-1); frame.valid(); frame = inlined.next(frame) {
		file, line := inlined.fileLine(frame)
		dir := file[:max(bytealg.LastIndexByteString(file, '/'), 0)]
		for _, c := range FoxCodes {
			if c.Path != file && c.Path != dir || c.To != 0 && (line < int(c.From) || line > int(c.To)) {
				continue
			}
			if c.Atomic {
				return foxAtomicCode
			}
			return foxYieldingCode
		}
	}
	return foxLibraryCode
}
