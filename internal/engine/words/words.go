// Package words writes numbers and command lines for people to read.
package words

import (
	"os"
	"strconv"
	"strings"
)

// Number returns n with its thousands set apart, as in "10,000".
func Number(n int) string {
	if n < 0 {
		return "-" + Number(-n)
	}
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count returns n and the noun, as in "1 test" and "10,000 executions".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Shell returns a command line that this system's shell splits into the given words.
func Shell(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word, os.PathSeparator == '\\')
	}
	return strings.Join(quoted, " ")
}

func quote(word string, windows bool) string {
	plain := word != "" && !strings.ContainsAny(word, " \t\n'\"$`&|;<>()*?[]{}#~!")
	switch {
	case plain && (windows || !strings.Contains(word, `\`)):
		return word
	case windows:
		return `"` + strings.ReplaceAll(word, `"`, `""`) + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
