// Package goflag lets foxgo's commands take the go command's flags, and hand
// them on.
package goflag

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A List is flags of the go command, each one word such as "-race" or "-tags=a,b".
type List []string

// Split returns the flags in a value of GOFLAGS, where a word may be in quotes.
func Split(goflags string) List {
	var list List
	for {
		if goflags = strings.TrimSpace(goflags); goflags == "" {
			return list
		}
		var word string
		if quote := goflags[:1]; quote == `"` || quote == "'" {
			word, goflags, _ = strings.Cut(goflags[1:], quote)
		} else {
			word = strings.Fields(goflags)[0]
			goflags = goflags[len(word):]
		}
		list = append(list, word)
	}
}

func parse(word string) (name, value string) {
	name, value, ok := strings.Cut(strings.TrimLeft(word, "-"), "=")
	if !ok {
		value = "true"
	}
	return name, value
}

// Value returns the last value of a flag, or "".
func (l List) Value(flag string) string {
	for _, word := range slices.Backward(l) {
		if name, value := parse(word); name == flag {
			return value
		}
	}
	return ""
}

// Bool reports whether a flag is on.
func (l List) Bool(flag string) bool {
	on, _ := strconv.ParseBool(l.Value(flag))
	return on
}

// Without returns a copy of l that lacks some flags.
func (l List) Without(flags ...string) List {
	return slices.DeleteFunc(slices.Clone(l), func(word string) bool {
		name, _ := parse(word)
		return slices.Contains(flags, name)
	})
}

// RefuseCover returns an error if the flags ask for coverage.
func RefuseCover(l List) error {
	for _, name := range []string{"cover", "covermode", "coverpkg", "coverprofile"} {
		if value := l.Value(name); value != "" && (name != "cover" || l.Bool(name)) {
			return fmt.Errorf("-%s builds from the files on disk, which have no yields; "+
				"drop it from the flags or GOFLAGS, and measure coverage in a separate go test", name)
		}
	}
	return nil
}
