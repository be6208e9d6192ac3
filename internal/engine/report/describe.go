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
	if e.Op.fails() || e.Op == Resume {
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
		e := t.Events[i]
		name := variable(&e, code)
		if !several && namesOnly(code, name) {
			name = ""
		} else if field, _, _ := strings.Cut(name, "["); terse {
			name = name[strings.LastIndexByte(field, '.')+1:]
		}
		if n > 0 && e.Object != "" && e.Object == t.Events[group[n-1]].Object {
			name = ""
			if t.Events[group[n-1]].Op == AtomicRead {
				e.Old = Value{}
			}
		}
		followed := n+1 < len(group)
		if followed && e.Op == Read && e.Value.Entries && t.Events[group[n+1]].Object == e.Object {
			e.Value = Value{} // there is room for a map only once
		}
		text := t.effect(i, code)
		switch {
		case e.Op.reads() || e.Op.writes():
			text = access(&e, name)
		case e.Op == Resume && followed && text == "wake":
			text = ""
		}
		if text != "" && (e.Outcome != Closed || !slices.Contains(parts, text)) {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, ", ")
}

// verbs describe the operations that need only their object.
var verbs = map[Op]string{
	Lock: "lock", TryLock: "lock", Unlock: "unlock", RLock: "read-lock", TryRLock: "read-lock", RUnlock: "read-unlock", Close: "close",
	Dial: "dial", Listen: "listen on", Accept: "accept on", SocketRead: "read from", SocketWrite: "write to",
	SocketSetting: "set up", Shutdown: "half-close", SocketClose: "close",
}

// effect describes an event other than an access to a variable.
func (t *trace) effect(i int, code string) string {
	e := &t.Events[i]
	object := brief(e.Object)
	if t.blocks(i) && e.Op != Resume && (e.Op != Send || e.Value.Text == "") {
		return "" // the next row says what it waits for
	}
	switch e.Op {
	case TryLock, TryRLock:
		if e.Outcome == NotReady {
			return join("fail to lock", object)
		}
	case Send, Receive:
		return transfer(e, e.Op == Send)
	case Select:
		if next := t.links[i].next; next == none || t.Events[next].Op != Case {
			return prefixed("select on", brief(enumerate(e.Channels)))
		}
	case Case:
		if prev := t.links[i].prev; e.Outcome == NotReady && prev != none && len(t.Events[prev].Channels) > 0 {
			return brief(enumerate(t.Events[prev].Channels)) + " not ready"
		} else if e.Object == "" {
			return "chosen"
		}
		return transfer(e, e.Outcome == Sent)
	case Call, GroupAdd, GroupWait:
		if name, _, _ := strings.Cut(brief(e.Text), "("); !strings.Contains(code, lastName(name)) {
			return brief(e.Text)
		}
	case Go:
		return "start " + t.name(e.Other)
	case Resume:
		if e.Waits == WaitReceive && e.Object != "" {
			return transfer(e, false)
		} else if e.Waits == WaitSocket && e.Object != "" {
			return "wake on " + object
		}
		return join("wake", prefixed("holding", brief(t.locks.retaken[i])))
	case Fail:
		return "the test fails"
	case Panic:
		return "panic"
	case Crash:
		return "the process crashes"
	}
	if verb, ok := verbs[e.Op]; ok {
		return join(verb, object)
	}
	return ""
}

// transfer describes what went through the channel of an event.
func transfer(e *Event, sent bool) string {
	value, channel := brief(e.Value.Text), brief(e.Object)
	switch {
	case e.Outcome == Closed:
		return join("find", channel, "closed")
	case sent:
		return join("send", value, prefixed("on", channel))
	}
	return join("receive", value, prefixed("from", channel))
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

// namesOnly reports whether code is about the variable of this name and no other, as "c.n++" is.
func namesOnly(code, name string) bool {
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
			depth++
			if depth == 1 && c == '(' {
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

// access describes a read or a write of a variable, whose name may be "".
func access(e *Event, name string) string {
	value, changed := brief(e.Value.Text), e.Old.Text != "" && e.Old != e.Value
	switch {
	case changed:
		value = brief(e.Old.Text) + " -> " + value
	case name == "" || value == "":
	case e.Value.Entries && strings.HasSuffix(name, "]"):
		name += " in"
	default:
		name += " ="
	}
	switch {
	case e.Outcome == NoSwap:
		return join("find", name, value) + ", no swap"
	case e.Op.reads():
		return join("read", name, value)
	}
	return join("write", name, value)
}

// reason says why the goroutine of event i stops running.
func (t *trace) reason(i int) string {
	switch e := &t.Events[i]; e.Op {
	case Preempt:
		return "preempted"
	case Spin:
		return "gives way"
	case Block:
		reason := waiting(e.Waits, t.awaits(i), false)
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
func waiting(waits Wait, object string, several bool) string {
	verb := func(v string) string {
		if several {
			return v
		}
		return v + "s"
	}
	const longest = 40
	what, object := cut(brief(string(waits)), longest), cut(brief(object), longest)
	switch waits {
	case WaitLock:
		return join(verb("wait"), "to lock", object)
	case WaitReadLock:
		return join(verb("wait"), "to read-lock", object)
	case WaitSend:
		return join(verb("wait"), "to send", prefixed("on", object))
	case WaitReceive:
		return join(verb("wait"), "to receive", prefixed("from", object))
	case WaitSelect:
		return join(verb("wait"), "in select", prefixed("on", object))
	case WaitCond:
		return join(verb("wait"), "for a signal", prefixed("on", object))
	case WaitSleep:
		return verb("sleep")
	}
	if object != "" && (waits == WaitGroup || waits == WaitSocket) {
		what = ""
	}
	return join(verb("wait"), prefixed("for", join(what, object)))
}

// firing describes the Timer event i, without its place.
func (t *trace) firing(i int) string {
	e := &t.Events[i]
	// Reading the clock moves it by a nanosecond, which only distracts.
	round := func(d time.Duration) time.Duration {
		if d >= 10*time.Millisecond {
			return d.Round(time.Millisecond)
		}
		return cmp.Or(d.Round(time.Microsecond), d)
	}
	what := "timer"
	if e.Kind == TickerChannel {
		what = "ticker"
	}
	text := join("the", round(e.Delay).String(), what, "fires")
	switch {
	case e.Paused > 0:
		text = "after a pause of " + round(e.Paused).String() + " " + text
	case round(e.Time) != round(e.Delay):
		text = "at " + round(e.Time).String() + " " + text
	}
	if t.known(e.Other) && t.Goroutines[e.Other].Role != TimerFunc {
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
