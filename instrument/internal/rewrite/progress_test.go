package rewrite

import (
	"regexp"
	"slices"
	"testing"
)

// firstTurn finds the yield of a function's first loop.
var firstTurn = regexp.MustCompile(`\(_fox\.Fox(Loop|Count|Walk|Stride\(.*?\))(?:, _fox\.Fox\w+\))?, (0x\w+)`)

func turnOf(t *testing.T, loop string) (op, site string) {
	t.Helper()
	out := mustRewrite(t, `package p
type node struct{ next *node }
func pop() bool
func take() int
func width([]int) int
func more() []int
func (*node) load() *node
func f(i, j, n, by int, s []int, p *node, c chan int) {
`+loop+"\n}", "")
	m := firstTurn.FindStringSubmatch(out)
	if m == nil {
		t.Fatalf("no turn in:\n%s", out)
	}
	return m[1], m[2]
}

func TestLoopsAdvanceOrWalkOrMayWait(t *testing.T) {
	for want, loops := range map[string][]string{
		"Count": {
			`for i := 0; i < n; i++ { if pop() { continue } }`,
			`for n > 0 && pop() { n -= 2 }`,
			`for i, j = 0, n; i < j; i, j = i+1, j-1 {}`,
			`for i < n && j < n { if pop() { i++ } else { j++ } }`,
			`for i < n { select { case <-c: i++; default: i += 2 } }`,
			`for i < n { switch take() { case 0: return; default: i++ } }`,
			`for i < n { for pop() { continue }; i++ }`,
			`for ; i*i <= n; i++ { if pop() { i++ } }`,
			`for n != 0 { n >>= 1 }`,
			`for len(s) > 0 { s = s[1:] }`,
			`for len(s) != 0 { s = s[:len(s)-1] }`,
			`for len(s) < n { s = append(s, take()) }`,
			`for ; ; i++ { if pop() || i == n { break } }`,
			`for range c { if i++; !(i < n) { return } }`,
			`again: if n--; n > 0 { goto again }`,
			`again: if i >= n { return }; i++; goto again`,
		},
		"Stride(by > 0)": {`for ; i < n; i += by {}`},
		"Walk": {
			`for i < n { i++; if !pop() { i-- } }`,
			`for ; i < n; i++ { if !pop() { i = 0 } }`,
			`for ; i < n; i++ { if !pop() { n++ } }`,
			`for ; i < len(s); i++ { if !pop() { s = append(s, 0) } }`,
			`for len(s) > 0 { if s = s[1:]; !pop() { s = append(s, 0) } }`,
			`for ; i > n; i++ {}`,
			`for ; ; i++ { if !pop() { continue }; if i > n { break } }`,
			`for ; ; i++ { if i > n { if !pop() { continue }; break } }`,
			`for s[i] != 0 { i = (i + 1) % n }`,
			`for p != nil { p = p.next }`,
			`for p != nil { p = p.load() }`,
			`for { next := p.load(); if next == nil { break }; p = next }`,
			`for p != nil { if pop() { p = new(node); continue }; p = p.next }`,
			`for len(s) > 0 { by := width(s); s = s[by:] }`,
			`for i < len(s) { by := width(s[i:]); i += by }`,
			`for ; i < n; i += 1 << by {}`,
			`for i < j { mid := (i + j) / 2; if s[mid] < n { i = mid + 1 } else { j = mid } }`,
			`for { x := s[i]; i++; switch x { case 0: return } }`,
			`for i < n || j < n { if s[i] < s[j] { i++ } else { j++ } }`,
		},
		"Loop": {
			`for len(s) < n { s = append(s, more()...) }`,
			`for i != n { i = take() }`,
			`for ; !pop(); i++ { if i > n { take() } }`,
			`for ; ; i++ { by := width(s[i:]); if by > 0 { return } }`,
			`for { next := p.load(); if next == nil { break }; if pop() { p = next } }`,
			`for i < n { if pop() { i++ } }`,
			`for i < n { select { case <-c: i++; default: } }`,
			`for i < n { switch { case pop(): i++ } }`,
			`for i < n { switch { default: if pop() { break }; i++ } }`,
			`for i < n { if !pop() { continue }; i++ }`,
			`for i < n { for pop() { i++ } }`,
			`l: for i < n { for pop() { continue l }; i++ }`,
			`for i < n { if pop() { goto end }; i++; end: }`,
			`for i < n { i += take() }`,
			`for i < n { by = take(); i += by }`,
			`for ; i < n || !pop(); i++ {}`,
			`for ; ; i++ { if i > n && pop() { break } }`,
			`again: if pop() { n-- }; if n > 0 { goto again }`,
			`for !pop() {}`,
		},
	} {
		for _, loop := range loops {
			if got, _ := turnOf(t, loop); got != want {
				t.Errorf("%s: got %s, want %s", loop, got, want)
			}
		}
	}
}

func TestALoopThatStallsKeepsItsSite(t *testing.T) {
	_, advancing := turnOf(t, `for i < n { i++ }`)
	if _, stalling := turnOf(t, `for i < n { if pop() { i++ } }`); stalling != advancing {
		t.Errorf("the site is %s, and saved findings have %s", stalling, advancing)
	}
}

func TestAnInnerLoopKnowsItsLevel(t *testing.T) {
	out := mustRewrite(t, "package p\nfunc f(more func() bool) { for more() { for range 2 { for range 3 { go func() { for {} }() } } } }", "go1.26")
	var got []string
	for _, m := range regexp.MustCompile(`FoxLoopYield\(_fox\.Fox(\w+), \w+, ".*?"(, \d)\)`).FindAllStringSubmatch(out, -1) {
		got = append(got, m[1]+m[2])
	}
	if want := []string{"Loop, 0", "Count, 1", "Count, 2", "Loop, 0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q in:\n%s", got, want, out)
	}
}
