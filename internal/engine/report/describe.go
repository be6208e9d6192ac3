package report

import (
	"cmp"
	"strings"
)

// code returns the source text of event i.
func (t *trace) code(i int) string {
	e := &t.Events[i]
	code := t.src.statement(t.at(i))
	// A deferred call runs at a return or a closing brace, which say nothing about it.
	if code == "}" || code == "}()" || code == "})" || strings.HasPrefix(code, "return") && e.Op == Unlock {
		code = ""
	}
	if e.Op == Fail || e.Op == Block || e.Op == Resume {
		return code
	}
	return cmp.Or(code, brief(e.Text))
}

// effect says what event i did, in a few words. It leaves out what the code
// beside it makes plain.
func (t *trace) effect(i int, code string) string {
	e := &t.Events[i]
	value, object := brief(e.Value), brief(e.Object)
	if t.blocks(i) && e.Op != Resume {
		return "" // the next row says what it waits for
	}
	switch e.Op {
	case Read, AtomicRead:
		return access("read", variable(e, code), value)
	case Write, AtomicWrite:
		if e.Op == AtomicWrite && !t.changes(i) {
			return access("keep", variable(e, code), value)
		}
		return access("write", variable(e, code), value)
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
		}
		return join("lock", object)
	case Send:
		return join("send", value, prefixed("on", object))
	case Receive:
		return join("receive", value, prefixed("from", object))
	case Close:
		return join("close", object)
	case Case:
		return join("chosen", prefixed("on", object), prefixed("with", value))
	case Call:
		if text := brief(e.Text); !strings.Contains(code, strings.TrimSuffix(text, "()")) {
			return text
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

// variable returns the name of the variable that e accesses, or "" if the code
// begins with it.
func variable(e *Event, code string) string {
	name := brief(cmp.Or(e.Text, e.Object))
	if e.Op == AtomicRead || e.Op == AtomicWrite {
		name = atomicOperand(name)
	}
	if rest, ok := strings.CutPrefix(code, name); ok && (rest == "" || strings.ContainsAny(rest[:1], " +-.")) {
		return ""
	}
	return name
}

// atomicOperand turns "x.Load()" and "atomic.AddInt32(&x, 1)" into "x".
func atomicOperand(text string) string {
	if !strings.HasSuffix(text, ")") {
		return strings.TrimPrefix(text, "&")
	}
	open, depth := len(text)-1, 0
	for ; open > 0; open-- {
		if text[open] == ')' {
			depth++
		} else if text[open] == '(' {
			if depth--; depth == 0 {
				break
			}
		}
	}
	dot := strings.LastIndexByte(text[:open], '.')
	switch {
	case dot < 0:
		return text
	case text[:dot] == "atomic":
		first, _, _ := strings.Cut(text[open+1:len(text)-1], ", ")
		return strings.TrimPrefix(first, "&")
	}
	return text[:dot]
}

func access(verb, name, value string) string {
	if name != "" && value != "" && !strings.Contains(value, " -> ") {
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
		reason := waiting(e.Text, e.Object, false)
		if g, ok := t.locks.blocker[i]; ok {
			reason += ", held by " + t.name(g)
		}
		return reason
	}
	return "ends"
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
	text := join("at", e.Time.String(), "the", cmp.Or(brief(e.Text), "timer"), "fires")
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
