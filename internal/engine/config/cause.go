package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A Spot names a statement by its function and its text, so that the name
// outlasts edits that move lines.
type Spot struct {
	Func string // as in "shop.Stock.Order"
	Code string // "" if the source could not be read
	Nth  int    // among the function's lines with that code, from 1
}

// Command is the Func of a Spot that is a harness command, whose name is its Code.
const Command = "command"

func (s Spot) String() string {
	text := s.Func
	s.Code = strings.Join(strings.Fields(s.Code), " ") // an editor may have changed the spaces
	switch {
	case s.Code == "":
	case strconv.CanBackquote(s.Code):
		text += " `" + s.Code + "`"
	default:
		text += " " + strconv.Quote(s.Code)
	}
	if s.Nth > 1 {
		text += " (" + strconv.Itoa(s.Nth) + ")"
	}
	return text
}

// Cause returns the Finding.Cause of a failure of some kind at some spots, in any order.
func Cause(kind string, spots ...Spot) string {
	if len(spots) == 0 {
		return kind
	}
	texts := make([]string, len(spots))
	for i, s := range spots {
		texts[i] = s.String()
	}
	slices.Sort(texts)
	return kind + " at " + strings.Join(slices.Compact(texts), " and ")
}

// Race returns the Finding.Race of a preemption with this stack, innermost first.
func Race(stack ...Spot) string {
	texts := make([]string, len(stack))
	for i, s := range stack {
		texts[i] = s.String()
	}
	return strings.Join(texts, " in ")
}

// identity is the same for the findings that count as one. A place in the code
// is the same whichever test reaches it, but one assertion, or the name of a
// command, may serve many tests that fail for different reasons.
func identity(pkg, test, cause string) string {
	kind, place, placed := strings.Cut(cause, " at ")
	if placed && kind != api.Failed && !strings.HasPrefix(place, Command+" ") {
		return cause
	}
	return pkg + " " + test + ": " + cause
}

var kinds = []string{api.Failed, api.Panic, api.Deadlock, api.Livelock, api.Leak, api.DataRace, api.Crash, api.NotLinearizable, api.Timeout, api.Obstructed}

// parseCause returns the cause that the words spell, as Cause spells it.
func parseCause(words []string) (string, error) {
	at := slices.Index(words, "at")
	if at < 0 {
		at = len(words)
	}
	kind := strings.Join(words[:at], " ")
	if !slices.Contains(kinds, kind) {
		return "", fmt.Errorf("%q is no kind of finding; want one of %s", kind, strings.Join(kinds, ", "))
	}
	spots, err := parseSpots(words[at:], "and")
	return Cause(kind, spots...), err
}

// parseSpots returns the spots that follow the first of some words.
func parseSpots(words []string, separator string) ([]Spot, error) {
	var spots []Spot
	for len(words) > 0 {
		end := slices.Index(words[1:], separator) + 1
		if end == 0 {
			end = len(words)
		}
		s, err := parseSpot(words[1:end])
		if err != nil {
			return nil, fmt.Errorf("after %q: %w", words[0], err)
		}
		spots, words = append(spots, s), words[end:]
	}
	return spots, nil
}

func parseSpot(words []string) (Spot, error) {
	if len(words) == 0 || isQuoted(words[0]) || !strings.Contains(words[0], ".") && words[0] != Command {
		return Spot{}, errors.New("want a function, such as shop.Stock.Order")
	}
	s, rest := Spot{Func: words[0]}, words[1:]
	if len(rest) > 0 && isQuoted(rest[0]) {
		s.Code, _ = strconv.Unquote(rest[0])
		rest = rest[1:]
	}
	if len(rest) > 0 {
		s.Nth, _ = strconv.Atoi(strings.Trim(rest[0], "()"))
		if rest[0] == "("+strconv.Itoa(s.Nth)+")" && s.Nth > 0 {
			rest = rest[1:]
		}
	}
	if len(rest) > 0 {
		return Spot{}, fmt.Errorf("did not expect %q; code goes in back quotes, and a comment after #", rest[0])
	}
	return s, nil
}

func isQuoted(word string) bool { return word[0] == '`' || word[0] == '"' }
