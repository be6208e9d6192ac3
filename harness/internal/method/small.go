package method

import (
	"reflect"

	"pgregory.net/rapid"
)

// maxDepth is how deeply a type may nest before it is taken to be recursive.
const maxDepth = 4

// small returns a generator of a few values of type t, or nil if it knows none.
func small(t reflect.Type, depth int) *rapid.Generator[reflect.Value] {
	if depth > maxDepth {
		return nil
	}
	switch zero := reflect.Zero(t); {
	case zero.CanInt() || zero.CanUint() || zero.CanFloat() || t.Kind() == reflect.Interface && t.NumMethod() == 0:
		return oneOf(t, 0, 1, 2, 3)
	case t.Kind() == reflect.String:
		return oneOf(t, "a", "b", "c")
	case t.Kind() == reflect.Bool:
		return oneOf(t, false, true)
	}
	switch t.Kind() {
	case reflect.Pointer:
		return compose(t, depth, []reflect.Type{t.Elem()}, 1, 1, func(v reflect.Value, _ int, parts []reflect.Value) {
			v.Set(reflect.New(t.Elem()))
			v.Elem().Set(parts[0])
		})
	case reflect.Array:
		return compose(t, depth, []reflect.Type{t.Elem()}, t.Len(), t.Len(), func(v reflect.Value, i int, parts []reflect.Value) {
			v.Index(i).Set(parts[0])
		})
	case reflect.Slice:
		return compose(t, depth, []reflect.Type{t.Elem()}, 0, 2, func(v reflect.Value, _ int, parts []reflect.Value) {
			v.Set(reflect.Append(v, parts[0]))
		})
	case reflect.Map:
		return compose(t, depth, []reflect.Type{t.Key(), t.Elem()}, 1, 2, func(v reflect.Value, i int, parts []reflect.Value) {
			if i == 0 {
				v.Set(reflect.MakeMap(t))
			}
			v.SetMapIndex(parts[0], parts[1])
		})
	case reflect.Struct:
		var fields []reflect.Type
		for f := range t.Fields() {
			if !f.IsExported() {
				return nil // its values may have rules of their own
			}
			fields = append(fields, f.Type)
		}
		return compose(t, depth, fields, 1, 1, func(v reflect.Value, _ int, parts []reflect.Value) {
			for i, part := range parts {
				v.Field(i).Set(part)
			}
		})
	}
	return nil
}

func oneOf[T any](t reflect.Type, values ...T) *rapid.Generator[reflect.Value] {
	return rapid.Map(rapid.SampledFrom(values), func(v T) reflect.Value { return reflect.ValueOf(v).Convert(t) })
}

// compose returns a generator that starts from the zero value of t and, between
// least and most times, draws a value of each of some types and puts them in.
func compose(t reflect.Type, depth int, types []reflect.Type, least, most int, put func(v reflect.Value, i int, parts []reflect.Value)) *rapid.Generator[reflect.Value] {
	generators := make([]*rapid.Generator[reflect.Value], len(types))
	for i, part := range types {
		generators[i] = small(part, depth+1)
		if generators[i] == nil {
			return nil
		}
	}
	return rapid.Custom(func(source *rapid.T) reflect.Value {
		v := reflect.New(t).Elem()
		for i := range rapid.IntRange(least, most).Draw(source, "length") {
			parts := make([]reflect.Value, len(generators))
			for j, g := range generators {
				parts[j] = g.Draw(source, "part")
			}
			put(v, i, parts)
		}
		return v
	})
}
