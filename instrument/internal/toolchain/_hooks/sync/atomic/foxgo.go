package atomic

import _ "unsafe" // for linkname

//go:linkname foxOn runtime.foxOn
var foxOn bool

//go:linkname foxRead runtime.foxAtomicRead
//go:noescape
func foxRead(pointer any, text string)

//go:linkname foxWrite runtime.foxAtomicWrite
//go:noescape
func foxWrite(pointer any, text string)

// These are the types that package sync uses, with the methods that it calls, less the hooks.
type (
	FoxBool   Bool
	FoxInt32  Int32
	FoxUint64 Uint64
)

func (x *FoxBool) Load() bool   { return LoadUint32(&x.v) != 0 }
func (x *FoxBool) Store(v bool) { StoreUint32(&x.v, b32(v)) }

func (x *FoxInt32) Load() int32                      { return LoadInt32(&x.v) }
func (x *FoxInt32) Add(v int32) int32                { return AddInt32(&x.v, v) }
func (x *FoxInt32) CompareAndSwap(old, v int32) bool { return CompareAndSwapInt32(&x.v, old, v) }

func (x *FoxUint64) Load() uint64                      { return LoadUint64(&x.v) }
func (x *FoxUint64) Store(v uint64)                    { StoreUint64(&x.v, v) }
func (x *FoxUint64) Add(v uint64) uint64               { return AddUint64(&x.v, v) }
func (x *FoxUint64) Or(v uint64) uint64                { return OrUint64(&x.v, v) }
func (x *FoxUint64) CompareAndSwap(old, v uint64) bool { return CompareAndSwapUint64(&x.v, old, v) }
