package report

import (
	"slices"
	"strings"
	"unicode"
)

// releaser returns the only one of the stuck goroutines whose code would end
// g's wait for a channel or a WaitGroup, or none. No event can tell that, as it
// has not happened. So this goes by the source: g waits in "<-s.done", and a
// function on the other's stack has "close(s.done)".
func (t *trace) releaser(g int, stuck []int) int {
	op := t.waitingOperation(g)
	if op == none || len(t.Events[op].Inner) > 0 {
		return none
	}
	var forms []string // with $ for the operand
	operand := t.Events[op].Text
	switch t.Events[op].Op {
	case Receive:
		operand, forms = strings.TrimPrefix(operand, "<-"), []string{"close($)", "$<-"}
	case Send:
		operand, _, _ = strings.Cut(operand, "<-")
		forms = []string{"<-$", "range $"}
	case GroupWait:
		operand, forms = strings.TrimSuffix(operand, ".Wait()"), []string{"$.Done()"}
	}
	name := lastName(strings.TrimPrefix(strings.TrimSpace(operand), "range "))
	if forms == nil || name == "" {
		return none
	}
	mentions := func(at Frame) bool {
		return slices.ContainsFunc(t.src.body(at), func(line string) bool {
			return strings.Contains(line, name) && slices.ContainsFunc(forms, func(form string) bool { return hasForm(line, name, form) })
		})
	}
	found := none
	for _, other := range stuck {
		if other == g || !slices.ContainsFunc(t.Goroutines[other].Stack, mentions) {
			continue
		}
		if found != none {
			return none
		}
		found = other
	}
	return found
}

// hasForm reports whether a line of code has the form, where $ stands for a
// variable or a field of this name.
func hasForm(line, name, form string) bool {
	var b strings.Builder
	for rest := withoutComment(line); rest != ""; {
		end := strings.IndexFunc(rest+" ", func(c rune) bool { return c != '.' && c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
		end = max(end, 1)
		path := strings.Split(rest[:end], ".")
		if i := slices.Index(path, name); i >= 0 {
			path = append([]string{"$"}, path[i+1:]...)
		}
		b.WriteString(strings.Join(path, "."))
		rest = rest[end:]
	}
	return strings.Contains(strings.ReplaceAll(b.String(), "$ <-", "$<-"), form)
}
