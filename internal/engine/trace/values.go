package trace

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// values formats the user's variables. It goes by their types alone, so that it
// runs none of the user's code, and reads them through sched.Peek.
type values struct {
	names    map[named]string
	counts   map[string]int
	pointees map[objectKey]string // the names of what pointers point to
	alive    []unsafe.Pointer     // so that no address gets a second meaning

	abridged bool   // something was left out of the value being formatted
	referred string // the last object that it refers to
}

// named includes the kind because a struct and its first field have one address.
type named struct {
	addr uintptr
	kind string
}

// name returns a name for the object at p, such as "Mutex#2". It is the same
// in every run, which an address is not.
func (v *values) name(p unsafe.Pointer, kind string) string {
	key := named{uintptr(p), kind}
	if v.names[key] == "" {
		v.counts[kind]++
		v.names[key] = kind + "#" + strconv.Itoa(v.counts[kind])
		v.alive = append(v.alive, p)
	}
	return v.names[key]
}

func peek[T any](p unsafe.Pointer) (value T) {
	sched.Peek(unsafe.Pointer(&value), p, unsafe.Sizeof(value))
	return value
}

// typeOf turns the runtime's descriptor of a type into reflect's.
func typeOf(descriptor unsafe.Pointer) reflect.Type {
	var x any
	(*[2]unsafe.Pointer)(unsafe.Pointer(&x))[0] = descriptor
	return reflect.TypeOf(x)
}

// shortName is t's name without its package or type arguments.
func shortName(t reflect.Type) string {
	if name, _, _ := strings.Cut(t.Name(), "["); name != "" {
		return name
	}
	return t.Kind().String()
}

const (
	maxString   = 32
	maxElements = 4
	maxEntries  = 3
)

// value describes the value of type t at p.
func (v *values) value(t reflect.Type, p unsafe.Pointer) report.Value {
	v.abridged, v.referred = false, ""
	text := v.format(t, p, 1)
	value := report.Value{Text: text, Abridged: v.abridged}
	if strings.TrimPrefix(text, "&") == v.referred {
		value.Refers = v.referred
	}
	return value
}

// format describes the value of type t at p, with its parts down to the given depth.
func (v *values) format(t reflect.Type, p unsafe.Pointer, depth int) string {
	switch t.Kind() {
	case reflect.Pointer:
		if target := peek[unsafe.Pointer](p); target != nil && isMessage(t.Elem()) {
			return "error(" + v.format(t.Elem().Field(0).Type, target, 0) + ")"
		}
		text := v.reference(p, "&", shortName(t.Elem()))
		if text != "nil" {
			v.pointees[objectKey{uintptr(peek[unsafe.Pointer](p)), t.Elem().Size()}] = v.referred
		}
		return text
	case reflect.UnsafePointer:
		return v.reference(p, "&", "pointer")
	case reflect.Chan:
		if channel := peek[unsafe.Pointer](p); channel != nil {
			v.referred, _ = v.channel(channel)
			return v.referred
		}
		return "nil"
	case reflect.Map, reflect.Func:
		return v.reference(p, "", t.Kind().String())
	case reflect.String:
		header := peek[slice](p)
		text := make([]byte, min(header.len, maxString))
		sched.Peek(unsafe.Pointer(unsafe.SliceData(text)), header.data, uintptr(len(text)))
		if header.len > maxString {
			return v.abridge(strconv.Quote(string(text)) + "...")
		}
		return strconv.Quote(string(text))
	case reflect.Slice:
		header := peek[slice](p)
		return v.elements(t.Elem(), header.data, header.len, depth)
	case reflect.Array:
		return v.elements(t.Elem(), p, t.Len(), depth)
	case reflect.Interface:
		return v.dynamic(t, p, depth)
	case reflect.Struct:
		return v.fields(t, p, depth)
	}
	return scalar(t, p)
}

// slice is how both a slice and a string begin.
type slice struct {
	data unsafe.Pointer
	len  int
}

func (v *values) abridge(text string) string {
	v.abridged = true
	return text
}

// isMessage reports whether t is what errors.New or fmt.Errorf makes, whose first field is its text.
func isMessage(t reflect.Type) bool {
	name := t.PkgPath() + "." + t.Name()
	return name == "errors.errorString" || name == "fmt.wrapError" || name == "fmt.wrapErrors"
}

// channel returns the name and the kind of a channel.
func (v *values) channel(p unsafe.Pointer) (string, report.Kind) {
	switch timer, repeats := timerOf(p); {
	case repeats:
		return v.name(p, "ticker"), report.TickerChannel
	case timer:
		return v.name(p, "timer"), report.TimerChannel
	}
	return v.name(p, "chan"), report.Plain
}

func scalar(t reflect.Type, p unsafe.Pointer) string {
	var bits [2]uint64
	sched.Peek(unsafe.Pointer(&bits), p, t.Size())
	switch x := reflect.NewAt(t, unsafe.Pointer(&bits)).Elem(); {
	case t == reflect.TypeFor[time.Duration]():
		return time.Duration(x.Int()).String()
	case x.CanInt():
		return strconv.FormatInt(x.Int(), 10)
	case x.CanUint():
		return strconv.FormatUint(x.Uint(), 10)
	case x.CanFloat():
		return strconv.FormatFloat(x.Float(), 'g', -1, t.Bits())
	case x.CanComplex():
		return strconv.FormatComplex(x.Complex(), 'g', -1, t.Bits())
	default:
		return strconv.FormatBool(x.Bool())
	}
}

func (v *values) reference(p unsafe.Pointer, prefix, kind string) string {
	target := peek[unsafe.Pointer](p)
	if target == nil {
		return "nil"
	}
	v.referred = v.name(target, kind)
	return prefix + v.referred
}

func (v *values) elements(t reflect.Type, p unsafe.Pointer, n, depth int) string {
	if n > maxElements || n > 0 && depth == 0 {
		return v.abridge("[len " + strconv.Itoa(n) + "]")
	}
	parts := make([]string, n)
	for i := range parts {
		parts[i] = v.format(t, unsafe.Add(p, uintptr(i)*t.Size()), depth-1)
	}
	return "[" + strings.Join(parts, " ") + "]"
}

// entries describes the content of the map m, of type t.
func (v *values) entries(t reflect.Type, m unsafe.Pointer) report.Value {
	table := reflect.NewAt(t, unsafe.Pointer(&m)).Elem()
	key, elem := reflect.New(t.Key()), reflect.New(t.Elem())
	if table.Len() > maxEntries || !key.Elem().CanInt() && !key.Elem().CanUint() && t.Key().Kind() != reflect.String {
		return report.Value{Text: "map[len " + strconv.Itoa(table.Len()) + "]", Abridged: true, Entries: true}
	}
	v.abridged = false
	// In order, because formatting gives names to what pointers point to.
	keys := table.MapKeys()
	text := func(k reflect.Value) string {
		key.Elem().Set(k)
		return v.format(t.Key(), key.UnsafePointer(), 0)
	}
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(text(a), text(b)) })
	parts := make([]string, len(keys))
	for i, k := range keys {
		elem.Elem().Set(table.MapIndex(k))
		parts[i] = text(k) + ":" + v.format(t.Elem(), elem.UnsafePointer(), 0)
	}
	return report.Value{Text: "map[" + strings.Join(parts, " ") + "]", Abridged: v.abridged, Entries: true}
}

func (v *values) dynamic(t reflect.Type, p unsafe.Pointer, depth int) string {
	words := peek[[2]unsafe.Pointer](p)
	if words[0] == nil {
		return "nil"
	}
	if t.NumMethod() > 0 { // the first word is an itab, whose second is the type
		words[0] = (*[2]unsafe.Pointer)(words[0])[1]
	}
	concrete := typeOf(words[0])
	if pointerShaped(concrete) {
		return v.format(concrete, unsafe.Pointer(&words[1]), depth)
	}
	return v.format(concrete, words[1], depth)
}

// pointerShaped reports whether an interface may hold a value of type t
// itself, rather than its address.
func pointerShaped(t reflect.Type) bool {
	if t.Size() != unsafe.Sizeof(uintptr(0)) {
		return false
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Map, reflect.Func:
		return true
	case reflect.Array:
		return pointerShaped(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if pointerShaped(t.Field(i).Type) {
				return true
			}
		}
	}
	return false
}

func (v *values) fields(t reflect.Type, p unsafe.Pointer, depth int) string {
	if t.PkgPath() == "sync/atomic" {
		if field, ok := t.FieldByName("v"); ok {
			return v.atomic(t, field.Type, unsafe.Add(p, field.Offset), depth)
		}
	}
	if depth == 0 || t.NumField() > maxElements || t == reflect.TypeFor[time.Time]() {
		return v.abridge(shortName(t) + "{...}")
	}
	parts := make([]string, t.NumField())
	for i := range parts {
		field := t.Field(i)
		parts[i] = field.Name + ":" + v.format(field.Type, unsafe.Add(p, field.Offset), depth-1)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// atomic describes the content, at p, of one of package atomic's types.
func (v *values) atomic(t, content reflect.Type, p unsafe.Pointer, depth int) string {
	switch shortName(t) {
	case "Bool":
		return strconv.FormatBool(peek[uint32](p) != 0)
	case "Pointer": // its first field is a [0]*T
		content = t.Field(0).Type.Elem()
	}
	return v.format(content, p, depth)
}

// Describe returns the text of a panic's value. The runtime has already
// replaced one with an Error or String method by the result.
func Describe(value any) string {
	if text := reflect.ValueOf(value); text.Kind() == reflect.String {
		return text.String()
	}
	v := newValues()
	return v.format(reflect.TypeFor[any](), unsafe.Pointer(&value), 2)
}

func newValues() values {
	return values{names: map[named]string{}, counts: map[string]int{}, pointees: map[objectKey]string{}}
}
