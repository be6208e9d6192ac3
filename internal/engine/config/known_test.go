package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/internal/seeded"
)

const knownFile = `# Ours.
version 1

# Ticket 12.
m/shop TestMove: deadlock at shop.Move ` + "`to.mu.Lock()`" + ` and shop.Stock.Take ` + "`s.mu.Lock()`" + ` (2)
m/shop TestOrder: test failure at shop.check "t.Error(` + "`café # and`" + `)" # rare
m/shop TestRules: not linearizable
# The end.
`

func utf16File(text string, bigEndian bool) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit>>8 | unit<<8
		}
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

func TestKnownIsReadAsPeopleSaveIt(t *testing.T) {
	crlf := strings.ReplaceAll(knownFile, "\n", "\r\n")
	lines := strings.SplitAfter(knownFile, "\n")
	for name, c := range map[string]struct{ file, want string }{
		"as written":      {knownFile, knownFile},
		"CRLF":            {crlf, crlf},
		"byte-order mark": {"\ufeff" + knownFile, knownFile},
		"UTF-16":          {utf16File("\ufeff"+crlf, false), crlf},
		"UTF-16, big":     {utf16File(knownFile, true), knownFile},
		"loose spaces":    {strings.NewReplacer("\n", " \t\n\n  ", " at ", "\tat\u00a0 ", " # and", "\u00a0 # and").Replace(knownFile), knownFile},
		"no last newline": {strings.TrimSpace(knownFile), knownFile},
		"joined":          {strings.Join(lines[:7], "") + "\ufeff" + knownFile, knownFile},
		"out of order":    {lines[0] + lines[1] + lines[6] + lines[5] + lines[3] + lines[4] + lines[7], knownFile},
		"empty":           {"", knownHeader + "\nversion 1\n"},
	} {
		k, err := parseKnown([]byte(c.file))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := string(k.Encode()); got != c.want {
			t.Errorf("%s: got\n%swant\n%s", name, got, c.want)
		}
	}
}

func TestBadLineIsRefusedByItsNumber(t *testing.T) {
	for line, want := range map[string]string{
		"<<<<<<< HEAD":                   "want PACKAGE TEST: KIND",
		"p TestA deadlock at p.F":        "want PACKAGE TEST: KIND",
		"p TestA: dedlock at p.F":        `"dedlock" is no kind`,
		"p TestA: panic at":              "want a function",
		"p TestA: panic at p.F and":      "want a function",
		"p TestA: panic at p.F after":    `after "after": want a function`,
		"p TestA: panic at `x`":          "want a function",
		"p TestA: panic at p.F `x":       "the quote ` is not closed",
		"p TestA: panic at p.F `x` (0)":  `did not expect "(0)"`,
		"p TestA: panic at p.F x++":      `did not expect "x++"`,
		"p TestCaf\xe9: panic at p.F":    "neither UTF-8 nor UTF-16",
		"\x1b[32mp TestA: panic":         "has a control character",
		"version 2":                      "reads version 1, not version 2",
		"p TestA: panic at p.F `x` rare": "a comment after #",
	} {
		_, err := parseKnown([]byte("version 1\r\n\r\n# caf\xe9\r\n" + line))
		if err == nil || !strings.HasPrefix(err.Error(), "line 4: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q on line 4", line, err, want)
		}
	}
	if _, err := parseKnown([]byte("\np TestA: panic")); fmt.Sprint(err) != `line 2: put the line "version 1" above it` {
		t.Errorf("without a version: %v", err)
	}
}

func TestSettingsNeedAKnownFileThatCanBeRead(t *testing.T) {
	dir := t.TempDir()
	huge := filepath.Join(dir, "huge")
	if err := os.WriteFile(huge, make([]byte, maxKnownSize+1), 0o644); err != nil {
		t.Fatal(err)
	}
	missing := "FOXGO_KNOWN=" + filepath.Join(dir, "missing")
	for want, environ := range map[string][]string{
		"add --accept":      {missing},
		"with --known FILE": {"FOXGO_ACCEPT=1"},
		"larger than 8 MB":  {"FOXGO_KNOWN=" + huge},
		"<nil>":             {missing, "FOXGO_ACCEPT=1"},
	} {
		if _, err := Parse(environ); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", environ, err, want)
		}
	}
}

func TestWhatIsAcceptedIsKnown(t *testing.T) {
	spot := rapid.Custom(func(t *rapid.T) Spot {
		return Spot{"p.T.M", rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("`\"# and at\\")))).Draw(t, "code"), rapid.IntRange(1, 3).Draw(t, "nth")}
	})
	seeded.Check(t, func(t *rapid.T) {
		cause := Cause(rapid.SampledFrom(kinds).Draw(t, "kind"), rapid.SliceOfN(spot, 0, 3).Draw(t, "spots")...)
		k := new(Known)
		k.Accept([]Status{{Package: "p", Tests: []Test{{Name: "TestA", Findings: []Finding{{Cause: cause, Known: true}}}}}})
		read, err := parseKnown(k.Encode())
		if err != nil || !read.Has(Found{"p", "TestA", Finding{Cause: cause}}) {
			t.Fatalf("%v in\n%s", err, k.Encode())
		}
	})
}

func TestOnlyAnAssertionBelongsToItsTest(t *testing.T) {
	k, err := parseKnown([]byte("version 1\np TestA: panic at p.F\np TestA: test failure at p.check\np TestA: crash\np TestA: not linearizable at command `Put`"))
	if err != nil {
		t.Fatal(err)
	}
	for cause, want := range map[string]bool{"panic at p.F": true, "panic at p.G": false, "test failure at p.check": false, "crash": false, "not linearizable at command `Put`": false} {
		if got := k.Has(Found{"p", "TestB", Finding{Cause: cause}}); got != want {
			t.Errorf("%s in another test: known is %v", cause, got)
		}
	}
}

func TestOnePreemptionIsKnownInOtherTests(t *testing.T) {
	race := Race(Spot{Func: "p.add", Code: "n++"}, Spot{Func: "p.Put", Code: "add()", Nth: 2})
	k := new(Known)
	k.Accept([]Status{{Package: "p", Tests: []Test{{Name: "TestA", Findings: []Finding{{Kind: "test failure", Cause: "test failure at p.TestA", Race: race, Known: true}}}}}})
	contents := string(k.Encode())
	k, err := parseKnown([]byte(contents))
	if err != nil || !strings.Contains(contents, "p TestA: test failure at p.TestA after p.add `n++` in p.Put `add()` (2)\n") {
		t.Fatalf("%v in\n%s", err, contents)
	}
	for f, want := range map[Found]bool{
		{"p", "TestA", Finding{Kind: "test failure", Cause: "test failure at p.TestA"}}:              true,
		{"p", "TestA", Finding{Kind: "test failure", Cause: "test failure at p.check", Race: race}}:  false,
		{"p", "TestB", Finding{Kind: "test failure", Cause: "test failure at p.TestB", Race: race}}:  true,
		{"p", "TestB", Finding{Kind: "test failure", Cause: "test failure at p.TestB", Race: "p.F"}}: false,
		{"p", "TestB", Finding{Kind: "panic", Cause: "panic at p.Put", Race: race}}:                  false,
	} {
		if got := k.Has(f); got != want {
			t.Errorf("%+v: known is %v", f, got)
		}
	}
}

func TestAbsent(t *testing.T) {
	k, err := parseKnown([]byte(`version 1
		p TestStill: panic at p.A
		p TestFixed: panic at p.B
		p TestFixed: panic at p.Elsewhere
		p TestGone: panic at p.C
		p TestSkipped: panic at p.D
		p TestCutShort: panic at p.E
		q TestNotRun: panic at q.F`))
	if err != nil {
		t.Fatal(err)
	}
	all := []Status{{Package: "p", Total: 4, Tests: []Test{
		{Name: "TestStill", Findings: []Finding{{Cause: "panic at p.A", Known: true}, {Cause: "panic at p.Elsewhere", Known: true}}},
		{Name: "TestFixed"}, {Name: "TestSkipped", Skipped: true}, {Name: "TestCutShort", Failed: true},
	}}}
	for allTests, want := range map[bool]string{true: "[p TestFixed: panic at p.B p TestGone: panic at p.C]", false: "[p TestFixed: panic at p.B]"} {
		if got := fmt.Sprint(k.Absent(all, allTests)); got != want {
			t.Errorf("all tests %v: got %s, want %s", allTests, got, want)
		}
	}
}
