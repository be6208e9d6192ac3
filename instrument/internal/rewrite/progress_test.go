package rewrite

import (
	"regexp"
	"strings"
	"testing"
)

// firstTurn finds the yield of a function's first loop.
var firstTurn = regexp.MustCompile(`Fox(Loop|Count|Turn\(.*?\)), (0x\w+)`)

func turnOf(t *testing.T, loop string) (op, site string) {
	t.Helper()
	out := mustRewrite(t, `package p
type node struct{ next *node }
func pop() bool
func take() int
func f(i, j, n, by int, s []int, p *node, c chan int) {
`+loop+"\n}", "")
	m := firstTurn.FindStringSubmatch(out)
	if m == nil {
		t.Fatalf("no turn in:\n%s", out)
	}
	return strings.Replace(m[1], "Turn(0 != 0)", "Loop", 1), m[2]
}

func TestOnlyALoopThatAdvancesIsCounted(t *testing.T) {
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
		"Turn(by > 0)": {`for ; i < n; i += by {}`},
		"Loop": {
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
			`for i < n { i++; if !pop() { i-- } }`,
			`for ; i < n; i++ { if !pop() { i = 0 } }`,
			`for ; i < n; i++ { if !pop() { n++ } }`,
			`for ; i < len(s); i++ { if !pop() { s = append(s, 0) } }`,
			`for len(s) > 0 { if s = s[1:]; !pop() { s = append(s, 0) } }`,
			`for ; i < n || !pop(); i++ {}`,
			`for ; i > n; i++ {}`,
			`for ; ; i++ { if i > n && pop() { break } }`,
			`for ; ; i++ { if !pop() { continue }; if i > n { break } }`,
			`for ; ; i++ { if i > n { if !pop() { continue }; break } }`,
			`for s[i] != 0 { i = (i + 1) % n }`,
			`for p != nil { p = p.next }`,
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
