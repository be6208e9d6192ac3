package artifact

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// scheduleJSON is a schedule in a replay file. Turns and picks are words
// separated by spaces:
//
//	g5         goroutine 5 runs until it blocks or ends
//	g5+12@9f3  it is preempted at its 12th yield, whose site is 0x9f3
//	g5.2+12    likewise, counting from its mark 2
//	g5+12@9f3*2  or after that, at its second visit to that site in code without yields
//	clock      the next timer fires
//	pause  a long pause lets it fire
//	g5#1=0     its first select with a choice takes ready case 0
//	9f3=4000  in paces: a turn of the loop at that site takes 4000 ns
//
// Nearly any change to these gives another valid schedule, which would replay
// as "the code has changed". Check tells damage from that.
type scheduleJSON struct {
	Seed  uint64 `json:"seed,string"`
	Turns string `json:"turns"`
	Picks string `json:"picks,omitempty"`
	Paces string `json:"paces,omitempty"`
	Rules uint8  `json:"rules,omitempty"`
	Check string `json:"check"`
}

func encodeSchedule(s api.Schedule) scheduleJSON {
	turns := make([]string, len(s.Turns))
	for i, t := range s.Turns {
		turns[i] = formatTurn(t)
	}
	picks := make([]string, len(s.Picks))
	for i, p := range s.Picks {
		picks[i] = fmt.Sprintf("g%d#%d=%d", p.G, p.Nth, p.Case)
	}
	paces := make([]string, len(s.Paces))
	for i, p := range s.Paces {
		paces[i] = fmt.Sprintf("%x=%d", p.Site, p.Nanos)
	}
	j := scheduleJSON{Seed: s.Seed, Paces: strings.Join(paces, " "), Rules: s.Rules, Turns: strings.Join(turns, " "), Picks: strings.Join(picks, " ")}
	h := fnv.New32a()
	_, _ = fmt.Fprintf(h, "%d\n%s\n%s", j.Seed, j.Turns, j.Picks)
	if j.Paces != "" {
		_, _ = fmt.Fprintf(h, "\n%s", j.Paces)
	}
	j.Check = fmt.Sprintf("%08x", h.Sum32())
	return j
}

var pause = api.Turn{G: api.Clock, Step: api.Pause}

func formatTurn(t api.Turn) string {
	if t == pause {
		return "pause"
	}
	word := "clock"
	if t.G != api.Clock {
		word = fmt.Sprintf("g%d", t.G)
	}
	if t.Mark != 0 {
		word += fmt.Sprintf(".%d", t.Mark)
	}
	if t.Step != api.Blocked {
		word += fmt.Sprintf("+%d", t.Step)
	}
	if t.Site != 0 {
		word += fmt.Sprintf("@%x", t.Site)
	}
	if t.Visit != 0 {
		word += fmt.Sprintf("*%d", t.Visit)
	}
	return word
}

func decodeSchedule(o *object) api.Schedule {
	s := api.Schedule{Seed: o.seed("seed")}
	s.Turns = parseWords(o, "turns", need[string](o, "turns"), parseTurn)
	s.Picks = parseWords(o, "picks", optional[string](o, "picks"), parsePick)
	s.Paces = parseWords(o, "paces", optional[string](o, "paces"), parsePace)
	if rules := optional[int](o, "rules"); rules == 1 {
		s.Rules = 1
	} else if rules != 0 {
		o.reject("rules", "is %d, and can only be 1", rules)
	}
	if need[string](o, "check") != encodeSchedule(s).Check {
		o.reject("check", "does not match the seed, turns and picks, so one of them was edited")
	}
	o.end()
	return s
}

// parseWords parses the text of a field, whose name is the plural of what each word is.
func parseWords[T any](o *object, field, text string, parse func(word string) (T, bool)) (all []T) {
	for word := range strings.FieldsSeq(text) {
		v, ok := parse(word)
		if !ok {
			o.reject(field, "holds %s, which is not a %s", excerpt(word), strings.TrimSuffix(field, "s"))
			break
		}
		all = append(all, v)
	}
	return all
}

func parseTurn(word string) (api.Turn, bool) {
	if word == "pause" {
		return pause, true
	}
	word, visit, hasVisit := strings.Cut(word, "*")
	word, site, hasSite := strings.Cut(word, "@")
	word, step, hasStep := strings.Cut(word, "+")
	word, mark, hasMark := strings.Cut(word, ".")
	t := api.Turn{G: api.Clock, Step: api.Blocked}
	var n numbers
	if word != "clock" {
		t.G = n.goroutine(word)
	}
	if hasMark {
		t.Mark = n.unsigned(mark, 10)
	}
	if hasStep {
		t.Step = n.count(step)
	}
	if hasSite {
		t.Site = n.unsigned(site, 16)
	}
	if hasVisit {
		t.Visit = n.unsigned(visit, 10)
	}
	return t, n.err == nil
}

func parsePick(word string) (api.Pick, bool) {
	word, choice, _ := strings.Cut(word, "=")
	word, nth, _ := strings.Cut(word, "#")
	var n numbers
	p := api.Pick{G: n.goroutine(word), Nth: n.count(nth), Case: n.count(choice)}
	return p, n.err == nil
}

func parsePace(word string) (api.Pace, bool) {
	site, nanos, _ := strings.Cut(word, "=")
	var n numbers
	p := api.Pace{Site: n.unsigned(site, 16), Nanos: int64(n.count(nanos))}
	return p, n.err == nil
}

// numbers parses the parts of a word, and keeps the first error.
type numbers struct{ err error }

func (n *numbers) unsigned(s string, base int) uint32 {
	v, err := strconv.ParseUint(s, base, 32)
	n.err = cmp.Or(n.err, err)
	return uint32(v)
}

func (n *numbers) count(s string) int {
	v, err := strconv.ParseUint(s, 10, strconv.IntSize-1)
	n.err = cmp.Or(n.err, err)
	return int(v)
}

func (n *numbers) goroutine(s string) uint32 {
	id, ok := strings.CutPrefix(s, "g")
	if !ok {
		n.err = strconv.ErrSyntax
	}
	return n.unsigned(id, 10)
}
