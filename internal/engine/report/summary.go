package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
)

// Summary returns the short form of f, without the paths of its files. dir is the package's directory.
func (f *Finding) Summary(dir string) config.Finding {
	t := newTrace(f, dir)
	places := t.places()
	var spots []config.Spot
	for _, at := range slices.Concat(places, t.cyclePlaces()) {
		spots = append(spots, t.src.spot(at))
	}
	message := f.Message
	if commands := f.commands(); len(spots) == 0 && len(commands) > 0 {
		for _, name := range commands {
			spots = append(spots, config.Spot{Func: config.Command, Code: name})
		}
		message = f.Kind + " (" + enumerate(commands) + "): " + strings.TrimLeft(strings.TrimPrefix(f.Message, f.Kind), ": ")
	}
	place := cmp.Or(top(places), t.someplace())
	return config.Finding{
		Kind: f.Kind, Message: message, File: place.File, Line: place.Line,
		Cause: config.Cause(f.Kind, spots...), Race: t.race(), Verdict: t.verdict(),
	}
}

// commands returns the names of the commands in the branches of a harness
// program, or of all if it has no branches: sorted, and each once.
func (f *Finding) commands() []string {
	parallel := slices.ContainsFunc(f.Operations, func(o api.Operation) bool { return o.Lane > 0 })
	var names []string
	for _, o := range f.Operations {
		if call, _, _ := strings.Cut(o.Text, "("); o.Lane > 0 || !parallel {
			names = append(names, brief(call[strings.LastIndexAny(call, " .")+1:]))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// places returns where the execution goes wrong, the most telling first. Unlike
// its preemptions, they are the same in every schedule that goes wrong this way.
func (t *trace) places() []Frame {
	var at Frame
	switch waits := t.standstill.waits; {
	case t.Kind == api.NotLinearizable:
	case t.Kind == api.DataRace:
		var places []Frame
		for _, i := range t.racers() {
			places = append(places, t.ownPlace(i))
		}
		return slices.DeleteFunc(places, func(at Frame) bool { return at.File == "" })
	case t.failure != none:
		at = t.failurePlace()
	case t.blamesLoop():
		looping, _ := t.busiest()
		at = loopOf(looping)
	case len(waits) > 0:
		gr := &t.Goroutines[waits[0].goroutines[0]]
		at = cmp.Or(top(gr.Stack), gr.Start)
	}
	if at.File == "" {
		return nil
	}
	return []Frame{at}
}

func (t *trace) cyclePlaces() []Frame {
	var places []Frame
	for _, g := range t.standstill.cycle {
		if stack := t.Goroutines[g].Stack; len(stack) > 0 {
			places = append(places, stack[0])
		}
	}
	return places
}

// failurePlace returns the line of a panic, or of an assertion. That is in the
// test, even if a library of assertions has not said which functions are helpers.
func (t *trace) failurePlace() Frame {
	e := &t.Events[t.failure]
	own := slices.DeleteFunc(slices.Clone(e.Stack), func(at Frame) bool { return at.Standard })
	if i := slices.IndexFunc(own, inTest); i >= 0 && e.Op == Fail {
		return own[i]
	}
	if len(own) == 0 && t.known(e.G) {
		return t.Goroutines[e.G].Start
	}
	return top(own)
}

// How much a goroutine's loop is likely to matter, the most first.
const (
	spins = iota
	pollsInTest
	polls
	ticks // it only serves a ticker, as one does in most executions
)

func loopRank(g Goroutine) int {
	switch {
	case g.Waits == "":
		return spins
	case g.Role == Test || g.Role == Branch:
		return pollsInTest
	case g.Waits == WaitSleep:
		return polls
	}
	return ticks
}

func loopOf(g Goroutine) Frame { return cmp.Or(g.Loop, top(g.Stack)) }

// busiest returns the goroutine whose loop most likely keeps the execution from ending.
func (t *trace) busiest() (g Goroutine, ok bool) {
	looping := slices.DeleteFunc(slices.Clone(t.Goroutines), func(g Goroutine) bool { return g.State != Looping || loopOf(g).File == "" })
	if len(looping) == 0 {
		return g, false
	}
	return slices.MinFunc(looping, func(a, b Goroutine) int {
		return cmp.Or(loopRank(a)-loopRank(b), cmp.Compare(loopOf(a).File, loopOf(b).File), loopOf(a).Line-loopOf(b).Line)
	}), true
}

// blamesLoop reports whether a loop says more about a hang than any wait does.
func (t *trace) blamesLoop() bool {
	looping, ok := t.busiest()
	if !ok || len(t.standstill.waits) == 0 {
		return ok
	}
	switch g := t.standstill.waits[0].goroutines[0]; {
	case t.remoteness(g) == onGroup:
		return loopRank(looping) < ticks
	case t.remoteness(g) >= onChannel && !t.isTest(g):
		return loopRank(looping) <= pollsInTest || t.remoteness(g) >= serving
	}
	return false
}

// someplace returns a place for a finding that goes wrong at none, or the zero Frame.
func (t *trace) someplace() Frame {
	for i := range t.Events {
		if t.Events[i].Op == Preempt && t.ownPlace(i).File != "" {
			return t.ownPlace(i)
		}
	}
	for _, g := range t.Goroutines {
		if g.Start.File != "" {
			return g.Start
		}
	}
	return Frame{}
}

// racers returns the access that the race detector has reported, and the latest
// of another goroutine that conflicts with it, as far as they have events.
func (t *trace) racers() []int {
	b := slices.IndexFunc(t.Events, func(e Event) bool { return e.Raced })
	if b < 0 {
		return nil
	}
	later := &t.Events[b]
	for a := b - 1; a >= 0 && later.Object != ""; a-- {
		e := &t.Events[a]
		overlaps := e.Object == later.Object || slices.Contains(e.Parts, later.Object) || slices.Contains(later.Parts, e.Object)
		if overlaps && e.G != later.G && !t.endsTurn(a) && (!e.Op.reads() || !later.Op.reads()) {
			return []int{b, a}
		}
	}
	return []int{b}
}
