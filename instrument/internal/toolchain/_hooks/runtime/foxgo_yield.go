package runtime

// The yields that instrumented code calls. Without a scheduler each does
// nothing but return its operand. None lets an operand escape to the heap, and
// none calls the user's code, so that allocations and stacks stay as they were.

import (
	"internal/abi"
	"internal/runtime/sys"
	"unsafe"
)

// The operations that instrumented code announces.
const (
	FoxLoop        = foxOpLoop
	FoxCount       = foxOpCount
	FoxWalk        = foxOpWalk
	FoxCase        = foxOpCase
	FoxGo          = foxOpGo
	FoxSkip        = foxOpSkip
	FoxRead        = foxOpRead
	FoxWrite       = foxOpWrite
	FoxAtomicRead  = foxOpAtomicRead
	FoxAtomicWrite = foxOpAtomicWrite
	FoxLock        = foxOpLock
	FoxUnlock      = foxOpUnlock
	FoxTryLock     = foxOpTryLock
	FoxRLock       = foxOpRLock
	FoxRUnlock     = foxOpRUnlock
	FoxSend        = foxOpSend
	FoxReceive     = foxOpReceive
	FoxClose       = foxOpClose
	FoxLen         = foxOpLen
	FoxMapLen      = foxOpLen
	FoxGroupAdd    = foxOpGroupAdd
	FoxGroupGo     = foxOpGroupGo
	FoxGroupWait   = foxOpGroupWait
	FoxSelect      = foxOpSelect
	FoxAny         = foxOpAny

	// FoxAppend is the append of one element. It is only for slices, and
	// becomes another operation before it is announced.
	FoxAppend uint8 = 255
)

// FoxStep is a yield that announces nothing.
//
// Were it inlined, the compiler might place a function's return from a recovered
// panic inside it, which makes a deferred call of recover itself miscount its frames.
//
//go:noinline
func FoxStep(site uint32) {
	if getg().fox.state == foxRunning && !foxAllSteps {
		foxProgress++
	} else if foxOn {
		foxAnnounce(foxOpStep, site, "", nil, nil)
	}
}

// FoxYield announces an operation that has no operand. Its result is there so
// that the call can be part of an expression.
func FoxYield(op uint8, site uint32, text string) int {
	if foxOn {
		foxBare(op, site, text, nil, nil)
	}
	return 0
}

// FoxHotYield is FoxYield for code that may run often; see FoxHotLoad.
func FoxHotYield(op uint8, site uint32, text string) int {
	foxPassOr(foxBare, 0, op, site, text, nil, nil)
	return 0
}

// FoxLoopYield announces the turn of a loop that is inside so many others of its function.
func FoxLoopYield(op uint8, site uint32, text string, level uint8) {
	foxPassOr(foxBare, 1, op, site, text, nil, level)
}

// FoxTurn returns the operation for a turn of a loop, which schedules of format
// 1 take for another.
func FoxTurn(op, inFormat1 uint8) uint8 {
	if foxRules == 1 {
		return inFormat1
	}
	return op
}

// FoxStride returns the operation for a turn of a loop that advances by a variable.
func FoxStride(positive bool) uint8 {
	if positive {
		return foxOpCount
	}
	return FoxTurn(foxOpLoop, foxOpCount)
}

// FoxThen returns v. Its second argument is a yield, which thus comes after
// the evaluation of v.
func FoxThen[T any](v T, _ any) T { return v }

// FoxValue returns v. It makes the compiler finish a map lookup here, before
// the yields further to the right.
func FoxValue[T any](v T) T { return v }

// A FoxResults holds the two results of a call.
type FoxResults[A, B any] struct {
	a A
	b B
}

// FoxPair(f()).Then(yield) is FoxThen for a call with two results.
func FoxPair[A, B any](a A, b B) FoxResults[A, B] { return FoxResults[A, B]{a, b} }

// Then returns the results.
func (r FoxResults[A, B]) Then(any) (A, B) { return r.a, r.b }

// FoxLoad announces a read of *p, and does it.
func FoxLoad[T any](p *T, site uint32, text string) T {
	if foxOn {
		foxVariable(foxOpRead, site, text, unsafe.Pointer(p), (*T)(nil))
	}
	if raceenabled {
		// The compiler does not instrument this package's functions.
		foxRaceRead(abi.NoEscape(unsafe.Pointer(p)), unsafe.Sizeof(*p), sys.GetCallerPC())
	}
	return *p
}

// FoxAt announces an operation on the variable *p.
func FoxAt[T any](op uint8, p *T, site uint32, text string) *T {
	if foxOn {
		foxVariable(op, site, text, unsafe.Pointer(p), (*T)(nil))
	}
	return p
}

// FoxHotLoad is FoxLoad for code that may run often. It is passed without a
// call, but takes the compiler longer.
func FoxHotLoad[T any](p *T, site uint32, text string) T {
	foxPassOr(foxVariable, 0, foxOpRead, site, text, abi.NoEscape(unsafe.Pointer(p)), (*T)(nil))
	if raceenabled {
		foxRaceRead(abi.NoEscape(unsafe.Pointer(p)), unsafe.Sizeof(*p), sys.GetCallerPC())
	}
	return *p
}

// FoxHotAt is that for FoxAt.
func FoxHotAt[T any](op uint8, p *T, site uint32, text string) *T {
	foxPassOr(foxVariable, 0, op, site, text, abi.NoEscape(unsafe.Pointer(p)), (*T)(nil))
	return p
}

// FoxOn announces an operation on a map or a channel.
func FoxOn[T any](op uint8, v T, site uint32, text string) T {
	if foxOn {
		foxObject(op, v, site, text)
	}
	return v
}

// FoxSlice announces a read or write of the elements of s, or an append.
func FoxSlice[S ~[]E, E any](op uint8, s S, site uint32, text string) S {
	if foxOn {
		foxElements(op, unsafe.SliceData(s), len(s), cap(s), site, text)
	}
	return s
}

// FoxUpdate comes before *p++ or *p += v, and makes two steps of it. It reads
// *p after one yield and puts that value back after another, so the caller's
// statement stores what it would have, had it been interrupted half-way.
func FoxUpdate[T any](p *T, site uint32, text string) *T {
	if foxOn {
		addr := abi.NoEscape(unsafe.Pointer(p))
		foxPassOr(foxVariable, 0, foxOpRead, site, text, addr, (*T)(nil))
		old := *p
		foxPassOr(foxVariable, 0, foxOpWrite, site^1, text, addr, (*T)(nil))
		// Plain assignment would make whatever old points to escape.
		typedmemmove(abi.TypeFor[T](), addr, abi.NoEscape(unsafe.Pointer(&old)))
	}
	return p
}

// A FoxEntries is a map. Going through it, a key is converted to K as it is in
// an index expression, which type inference would not do.
type FoxEntries[K comparable, V any] map[K]V

// FoxMap(m).Update(k, ...) is FoxUpdate for m[k].
func FoxMap[M ~map[K]V, K comparable, V any](m M) FoxEntries[K, V] { return FoxEntries[K, V](m) }

// Update is FoxUpdate for m[k].
func (m FoxEntries[K, V]) Update(k K, site uint32, text string) int {
	if !foxOn {
		return 0
	}
	foxObject(foxOpRead, m, site, text)
	if raceenabled {
		foxRaceEnter(sys.GetCallerPC())
	}
	old, was := m[k]
	if raceenabled {
		foxRaceExit()
	}
	foxObject(foxOpWrite, m, site^1, text)
	if raceenabled {
		foxRaceEnter(sys.GetCallerPC())
	}
	if _, is := m[k]; was || is {
		m[k] = old
	}
	if raceenabled {
		foxRaceExit()
	}
	return 0
}

// The functions above are inlined, and call the following. These take the type
// of their operand as an interface, which keeps those cheap to instantiate.

// foxBare is the foxAnnouncer for no operand. level is nil, or FoxLoopYield's.
//
//go:noinline
//go:nosplit
func foxBare(op uint8, site uint32, text string, _ unsafe.Pointer, level any) {
	gp := getg()
	inner, _ := level.(uint8)
	depth := gp.stack.hi - sys.GetCallerSP() + uintptr(inner)
	switch f := &gp.fox; {
	case f.mayPass(op, site):
		f.passTurn(op, site)
		f.passQuickly(op)
	case f.mayPassAt(op, depth):
		f.passTurn(op, site)
	case foxOn:
		f.depth = depth
		if foxAsk(op, site, text, nil, nil) {
			mcall(foxSwitch_m)
		}
	default:
		f.passAlways(op)
	}
}

// foxVariable is the foxAnnouncer for a variable. pointer is nil, and gives its type.
//
//go:noinline
//go:nosplit
func foxVariable(op uint8, site uint32, text string, addr unsafe.Pointer, pointer any) {
	switch f := &getg().fox; {
	case f.mayPass(op, site):
		f.pass(op, site)
		f.passQuickly(op)
	case foxOn:
		if _, typ := foxPointee(pointer); foxCounts(site) && foxAsk(op, site, text, abi.NoEscape(addr), typ) {
			mcall(foxSwitch_m)
		}
	default:
		f.passAlways(op)
	}
}

//go:noinline
//go:nosplit
func foxObject(op uint8, object any, site uint32, text string) {
	if f := &getg().fox; f.mayPass(op, site) {
		f.pass(op, site)
	} else {
		f.object = foxTypeOf(object)
		foxOperand(op, site, text, abi.NoEscape(efaceOf(&object).data), nil)
	}
}

// foxCounts reports whether a yield with an operand is one. In schedules of
// format 1, those whose site lacks the top bit are not.
func foxCounts(site uint32) bool { return site >= 1<<31 || foxRules != 1 }

// foxOperand announces an operation that has an operand.
func foxOperand(op uint8, site uint32, text string, addr unsafe.Pointer, typ *abi.Type) {
	if foxCounts(site) {
		foxAnnounce(op, site, text, addr, typ)
	}
}

func foxTypeOf(v any) *abi.Type {
	return (*abi.Type)(abi.NoEscape(unsafe.Pointer(efaceOf(&v)._type)))
}

//go:noinline
func foxElements(op uint8, first any, length, capacity int, site uint32, text string) {
	addr, typ := foxPointee(first)
	foxAnnounceElements(op, addr, typ, length, capacity, site, text)
}

func foxPointee(pointer any) (unsafe.Pointer, *abi.Type) {
	e := efaceOf(&pointer)
	return abi.NoEscape(e.data), (*abi.PtrType)(abi.NoEscape(unsafe.Pointer(e._type))).Elem
}

// foxAnnounceElements names the element if the operation touches only one.
func foxAnnounceElements(op uint8, first unsafe.Pointer, elem *abi.Type, length, capacity int, site uint32, text string) {
	if op == FoxAppend {
		op = foxOpRead // of the old elements, to copy them
		if length < capacity {
			op, first, length = foxOpWrite, add(first, uintptr(length)*elem.Size_), 1
		}
	}
	switch length {
	case 0:
		foxAnnounce(foxOpStep, site, text, nil, nil)
	case 1:
		foxOperand(op, site, text, first, elem)
	default:
		foxOperand(foxOpAny, site, text, nil, nil)
	}
}
