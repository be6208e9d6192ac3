package conformance

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A generator writes functions whose operands have effects on each other, so
// that an operand evaluated twice, or out of turn, changes what they print.
type generator struct {
	*rand.Rand
	labels int
}

// forms are the ways to make each kind of text. A $ and a letter stand for
// another of that kind: an Integer, a Place, a Condition, a Node, a Statement, a
// simple (Tiny) statement or a Block. # is a label of the form's own. The first
// few forms of a kind, up to its leaves, end the recursion.
var forms = map[byte]struct {
	leaves int
	texts  []string
}{
	'I': {9, []string{
		"1", "2", "g", "private", "shared", "n.value", "s[1]", "m[1]", "*p",
		"$P", "$P", "note($I)", "note($I)", "bump()", "bump()", "($I + $I)", "($I - $I)", "($I * 3)", "(1 << ($I & 3))",
		"$N.get()", "$N.add($I)", "(*node).add($N, $I)", "$N.inner.sum($I)", "$N.sum($I)", "adder.add($I)",
		"total(pair($I))", "total($I, $I)", "same($I)", "<-filled($I)", "len(append(s[:$I&1], $I))", "len(m)",
		"int(counter.Add(int64($I)))", "int(counter.Load())", "any($I).(int)", "[]int{$I, $I}[$I&1]",
		"map[int]int{$I & 1: $I, 2: $I}[1]", "(inner{$I}).part", "min($I, $I)", "set(&shared, $I)",
		"func() int { $T; return $I }()",
	}},
	'P': {7, []string{
		"g", "private", "shared", "n.value", "s[0]", "m[0]", "*p",
		"$N.value", "$N.part", "s[$I&3]", "array[$I&3]", "m[$I&3]", "*pointer($I)", "table()[$I&3]", "slice()[$I&3]",
	}},
	'C': {1, []string{"g > 2", "$I < $I", "$I == $I", "($C && $C)", "($C || $C)", "!($C)", "$N == n"}},
	'N': {2, []string{"n", "n.next", "$N.next", "pick($I)", "nodes[$I&1]"}},
	'T': {2, []string{
		"g++", "note(private)",
		"$P = $I", "$P = $I", "$P += $I", "$P ^= $I", "$P++", "$P--", "$P, $P = $I, $I", "$P, $P = pair($I)",
		"$P, ok = m[$I&3]", "$P, ok = <-filled($I)", "$P, ok = any($I).(int)", "$P, _, $P = $I, $I, $I",
		"n = $N", "n, n.value = $N, $I", "p = pointer($I)", "delete(m, $I&3)", "note($I)", "make(chan int, 1) <- $I",
	}},
	'S': {1, []string{
		"note(g)",
		"$T", "$T", "$T", "$T", "{ a, b := $I, $I; note(a - b) }", "{ var a, b = pair($I); note(a - b) }",
		"if $C $B", "if $T; $C $B else if $C $B else $B", "if a := $I; a < $I { note(a) }",
		"for $T; more() && $C; $T $B", "for i := 0; i < 2; i++ { defer func() { note(i) }(); $S }",
		"for _, v := range slice()[:$I&3] { note(v); $S }", "for $P = range 2 $B", "for $P, $P = range array $B",
		"for v := range twice($I) { if $C { continue }; note(v); $S }",
		"#: for range 2 { for range twice(0) { if $C { continue # }; if $C { break # }; $S } }",
		"{ #: $T; if more() && $C { goto # } }", "{ if $C { goto # }; $T; #: $T }",
		"switch $T; $I & 1 { case $I & 1: $S; fallthrough; case note($I): $S; default: $S }", "switch { case $C: $S; case $C: $S }",
		"switch v := any($I).(type) { case int: note(v) }",
		"select { case $P = <-filled($I): $S; case never($I) <- $I: }", "select { case $P, ok = <-never($I): default: $S }",
		"defer note($I)", "defer $N.add($I)", "defer func() { $T }()", "{ f := $N.add; $T; f($I) }", "{ f := $N.sum; $T; f($I) }",
		"if $C { return $I }", "if $C { note(1 / (note($I) & 1)) }",
	}},
	'B': {1, []string{"{}", "{\n$S\n}", "{\n$S\n$S\n}"}},
}

func (g *generator) expand(kind byte, depth int) string {
	texts := forms[kind].texts
	if depth <= 0 {
		texts = texts[:forms[kind].leaves]
	}
	g.labels++
	text := strings.ReplaceAll(texts[g.IntN(len(texts))], "#", fmt.Sprint("L", g.labels))
	var b strings.Builder
	for {
		before, after, found := strings.Cut(text, "$")
		if b.WriteString(before); !found {
			return b.String()
		}
		part := g.expand(after[0], depth-1)
		if after[0] == 'I' && strings.ContainsAny(part, "{*<") {
			part = "(" + part + ")" // for the parser, or for precedence
		}
		b.WriteString(part)
		text = after[1:]
	}
}

// function returns the source of the function for a seed.
func function(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	var body []string
	for range 3 {
		body = append(body, g.expand('S', 4))
	}
	return fmt.Sprintf(`func f%d() (result int) {
	private, shared, ok := 1, 2, false
	defer func() { note(private); note(shared); note(result); _ = ok }()
	outside = &shared
	%s
	return %s
}
`, seed, strings.Join(body, "\n\t"), g.expand('I', 2))
}
