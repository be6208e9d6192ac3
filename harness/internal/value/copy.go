package value

import "reflect"

// Copy returns a deep copy of v that shares only errors and handles with it.
func Copy(v any) any {
	if v == nil {
		return nil
	}
	var c copier
	return c.copy(reflect.ValueOf(v)).Interface()
}

type copier struct {
	binding *Binding // nil leaves the stand-ins as they are
	copies  map[place]reflect.Value
}

func (c *copier) copy(v reflect.Value) reflect.Value {
	t := v.Type()
	switch {
	case t == contextType && c.binding != nil:
		return reflect.ValueOf(c.binding.Context)
	case t == peerType && c.binding != nil:
		return reflect.ValueOf(c.binding.System(Peer(v.Uint())))
	case t == contextType, t == peerType, Immutable(t), t.Implements(errorType):
		return v
	}
	switch t.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return v
		}
		return c.copy(v.Elem())
	case reflect.Array:
		out := reflect.New(t).Elem()
		for i := range v.Len() {
			out.Index(i).Set(c.copy(v.Index(i)))
		}
		return out
	case reflect.Struct:
		return c.copyStruct(v)
	}
	if v.IsNil() || t.Kind() == reflect.Pointer && isHandle(t.Elem()) {
		return v
	}
	return c.copyTarget(v)
}

func (c *copier) copyStruct(v reflect.Value) reflect.Value {
	out := reflect.New(v.Type()).Elem()
	out.Set(v)
	if isRef(v.Type()) {
		if c.binding != nil {
			out.Field(0).SetZero()
			if target := c.binding.Result(RefID(v.Field(1).Uint())); target != nil {
				out.Field(0).Set(reflect.ValueOf(target))
			}
		}
		return out
	}
	for i := range out.NumField() {
		f := field(out, i)
		f.Set(c.copy(f))
	}
	return out
}

// copyTarget copies what a pointer, slice or map refers to, once.
func (c *copier) copyTarget(v reflect.Value) reflect.Value {
	at := placeOf(v)
	if out, ok := c.copies[at]; ok {
		return out
	}
	if c.copies == nil {
		c.copies = map[place]reflect.Value{}
	}
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		out := reflect.New(t.Elem()).Convert(t)
		c.copies[at] = out
		out.Elem().Set(c.copy(v.Elem()))
	case reflect.Slice:
		out := reflect.MakeSlice(t, v.Len(), v.Len())
		c.copies[at] = out
		if Immutable(t.Elem()) {
			reflect.Copy(out, v)
			break
		}
		for i := range v.Len() {
			out.Index(i).Set(c.copy(v.Index(i)))
		}
	case reflect.Map:
		out := reflect.MakeMapWithSize(t, v.Len())
		c.copies[at] = out
		for key, elem := range v.Seq2() {
			out.SetMapIndex(c.copy(key), c.copy(elem))
		}
	}
	return c.copies[at]
}
