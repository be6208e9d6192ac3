package value

import (
	"errors"
	"io"
	"reflect"
	"sync"
	"testing"
	"time"
)

type ref struct {
	Value string
	id    RefID
}

type item struct {
	id   int
	tags []string
	err  error
}

type guarded struct {
	sync.Mutex
	n int
}

type ring struct{ Next *ring }

func TestShow(t *testing.T) {
	loop := &ring{}
	loop.Next = loop
	for _, c := range []struct {
		v        any
		want     string
		complete bool
	}{
		{nil, "nil", true},
		{Tuple{1, "a", true, 1.5, nil}, `1, "a", true, 1.5, nil`, true},
		{&item{1, nil, io.EOF}, `&{id: 1, tags: [], err: error("EOF")}`, true},
		{map[string][]uint8{"b": {1}, "a": {}}, `{"a": [], "b": [1]}`, true},
		{[]ref{{"hidden", 7}}, "[$7]", true},
		{struct{ at time.Time }{time.Unix(0, 0)}, "{at: 1970-01-01T00:00:00Z}", true},
		{time.Second, "1s", true},
		{loop, "&{Next: ^0}", true},
		{&guarded{n: 1}, "&{...}", false},
		{(*guarded)(nil), "nil", true},
		{make(chan int), "chan", false},
	} {
		if got, complete := Append(nil, c.v); string(got) != c.want || complete != c.complete {
			t.Errorf("%T: got %s, %t; want %s, %t", c.v, got, complete, c.want, c.complete)
		}
	}
}

func TestFingerprintTellsStatesApart(t *testing.T) {
	shared := new(1)
	for name, pair := range map[string][2]any{
		"behind a lock": {&guarded{n: 1}, &guarded{n: 2}},
		"sharing":       {[]*int{shared, shared}, []*int{new(1), new(1)}},
		"dynamic type":  {[]any{int8(1)}, []any{uint8(1)}},
		"nil and empty": {[]int(nil), []int{}},
	} {
		a, _ := Fingerprint(pair[0])
		if b, ok := Fingerprint(pair[1]); a == b || !ok {
			t.Errorf("%s: both are %s", name, a)
		}
	}
	if text, ok := Fingerprint(struct{ f func() }{func() {}}); ok {
		t.Errorf("a closure has the fingerprint %s", text)
	}
}

func TestCopySharesOnlyErrorsAndHandles(t *testing.T) {
	type whole struct {
		item   *item
		byName map[string][]int
		handle *guarded
		refs   []ref
		any    any
	}
	failure := errors.New("failure")
	original := whole{&item{1, []string{"a"}, failure}, map[string][]int{"a": {1}}, &guarded{}, []ref{{id: 2}}, []int{1}}
	before := Show(original)
	c := Bind(original, Binding{Result: func(RefID) any { return "resolved" }}).(whole)
	if Show(c) != before || c.handle != original.handle || c.item.err != failure || c.refs[0].Value != "resolved" {
		t.Fatalf("the copy is %+v", c)
	}
	c.item.tags[0], c.byName["a"][0], c.any.([]int)[0] = "changed", 9, 9
	if Show(original) != before || original.refs[0].Value != "" {
		t.Errorf("changing the copy made the original %s", Show(original))
	}
}

func TestCopyKeepsCycles(t *testing.T) {
	loop := &ring{}
	loop.Next = loop
	if c := Copy(loop).(*ring); c == loop || c.Next != c {
		t.Errorf("got %p pointing to %p, from %p", c, c.Next, loop)
	}
}

func TestImmutable(t *testing.T) {
	for v, want := range map[any]bool{1: true, [1]string{}: true, struct{ err error }{}: true, ref{}: false, new(1): false, struct{ v any }{}: false} {
		if got := Immutable(reflect.TypeOf(v)); got != want {
			t.Errorf("%T: got %t", v, got)
		}
	}
}

func TestCompareOrdersFromTheSimplest(t *testing.T) {
	for _, pair := range [][2]any{{1, -1}, {-1, 2}, {9, 10}, {"b", "aa"}, {"a", "b"}, {false, true}, {[]int{9}, []int{0, 0}}} {
		if a, b := Leaves(pair[0]), Leaves(pair[1]); Compare(a, b) >= 0 || Compare(b, a) <= 0 {
			t.Errorf("%v is not simpler than %v", pair[0], pair[1])
		}
	}
}
