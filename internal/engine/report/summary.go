package report

import (
	"cmp"
	"slices"
	"strconv"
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
	place := cmp.Or(top(places), t.someplace())
	return config.Finding{
		Kind: f.Kind, Message: f.Message, File: place.File, Line: place.Line,
		Cause: config.Cause(f.Kind, spots...), Race: t.race(), Verdict: t.verdict(),
	}
}

// places returns where the execution goes wrong, the most telling first. Unlike
// its preemptions, they are the same in every schedule that goes wrong this way.
func (t *trace) places() []Frame {
	var at Frame
	switch waits := t.standstill.waits; {
	case t.Kind == api.NotLinearizable:
	case t.Kind == api.DataRace:
		return t.racePlaces()
	case t.failure != none:
		at = t.failurePlace()
	case len(waits) > 0 && (t.remoteness(waits[0].goroutines[0]) < serving || t.busiestLoop() == Frame{}):
		gr := &t.Goroutines[waits[0].goroutines[0]]
		at = cmp.Or(top(gr.Stack), gr.Start)
	default:
		at = t.busiestLoop()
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

// busiestLoop returns the loop that keeps an execution from ending. One that
// only serves a ticker is to be found in most.
func (t *trace) busiestLoop() Frame {
	rank := func(g Goroutine) int {
		switch {
		case g.Waits == "":
			return 0
		case g.Role == Test || g.Role == Branch:
			return 1
		case g.Waits == WaitSleep:
			return 2
		}
		return 3
	}
	loop := func(g Goroutine) Frame { return cmp.Or(g.Loop, top(g.Stack)) }
	looping := slices.DeleteFunc(slices.Clone(t.Goroutines), func(g Goroutine) bool { return g.State != Looping || loop(g).File == "" })
	if len(looping) == 0 {
		return Frame{}
	}
	return loop(slices.MinFunc(looping, func(a, b Goroutine) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(loop(a).File, loop(b).File), loop(a).Line-loop(b).Line)
	}))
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

// racePlaces returns the place of each access in the race detector's report: the
// first in its stack at which the execution has an event.
func (t *trace) racePlaces() []Frame {
	own := map[Frame]Frame{}
	for i := range t.Events {
		at := t.ownPlace(i)
		own[Frame{File: at.File, Line: at.Line}] = at
	}
	var places []Frame
	for _, stack := range raceStacks(t.Message) {
		if i := slices.IndexFunc(stack, func(at Frame) bool { return own[at].File != "" }); i >= 0 {
			places = append(places, own[stack[i]])
		}
	}
	return places
}

// raceStacks returns the files and lines in the stacks of a race report's two accesses.
func raceStacks(message string) [][]Frame {
	var stacks [][]Frame
	for line := range strings.Lines(message) {
		line = strings.TrimSpace(line)
		file, rest, isPlace := strings.Cut(line, ".go:")
		digits, _, _ := strings.Cut(rest, " ")
		n, err := strconv.Atoi(digits)
		switch {
		case strings.HasPrefix(line, "Goroutine "):
			return stacks
		case strings.Contains(line, " at 0x"):
			stacks = append(stacks, nil)
		case isPlace && err == nil && len(stacks) > 0:
			stacks[len(stacks)-1] = append(stacks[len(stacks)-1], Frame{File: file + ".go", Line: n})
		}
	}
	return stacks
}
