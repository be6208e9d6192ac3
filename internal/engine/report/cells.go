package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// clean makes s safe on one line of a terminal. Tabs become spaces; control
// characters, marks that reorder text and invalid bytes become Go escapes.
func clean(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		c, size := utf8.DecodeRuneInString(s)
		switch {
		case c == '\t':
			b.WriteByte(' ')
		case c == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case unicode.IsGraphic(c):
			b.WriteRune(c)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRune(c), "'"))
		}
		s = s[size:]
	}
	return b.String()
}

// brief is clean for a text of any length, of which only the start matters.
func brief(s string) string {
	const limit = 240
	if len(s) <= limit {
		return clean(s)
	}
	end := limit
	for end > limit-utf8.UTFMax && !utf8.RuneStart(s[end]) {
		end--
	}
	return clean(s[:end]) + "..."
}

// cells returns the width of a clean text on a terminal.
func cells(s string) int {
	n := 0
	for _, c := range s {
		n += runeCells(c)
	}
	return n
}

// runeCells knows the large blocks of wide characters. An error in a rare one
// shifts the end of a single row.
func runeCells(c rune) int {
	switch {
	case c < 0x300:
		return 1
	case unicode.In(c, unicode.Mn, unicode.Me):
		return 0
	case 0x1100 <= c && c <= 0x115f, // Hangul jamo
		0x2e80 <= c && c <= 0xa4cf, // CJK, kana, Yi
		0xac00 <= c && c <= 0xd7a3, // Hangul
		0xf900 <= c && c <= 0xfaff, // CJK compatibility
		0xfe30 <= c && c <= 0xfe6f,
		0xff00 <= c && c <= 0xff60, // full-width forms
		0xffe0 <= c && c <= 0xffe6,
		0x1f300 <= c && c <= 0x1faff, // emoji
		0x20000 <= c && c <= 0x3fffd:
		return 2
	}
	return 1
}

// cut shortens s to at most width cells, and shows that it did.
func cut(s string, width int) string {
	if cells(s) <= width {
		return s
	}
	room := width - len("...")
	for i, c := range s {
		room -= runeCells(c)
		if room < 0 {
			return strings.TrimRight(s[:i], " ") + "..."
		}
	}
	return s
}

func spaces(n int) string {
	return strings.Repeat(" ", max(n, 0))
}

// wrap joins words into lines of at most width cells. It never splits a word.
func wrap(words []string, width int) []string {
	var lines []string
	for _, word := range words {
		if last := len(lines) - 1; last >= 0 && cells(lines[last])+1+cells(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// enumerate returns "a", "a and b", "a, b and c" or "a, b, c and 7 more".
func enumerate(items []string) string {
	const most = 4
	switch n := len(items); {
	case n > most:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most-1], ", "), n-most+1)
	case n > 1:
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}
