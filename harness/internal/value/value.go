// Package value prints, copies and orders the arguments and results of
// commands, whatever their types.
//
// All three follow a pointer only if it leads to plain data. Any other pointer
// is a handle: something that the system under test may be changing, and that
// cannot be read from outside without a race.
package value

import (
	"reflect"
	"time"
)

// A Tuple is the several arguments or results of a method.
type Tuple []any

// A RefID names the call that a reference stands for. A struct of two fields
// whose second is a RefID is a reference, and its first field is the value.
type RefID uint32

var (
	refIDType = reflect.TypeFor[RefID]()
	tupleType = reflect.TypeFor[Tuple]()
	errorType = reflect.TypeFor[error]()
	timeType  = reflect.TypeFor[time.Time]()
)

func isRef(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.NumField() == 2 && t.Field(1).Type == refIDType
}

// isHandle reports whether a pointer to t is a handle: whether t holds a lock,
// an atomic, a channel or a function, or hides a link to other memory.
func isHandle(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t == timeType || isRef(t) {
		return false
	}
	if isSync(t) {
		return true
	}
	for f := range t.Fields() {
		switch f.Type.Kind() {
		case reflect.Chan, reflect.Func, reflect.UnsafePointer:
			return true
		case reflect.Pointer, reflect.Map, reflect.Interface:
			if !f.IsExported() && f.Type != errorType {
				return true
			}
		case reflect.Struct:
			if isHandle(f.Type) {
				return true
			}
		}
	}
	return false
}

// Immutable reports whether a value of type t never needs a [Copy].
func Immutable(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		return false
	case reflect.Interface:
		return t == errorType
	case reflect.Array:
		return Immutable(t.Elem())
	case reflect.Struct:
		if t == timeType {
			return true
		}
		for f := range t.Fields() {
			if f.Type == refIDType || !Immutable(f.Type) {
				return false
			}
		}
	}
	return t != peerType
}

// HoldsLock reports whether copying a value of type t copies a lock or an atomic.
func HoldsLock(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return HoldsLock(t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if HoldsLock(f.Type) {
				return true
			}
		}
		return isSync(t)
	}
	return false
}

func isSync(t reflect.Type) bool { return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" }

// addressable returns v, or a copy of it that has an address.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

// field returns a field of the addressable struct v as if it were exported.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	if f.CanSet() {
		return f
	}
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

// A place identifies what a pointer, map or slice refers to.
type place struct {
	typ     reflect.Type
	address uintptr
	length  int
}

func placeOf(v reflect.Value) place {
	p := place{typ: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		p.length = v.Len()
	}
	return p
}
