package rewrite

import (
	"slices"
	"strings"
	"testing"
)

func TestLibraryCallsTheTwins(t *testing.T) {
	// Each is the wanted result, and without "Fox" the source.
	for _, want := range []string{
		`import "sync/atomic"; func f(p *int32) { atomic.FoxStoreInt32(p, atomic.FoxLoadInt32(p)) }`,
		`import a "sync/atomic"; var add = a.FoxAddUint64; var n a.Uint64`,
		`import . "sync/atomic"; func f(x T) { FoxOrUintptr(x.LoadInt32, 1); x.AddInt32() }`,
		`import "sync/atomic"; func f(atomic T) { atomic.LoadInt32() }; var _ = atomic.FoxSwapPointer`,
		`import "example.com/atomic" /* not sync/atomic */; var _ = atomic.LoadInt32`,
		"import \"sync/atomic\"\n//go:nosplit\nfunc f(p *int32) { atomic.LoadInt32(p) }",
	} {
		want = "package p; " + want
		got, _ := Library([]byte(strings.ReplaceAll(want, "Fox", "")))
		if !strings.Contains(want, "Fox") {
			want = ""
		}
		if string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLibraryKnowsItsAtomicFunctions(t *testing.T) {
	for src, want := range map[string][]Lines{
		"package p\nfunc e() {}\n//foxgo:atomic\nfunc f() {\n}\n": {{4, 5}},
		"//foxgo:atomic\npackage p\nfunc f() {\n}\n":              {{1, 4}},
		"package p\n//go:norace\nfunc f() {}\n":                   nil,
	} {
		if _, got := Library([]byte(src)); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", src, got, want)
		}
	}
}
