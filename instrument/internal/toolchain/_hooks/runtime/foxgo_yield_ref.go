package runtime

import (
	"internal/abi"
	"unsafe"
)

// A FoxRef remembers an operand from its evaluation until the yield that
// announces it, when other operands come between the two. It may point into the
// stack behind the back of escape analysis, so it must be a local variable that
// no closure captures.
type FoxRef struct {
	addr     unsafe.Pointer
	typ      *abi.Type
	slice    bool
	object   bool // a map or a channel, of type typ
	len, cap int
}

// FoxKeepAt remembers the variable *p.
func FoxKeepAt[T any](r *FoxRef, p *T) *T {
	if foxOn {
		r.keepVariable(p)
	}
	return p
}

// FoxKeepOn remembers a map or a channel.
func FoxKeepOn[T any](r *FoxRef, v T) T {
	if foxOn {
		r.keepObject(v)
	}
	return v
}

// FoxKeepSlice remembers the elements of s.
func FoxKeepSlice[S ~[]E, E any](r *FoxRef, s S) S {
	if foxOn {
		r.keepElements(unsafe.SliceData(s), len(s), cap(s))
	}
	return s
}

//go:noinline
func (r *FoxRef) keepVariable(pointer any) {
	addr, typ := foxPointee(pointer)
	*r = FoxRef{addr: addr, typ: typ}
}

//go:noinline
func (r *FoxRef) keepObject(object any) {
	*r = FoxRef{addr: abi.NoEscape(efaceOf(&object).data), typ: foxTypeOf(object), object: true}
}

//go:noinline
func (r *FoxRef) keepElements(first any, length, capacity int) {
	addr, typ := foxPointee(first)
	*r = FoxRef{addr: addr, typ: typ, slice: true, len: length, cap: capacity}
}

// Yield announces an operation on the operand. The receiver is a copy, so that
// each turn of a loop can defer a Yield of its own operand.
func (r FoxRef) Yield(op uint8, site uint32, text string) int {
	switch {
	case !foxOn:
	case r.slice:
		foxAnnounceElements(op, abi.NoEscape(r.addr), r.elem(), r.len, r.cap, site, text)
	case r.object:
		getg().fox.object = r.elem()
		foxOperand(op, site, text, abi.NoEscape(r.addr), nil)
	default:
		foxOperand(op, site, text, abi.NoEscape(r.addr), r.elem())
	}
	return 0
}

// Next announces the read of a slice's next element by a range loop.
func (r *FoxRef) Next(site uint32, text string) int {
	if foxOn {
		r.next(site, text)
	}
	return 0
}

func (r *FoxRef) next(site uint32, text string) {
	if r.len == 0 {
		return
	}
	if f := &getg().fox; f.mayPass(foxOpRead, site) {
		f.pass(foxOpRead, site)
	} else {
		foxAnnounce(foxOpRead, site, text, abi.NoEscape(r.addr), r.elem())
	}
	r.len--
	if r.len > 0 { // never point past the end
		r.addr = add(abi.NoEscape(r.addr), r.typ.Size_)
	}
}

func (r *FoxRef) elem() *abi.Type { return (*abi.Type)(abi.NoEscape(unsafe.Pointer(r.typ))) }
