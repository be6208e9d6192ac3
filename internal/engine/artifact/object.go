package artifact

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"
)

// An object is a JSON object being read strictly. Unlike json.Unmarshal, it
// notices a missing field, and its errors speak of the file, not of Go types.
type object struct {
	path   string // its place in the file, ending in a dot; "" for the whole
	fields map[string]json.RawMessage
	err    *error // the first fault in the file
}

func (o *object) reject(name, format string, args ...any) {
	if *o.err == nil {
		*o.err = fmt.Errorf("%s %s", excerpt(o.path+name), fmt.Sprintf(format, args...))
	}
}

func (o *object) has(name string) bool {
	raw, ok := o.fields[name]
	return ok && string(raw) != "null"
}

// optional takes a field out of o. An absent one is zero.
func optional[T any](o *object, name string) (value T) {
	if o.has(name) && json.Unmarshal(o.fields[name], &value) != nil {
		want := "a list of objects"
		switch any(value).(type) {
		case string:
			want = "a string"
		case bool:
			want = "true or false"
		case int:
			want = "a whole number"
		case []string:
			want = "a list of strings"
		case map[string]json.RawMessage:
			want = "an object"
		}
		o.reject(name, "is not %s", want)
	}
	delete(o.fields, name)
	return value
}

// need takes a field out of o. An absent one is a fault.
func need[T any](o *object, name string) T {
	if !o.has(name) {
		o.reject(name, "is missing")
	}
	return optional[T](o, name)
}

// end rejects the fields that nobody took.
func (o *object) end() {
	if len(o.fields) > 0 {
		o.reject(slices.Min(slices.Collect(maps.Keys(o.fields))), "is not a field of version %d", formatVersion)
	}
}

func (o *object) child(name string) *object {
	return &object{o.path + name + ".", need[map[string]json.RawMessage](o, name), o.err}
}

func (o *object) children(name string) []*object {
	var list []*object
	for i, fields := range optional[[]map[string]json.RawMessage](o, name) {
		list = append(list, &object{fmt.Sprintf("%s%s[%d].", o.path, name, i), fields, o.err})
		if len(fields) == 0 {
			break // it will be rejected, and there may be millions
		}
	}
	return list
}

func (o *object) count(name string) int {
	n := need[int](o, name)
	if n < 0 {
		o.reject(name, "is negative")
	}
	return n
}

func (o *object) seed(name string) uint64 {
	text := need[string](o, name)
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		o.reject(name, "is %s, not a number of at most 64 bits", excerpt(text))
	}
	return seed
}

func (o *object) duration(name string) time.Duration {
	text := need[string](o, name)
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		o.reject(name, "is %s, not a duration such as 1.5ms", excerpt(text))
	}
	return d
}

// excerpt quotes the start of a text from the file.
func excerpt(text string) string {
	return fmt.Sprintf("%.60q", text)
}
