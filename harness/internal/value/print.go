package value

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Show returns the text of v. Results are the same when their texts are, so it
// leaves out what may differ between a system and its model: addresses, the
// order of a map, the type of an error, and whether an empty slice is nil.
func Show(v any) string {
	text, _ := Append(nil, v)
	return string(text)
}

// Append appends the text of v to buf. The text is complete unless v holds a
// handle, a channel or a function.
func Append(buf []byte, v any) (text []byte, complete bool) {
	switch v := v.(type) {
	case nil:
		return append(buf, "nil"...), true
	case int:
		return strconv.AppendInt(buf, int64(v), 10), true
	case bool:
		return strconv.AppendBool(buf, v), true
	case Tuple:
		if len(v) == 1 {
			switch v[0].(type) {
			case int, bool:
				return Append(buf, v[0])
			}
		}
	}
	p := printer{buf: buf}
	p.print(reflect.ValueOf(v))
	return p.buf, !p.partial
}

// ShowNamed is like [Show], with the given numbers for references.
func ShowNamed(v any, numbers map[RefID]int) string {
	p := printer{numbers: numbers}
	p.print(reflect.ValueOf(v))
	return string(p.buf)
}

// ShowUnordered is like [Show], with the elements of every slice sorted.
func ShowUnordered(v any) string {
	p := printer{unordered: true}
	p.print(reflect.ValueOf(v))
	return string(p.buf)
}

// ShowQuietly is like [Show], but calls no Error method.
func ShowQuietly(v any) string {
	p := printer{quiet: true}
	p.print(reflect.ValueOf(v))
	return string(p.buf)
}

// Fingerprint returns a text that two models share only if they are in the
// same state, or false if there is no telling. It follows every pointer.
func Fingerprint(v any) (string, bool) {
	p := printer{exact: true}
	p.print(reflect.ValueOf(v))
	return string(p.buf), !p.partial
}

// Leaves returns the numbers, strings, booleans and references in v.
func Leaves(v any) []Leaf {
	p := printer{collect: true}
	p.print(reflect.ValueOf(v))
	return p.leaves
}

// A Leaf is an indivisible part of a value.
type Leaf struct {
	Text string
	Size float64
	Ref  RefID // if it is a reference

	Context, Peer bool // it is such a stand-in
}

// Compare orders leaves from the simplest.
func (l Leaf) Compare(other Leaf) int {
	return cmp.Or(cmp.Compare(l.Size, other.Size), cmp.Compare(len(l.Text), len(other.Text)), cmp.Compare(l.Text, other.Text))
}

// Compare orders values, given by their leaves, from the simplest.
func Compare(a, b []Leaf) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), slices.CompareFunc(a, b, Leaf.Compare))
}

type printer struct {
	exact     bool // follow handles, and show dynamic types and sharing
	quiet     bool // call no methods
	collect   bool // fill leaves
	unordered bool // sort slices
	numbers   map[RefID]int

	buf     []byte
	leaves  []Leaf
	partial bool
	seen    map[place]int // if exact, every place so far; otherwise the enclosing ones
}

func (p *printer) write(s string) { p.buf = append(p.buf, s...) }

func (p *printer) leaf(l Leaf) {
	p.write(l.Text)
	if p.collect {
		p.leaves = append(p.leaves, l)
	}
}

func (p *printer) print(v reflect.Value) {
	switch v.Kind() {
	case reflect.Invalid:
		p.write("nil")
		return
	case reflect.Pointer, reflect.Interface, reflect.Chan, reflect.Func, reflect.UnsafePointer:
		if v.IsNil() {
			p.write("nil")
			return
		}
	}
	t := v.Type()
	switch {
	case t == contextType:
		p.leaf(Leaf{Text: "ctx", Context: true})
	case t == peerType:
		p.leaf(Leaf{Text: Peer(v.Uint()).Name(), Size: float64(v.Uint()), Peer: true})
	case t == callbackType:
		p.write("func{")
		p.print(v.Field(0))
		p.write("}")
	case t == panicType:
		p.write("panic(" + strconv.Quote(v.Field(0).String()) + ")")
	case t == timeType:
		p.write(v.Interface().(time.Time).UTC().Format(time.RFC3339Nano))
	case p.quiet && t.Implements(errorType):
		p.write("an error")
	case !p.exact && t.Implements(errorType):
		p.write("error(" + strconv.Quote(fmt.Sprint(v.Interface())) + ")")
	case t == reflect.TypeFor[time.Duration]():
		p.leaf(Leaf{Text: time.Duration(v.Int()).String(), Size: math.Abs(float64(v.Int()))})
	case v.CanInt():
		p.leaf(Leaf{Text: strconv.FormatInt(v.Int(), 10), Size: math.Abs(float64(v.Int()))})
	case v.CanUint():
		p.leaf(Leaf{Text: strconv.FormatUint(v.Uint(), 10), Size: float64(v.Uint())})
	case v.CanFloat():
		p.leaf(Leaf{Text: strconv.FormatFloat(v.Float(), 'g', -1, t.Bits()), Size: math.Abs(v.Float())})
	case v.CanComplex():
		p.leaf(Leaf{Text: strconv.FormatComplex(v.Complex(), 'g', -1, t.Bits())})
	case t.Kind() == reflect.Bool && v.Bool():
		p.leaf(Leaf{Text: "true", Size: 1})
	case t.Kind() == reflect.Bool:
		p.leaf(Leaf{Text: "false"})
	case t.Kind() == reflect.String:
		p.leaf(Leaf{Text: strconv.Quote(v.String()), Size: float64(v.Len())})
	default:
		p.printComposite(v)
	}
}

func (p *printer) printComposite(v reflect.Value) {
	switch t := v.Type(); t.Kind() {
	case reflect.Interface:
		if p.exact {
			p.write(v.Elem().Type().String() + " ")
		}
		p.print(v.Elem())
	case reflect.Struct:
		p.printStruct(addressable(v))
	case reflect.Array:
		p.printList(v)
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if t.Kind() == reflect.Pointer && !p.exact && isHandle(t.Elem()) {
			p.partial = true
			p.write("&{...}")
			return
		}
		p.printTarget(v)
	default:
		p.partial = true
		p.write(t.Kind().String())
	}
}

func (p *printer) printStruct(v reflect.Value) {
	t := v.Type()
	if isRef(t) && !p.exact {
		id := RefID(v.Field(1).Uint())
		p.leaf(Leaf{Text: "$" + strconv.Itoa(cmp.Or(p.numbers[id], int(id))), Size: float64(id), Ref: id})
		return
	}
	p.write("{")
	for i := range t.NumField() {
		if i > 0 {
			p.write(", ")
		}
		p.write(t.Field(i).Name)
		p.write(": ")
		p.print(field(v, i))
	}
	p.write("}")
}

// printTarget prints what a pointer, slice or map refers to.
func (p *printer) printTarget(v reflect.Value) {
	if p.exact && v.IsNil() {
		p.write("nil")
		return
	}
	if v.Kind() != reflect.Slice || v.Len() > 0 {
		at := placeOf(v)
		if n, ok := p.seen[at]; ok {
			p.write("^" + strconv.Itoa(n))
			return
		}
		if p.seen == nil {
			p.seen = map[place]int{}
		}
		p.seen[at] = len(p.seen)
		if !p.exact {
			defer delete(p.seen, at)
		}
	}
	switch v.Kind() {
	case reflect.Pointer:
		p.write("&")
		p.print(v.Elem())
	case reflect.Slice:
		p.printList(v)
	case reflect.Map:
		p.printMap(v)
	}
}

func (p *printer) printList(v reflect.Value) {
	switch v.Type() {
	case tupleType:
		p.printTuple(v.Interface().(Tuple))
		return
	case visitType:
		p.write("(")
		p.printTuple(Tuple(v.Interface().(Visit)))
		p.write(")")
		return
	case changesType:
		p.write("leaving ")
		p.printTuple(Tuple(v.Interface().(Changes)))
		return
	}
	p.write("[")
	start := len(p.buf)
	var texts []string
	for i := range v.Len() {
		if i > 0 {
			p.write(", ")
		}
		from := len(p.buf)
		p.print(v.Index(i))
		if p.unordered {
			texts = append(texts, string(p.buf[from:]))
		}
	}
	if p.unordered {
		slices.Sort(texts)
		p.buf = append(p.buf[:start], strings.Join(texts, "; ")...)
	}
	p.write("]")
}

// printTuple leaves out what says nothing: a method's context, and no changes.
func (p *printer) printTuple(t Tuple) {
	separator := ""
	for i, part := range t {
		if _, ok := part.(Context); ok {
			if p.collect {
				p.leaves = append(p.leaves, Leaf{Context: true})
			}
			continue
		}
		if changes, ok := part.(Changes); ok && len(changes) == 0 {
			continue
		}
		p.write(separator)
		p.print(reflect.ValueOf(&t[i]).Elem())
		separator = ", "
	}
}

func (p *printer) printMap(v reflect.Value) {
	type entry struct {
		order     string
		key, elem reflect.Value
	}
	entries := make([]entry, 0, v.Len())
	for key, elem := range v.Seq2() {
		order := printer{}
		order.print(key)
		entries = append(entries, entry{string(order.buf), key, elem})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	p.write("{")
	for i, e := range entries {
		if i > 0 {
			p.partial = p.partial || p.exact && e.order == entries[i-1].order // they may come in either order
			p.write(", ")
		}
		p.print(e.key)
		p.write(": ")
		p.print(e.elem)
	}
	p.write("}")
}
