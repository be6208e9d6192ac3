package trace

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Fill puts the goroutines and events of e, which is over, into f. leaked is
// the subject of a leak, or nil.
func (tr *Tracer) Fill(f *report.Finding, e *sched.Execution, leaked *sched.Task) {
	setTracer(nil)
	if tr.gap.open {
		tr.closeGap(e)
	}
	tr.findParts()
	index := tr.fillGoroutines(f, e, leaked)
	position := make(map[*event]int, len(tr.events))
	for i, ev := range tr.events {
		if tr.gap.dropped > 0 && i <= tr.gap.at {
			f.Dropped, f.DroppedAt = tr.gap.dropped, len(f.Events)
		}
		out := tr.resolve(ev)
		if out.Other >= 0 {
			out.Other = index[out.Other]
		}
		if out.G >= 0 {
			out.G = index[out.G]
		}
		if ev.G >= 0 && out.G < 0 || out.Op == report.Go && out.Other < 0 {
			continue
		}
		if earlier, ok := position[ev.after]; ok {
			out.After = len(f.Events) - earlier
		}
		position[ev] = len(f.Events)
		f.Events = append(f.Events, out)
	}
}

// resolve returns ev with its object and its stack.
func (tr *Tracer) resolve(ev *event) report.Event {
	out := ev.Event
	if o := ev.object; o != nil {
		out.Object, out.Kind, out.Shared, out.Parts, out.Within = o.name, o.kind, o.shared, o.parts, o.within
	}
	// The frames above the first that has yields are those of a dependency.
	frames, own := ev.stack.frames, 0
	for out.Op < report.Fail && own < len(frames) && !tr.yielding[frames[own].File] && !strings.HasSuffix(frames[own].File, "_test.go") {
		own++
	}
	out.Stack, out.Inner = frames[own:], ev.stack.standard
	if own > 0 {
		out.Inner = slices.Concat(out.Inner, frames[:own])
	}
	return out
}

// fillGoroutines returns each task's index among f's goroutines, or -1. Those
// of package testing, and the harness's own, say nothing to the user.
func (tr *Tracer) fillGoroutines(f *report.Finding, e *sched.Execution, leaked *sched.Task) []int {
	seen := make([]bool, len(tr.tasks))
	for _, ev := range tr.events {
		st := ev.stack
		if ev.G >= 0 && (len(st.frames) > 0 || len(st.standard) > 0 && !st.testing || ev.Op == report.Begin || ev.Op >= report.Fail) {
			seen[ev.G] = true
		}
	}
	severalTests := slices.ContainsFunc(tr.tasks, func(t *task) bool { return t.Test > 1 })
	index := make([]int, len(tr.tasks))
	for i, t := range tr.tasks {
		index[i] = -1
		if seen[i] || t.start.File != "" && !t.Older && !t.inGap || t.Task == leaked {
			index[i] = len(f.Goroutines)
			f.Goroutines = append(f.Goroutines, t.goroutine(e, leaked, severalTests))
		}
	}
	return index
}

func (t *task) goroutine(e *sched.Execution, leaked *sched.Task, severalTests bool) report.Goroutine {
	g := report.Goroutine{Label: t.Label, Start: t.start, Older: t.Older, Unrecorded: t.inGap, State: t.state, Stack: t.stack.frames, Inside: first(t.stack.standard)}
	switch {
	case t.RunsTest():
		g.Role = report.Test
		if _, subtest, _ := strings.Cut(t.Label, "/"); !severalTests {
			g.Label = cmp.Or(subtest, "test")
		}
	case t.Planned:
		g.Role = report.Branch
	case t.Label == sched.TimerLabel:
		g.Role = report.TimerFunc
	}
	if t.state == report.Blocked {
		g.Waits = t.waits
		if t.last != nil && t.last.object != nil {
			g.On = t.last.object.name
		}
	}
	endless := e.Failure.Kind == sched.Livelock || e.Failure.Kind == sched.Deadlock || e.Failure.Kind == sched.Timeout
	switch {
	case t.Task == leaked:
		g.State = report.Leaked
	case endless && t.state != report.Done && e.Looping(t.Task):
		g.State, g.Loop = report.Looping, cmp.Or(first(t.loop), first(g.Stack))
	}
	return g
}

// Divergence says where e, which is over, first departed from the turns that
// it was to follow. It returns "" if it did not.
func (tr *Tracer) Divergence(e *sched.Execution, want []api.Turn) string {
	setTracer(nil)
	for i, turn := range want {
		where := fmt.Sprintf("at switch %d of %d", i+1, len(want))
		if i >= len(e.Turns) {
			return where + ", the execution had already ended"
		}
		got, place := e.Turns[i], ""
		if i < len(tr.turnEnds) && tr.turnEnds[i].File != "" {
			place = " at " + Place(tr.turnEnds[i])
		}
		switch {
		case got == turn:
		case turn.G == api.Clock:
			return where + ", a timer was to fire but none was due"
		case got.G != turn.G:
			return where + ", the goroutine that was to run could not; another ran, and stopped" + place
		case got.Step == api.Blocked:
			return where + ", a goroutine blocked or ended" + place + " before it reached the point of its preemption"
		default:
			return where + ", a goroutine stopped" + place + ", which is not where it stopped before"
		}
	}
	return ""
}

// Whereabouts says, of a task that is not done, where it began and what it is doing.
func Whereabouts(t *sched.Task) string {
	var s symbols
	statement, function := t.GoStatement()
	stack := s.stackOf(t).frames
	start := s.stack([]uintptr{statement}).frames
	if len(start) == 0 && len(stack) > 0 {
		start = stack[len(stack)-1:]
	}
	if len(start) == 0 {
		start = []report.Frame{Function(function)}
	}
	text := "the goroutine started at " + Place(start[0])
	if t.State == sched.Blocked {
		text += ", waiting in " + t.Wait
	} else {
		text += ", running"
	}
	if len(stack) > 0 {
		text += " at " + Place(stack[0])
	}
	return text
}

// Place returns f's file, without its directory, and line.
func Place(f report.Frame) string { return fmt.Sprintf("%s:%d", path.Base(f.File), f.Line) }
