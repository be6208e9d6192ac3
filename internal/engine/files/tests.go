package files

import (
	"strings"
	"sync"
)

// maxHelperSize bounds what OfTests reads of a file.
const maxHelperSize = 1 << 20

var helpers sync.Map // by path, whether OfTests holds

// OfTests reports whether a source file is tests' own code: a test file, or one
// of helpers for tests, which is to say that it names a type such as testing.T.
func OfTests(path string) bool {
	if strings.HasSuffix(path, "_test.go") {
		return true
	}
	known, ok := helpers.Load(path)
	if !ok {
		src, _ := ReadAtMost(path, maxHelperSize) // without its source, only the name can tell
		known = namesTestType(string(src))
		helpers.Store(path, known)
	}
	return known == true
}

func namesTestType(src string) bool {
	for line := range strings.Lines(src) {
		code, _, _ := strings.Cut(line, "//")
		for word := range strings.FieldsFuncSeq(code, func(r rune) bool { return strings.ContainsRune(" \t\r\n*(),;[]{}", r) }) {
			if word == "testing.T" || word == "testing.TB" {
				return true
			}
		}
	}
	return false
}
