package words

import "testing"

func TestCount(t *testing.T) {
	for n, want := range map[int]string{0: "0 tests", 1: "1 test", 999: "999 tests", 1000: "1,000 tests", 1234567: "1,234,567 tests", -123: "-123 tests"} {
		if got := Count(n, "test"); got != want {
			t.Errorf("Count(%d) = %q, want %q", n, got, want)
		}
	}
}

func TestQuote(t *testing.T) {
	for _, c := range []struct{ word, posix, windows string }{
		{"a/b.json", "a/b.json", "a/b.json"},
		{"", "''", `""`},
		{`C:\a`, `'C:\a'`, `C:\a`},
		{"it's here", `'it'\''s here'`, `"it's here"`},
	} {
		if posix, windows := quote(c.word, false), quote(c.word, true); posix != c.posix || windows != c.windows {
			t.Errorf("%q is quoted as %s and %s, want %s and %s", c.word, posix, windows, c.posix, c.windows)
		}
	}
}
