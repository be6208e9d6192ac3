package trace

import (
	"fmt"
	"path"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Fill puts the goroutines and events of e, which is over, into f. leaked is
// the subject of a leak, or nil.
func (tr *Tracer) Fill(f *report.Finding, e *sched.Execution, leaked *sched.Task) {
	// Package testing's goroutines, and the harness's, say nothing to the user.
	seen := make([]bool, len(tr.tasks))
	for i := range tr.events {
		if ev := &tr.events[i]; ev.G >= 0 && (len(ev.Stack) > 0 || ev.Op == report.Mark || ev.Op == report.Fail) {
			seen[ev.G] = true
		}
	}
	index := make([]int, len(tr.tasks))
	for i, t := range tr.tasks {
		index[i] = -1
		if seen[i] || t.start.File != "" && !t.Older || t.Task == leaked {
			index[i] = len(f.Goroutines)
			f.Goroutines = append(f.Goroutines, tr.goroutine(e, t, leaked))
		}
	}

	for i, ev := range tr.events {
		if tr.dropped > 0 && i == maxEvents-lastEvents {
			f.Dropped, f.DroppedAt = tr.dropped, len(f.Events)
		}
		if ev.Other >= 0 {
			ev.Other = index[ev.Other]
		}
		if ev.G >= 0 {
			if ev.G = index[ev.G]; ev.G < 0 || ev.Op == report.Go && ev.Other < 0 {
				continue
			}
		}
		if ev.object != nil {
			ev.Object, ev.Shared = ev.object.name, ev.object.shared
		}
		f.Events = append(f.Events, ev.Event)
	}
}

func (tr *Tracer) goroutine(e *sched.Execution, t *task, leaked *sched.Task) report.Goroutine {
	g := report.Goroutine{Label: t.Label, Start: t.start, Older: t.Older, Stack: t.stack, State: report.Runnable}
	if t.RunsTest() {
		_, g.Label, _ = strings.Cut(t.Label, "/")
		if g.Label == "" {
			g.Label = "test"
		}
	}
	endless := e.Failure.Kind == sched.Livelock || e.Failure.Kind == sched.Deadlock
	switch {
	case e.Failure.Kind == sched.Panic && e.Failure.Task == t.Task, tr.halted && e.Current == t.Task:
		g.State = report.Panicked
	case t.State == sched.Done:
		g.State, g.Stack = report.Done, nil
	case endless && e.Looping(t.Task):
		g.State = report.Looping
		if len(t.loop) > 0 {
			g.Loop = t.loop[0]
		} else if len(t.stack) > 0 {
			g.Loop = t.stack[0]
		}
	case t.State == sched.Blocked:
		g.State, g.Waits = report.Blocked, t.Wait
		if t.object != nil {
			g.On = t.object.name
		}
	}
	if t.Task == leaked {
		g.State = report.Leaked
	}
	return g
}

// Divergence says where e, which is over, first departed from the turns that
// it was to follow. It returns "" if it did not.
func (tr *Tracer) Divergence(e *sched.Execution, want []api.Turn) string {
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
	stack := s.stackOf(t)
	start := s.stack([]uintptr{statement})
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
