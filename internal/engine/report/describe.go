package report

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// code returns the source text of event i.
func (t *trace) code(i int) string {
	e := &t.Events[i]
	code := t.src.statement(t.at(i))
	// A deferred call runs at a return or a closing brace, which say nothing about it.
	if !isStatement(code) || strings.HasPrefix(code, "return") && (e.Op == Unlock || e.Op == RUnlock) {
		code = ""
	}
	if e.Op == Fail || e.Op == Resume {
		return code
	}
	return cmp.Or(code, brief(e.Text))
}

// effects says what the events of one row did, in a few words. It leaves out
// what the code beside them makes plain and, if terse, the receivers of fields.
func (t *trace) effects(group []int, code string, terse bool) string {
	var parts []string
	several := slices.ContainsFunc(group, func(i int) bool { return t.Events[i].Shared && t.Events[i].Object != t.Events[group[0]].Object })
	for n, i := range group {
		e := &t.Events[i]
		name, value := variable(e, code), brief(e.Value)
		if !several && plain(name, code) {
			name = ""
		} else if field, _, _ := strings.Cut(name, "["); terse {
			name = name[strings.LastIndexByte(field, '.')+1:]
		}
		if n > 0 && e.Object != "" && e.Object == t.Events[group[n-1]].Object {
			name = ""
			if _, after, ok := strings.Cut(value, " -> "); ok && t.Events[group[n-1]].Op == AtomicRead {
				value = after
			}
		}
		if n+1 < len(group) && e.Op == Read && strings.HasPrefix(value, "map[") && t.Events[group[n+1]].Object == e.Object {
			value = "" // there is room for a map only once
		}
		text := t.effect(i, code)
		switch {
		case e.Op == Read || e.Op == AtomicRead:
			text = access("read", name, value)
		case e.Op == AtomicWrite && !t.changes(i) && strings.Contains(e.Text, "CompareAndSwap"):
			text = access("find", name, value) + ", no swap"
		case e.Op == Write || e.Op == AtomicWrite:
			text = access("write", name, value)
		case e.Op == Resume && n < len(group)-1 && t.locks.retaken[i] == "":
			text = ""
		}
		if text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, ", ")
}

// effect describes an event other than an access to a variable.
func (t *trace) effect(i int, code string) string {
	e := &t.Events[i]
	value, object := brief(e.Value), brief(e.Object)
	if t.blocks(i) && e.Op != Resume {
		return "" // the next row says what it waits for
	}
	switch e.Op {
	case Lock:
		return onObject("lock", object, code, ".Lock()")
	case Unlock:
		return onObject("unlock", object, code, ".Unlock()")
	case RLock:
		return onObject("read-lock", object, code, ".RLock()")
	case RUnlock:
		return onObject("read-unlock", object, code, ".RUnlock()")
	case TryLock:
		if e.Value == "false" {
			return join("fail to lock", object)
		} else if isTryRLock(e.Text) {
			return join("read-lock", object)
		}
		return join("lock", object)
	case Send:
		return join("send", value, prefixed("on", object))
	case Receive:
		return join("receive", value, prefixed("from", object))
	case Close:
		return join("close", object)
	case Select:
		if next := t.links[i].next; next == none || t.Events[next].Op != Case {
			return prefixed("select on", brief(enumerate(e.Channels)))
		}
	case Case:
		if prev := t.links[i].prev; e.Text == "default" && prev != none && len(t.Events[prev].Channels) > 0 {
			return "chosen: " + brief(enumerate(t.Events[prev].Channels)) + " not ready"
		}
		return join("chosen", prefixed("on", object), prefixed("with", value))
	case Call:
		if name, _, _ := strings.Cut(brief(e.Text), "("); !strings.Contains(code, name) {
			return brief(e.Text)
		}
	case Go:
		return "start " + t.name(e.Other)
	case Resume:
		return join("wake", prefixed("holding", brief(t.locks.retaken[i])))
	case Fail:
		return cmp.Or(brief(e.Text), "fail")
	}
	return ""
}

// variable returns the name of the variable that e accesses, or "" if it would
// only confuse beside this code.
func variable(e *Event, code string) string {
	name := brief(cmp.Or(e.Text, e.Object))
	if e.Op == AtomicRead || e.Op == AtomicWrite {
		name = atomicOperand(name)
		// A wrapper of package atomic has one name for all its variables.
		switch method := lastName(top(e.Stack).Func); method {
		case "Load", "Store", "Add", "Swap", "CompareAndSwap", "Lock", "Unlock":
			if !strings.Contains(code, name) && strings.Contains(code, "."+method+"(") {
				return ""
			}
		}
	}
	return name
}

// plain reports whether code is about the variable of this name and no other, as "c.n++" is.
func plain(name, code string) bool {
	rest, ok := strings.CutPrefix(code, name)
	return ok && (rest == "" || strings.ContainsAny(rest[:1], " +-.")) && !strings.Contains(rest, ").")
}

func lastName(name string) string {
	return name[strings.LastIndexByte(name, '.')+1:]
}

// atomicOperand turns "x.Load()" and "atomic.AddInt32(&x, 1)" into "x". The
// text may have been cut short.
func atomicOperand(text string) string {
	method, depth := 0, 0 // where the last call outside any brackets begins
	for i, c := range text {
		switch c {
		case '(', '[':
			if depth++; depth == 1 && c == '(' {
				method = i
			}
		case ')', ']':
			depth--
		}
	}
	dot := strings.LastIndexByte(text[:method], '.')
	switch {
	case dot < 0:
		return strings.TrimPrefix(text, "&")
	case text[:dot] == "atomic":
		first, _, _ := strings.Cut(strings.TrimSuffix(text[method+1:], ")"), ", ")
		return strings.TrimPrefix(first, "&")
	}
	return text[:dot]
}

func access(verb, name, value string) string {
	switch {
	case name == "" || value == "" || strings.Contains(value, " -> "):
	case strings.HasPrefix(value, "map[") && strings.HasSuffix(name, "]"): // the value is all the map's entries
		name += " in"
	default:
		name += " ="
	}
	return join(verb, name, value)
}

// onObject names a lock, unless the code calls it by that name.
func onObject(verb, object, code, method string) string {
	if strings.HasSuffix(code, method) && (object == "" || strings.TrimPrefix(code, "defer ") == object+method) {
		return ""
	}
	return join(verb, object)
}

// reason says why the goroutine of event i stops running.
func (t *trace) reason(i int) string {
	switch e := &t.Events[i]; e.Op {
	case Preempt:
		return "preempted"
	case Spin:
		return "gives way"
	case Block:
		reason := waiting(e.Text, t.awaits(i), false)
		if g, ok := t.locks.blocker[i]; ok {
			reason += ", held by " + t.name(g)
		}
		return reason
	}
	return "ends"
}

// awaits names what the Block event i waits for.
func (t *trace) awaits(i int) string {
	if prev := t.links[i].prev; prev != none && t.Events[prev].Op == Select {
		return enumerate(t.Events[prev].Channels)
	}
	return t.Events[i].Object
}

// waiting says what one blocked goroutine does, or several.
func waiting(waits, object string, several bool) string {
	verb := func(v string) string {
		if several {
			return v
		}
		return v + "s"
	}
	const longest = 40
	waits, object = cut(brief(waits), longest), cut(brief(object), longest)
	switch waits {
	case waitsLock:
		return join(verb("wait"), "to lock", object)
	case waitsReadLock:
		return join(verb("wait"), "to read-lock", object)
	case "send":
		return join(verb("wait"), "to send", prefixed("on", object))
	case "receive":
		return join(verb("wait"), "to receive", prefixed("from", object))
	case "select":
		return join(verb("wait"), "in select", prefixed("on", object))
	case waitsCond:
		return join(verb("wait"), "for a signal", prefixed("on", object))
	case "sleep":
		return verb("sleep")
	}
	if strings.Contains(object, waits) {
		waits = ""
	}
	return join(verb("wait"), prefixed("for", join(waits, object)))
}

// firing describes the Timer event i, without its place.
func (t *trace) firing(i int) string {
	e := &t.Events[i]
	// Reading the clock moves it by a nanosecond, which only distracts.
	round := func(d time.Duration) time.Duration { return cmp.Or(d.Round(time.Microsecond), d) }
	length, rest, _ := strings.Cut(e.Text, " ")
	text := "the " + cmp.Or(brief(e.Text), "timer") + " fires"
	delay, err := time.ParseDuration(length)
	if err == nil {
		text = join("the", round(delay).String(), brief(rest), "fires")
	}
	if round(e.Time) != round(delay) {
		text = "at " + round(e.Time).String() + " " + text
	}
	if t.known(e.Other) && t.Goroutines[e.Other].Label != "timer" {
		text += " for " + t.name(e.Other)
	}
	return text
}

// join puts spaces between the words that are not empty.
func join(words ...string) string {
	var b strings.Builder
	for _, word := range words {
		if word != "" && b.Len() > 0 {
			b.WriteByte(' ')
		}
		b.WriteString(word)
	}
	return b.String()
}

// prefixed returns "word text", or "" if there is no text.
func prefixed(word, text string) string {
	if text == "" {
		return ""
	}
	return word + " " + text
}
