package search

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// What is tried before a history of a system that is its own model is called inconsistent.

// doubt studies the sequence that comes nearest to explaining p.history, and
// reports whether it has learnt anything.
func (p *plan) doubt(v *consistency.Verdict) (learnt bool) {
	h := &p.history
	if p.doubts >= maxDoubts && p.steps.Width() > 1 {
		return false
	}
	p.doubts++
	t := &trial{plan: p, h: h}
	pauses := studyPauses[:1]
	if p.controlled && (h.elapsed >= spec.Instant || h.trouble == hung) {
		pauses = append(slices.Clone(studyPauses), h.elapsed)
	}
	p.mistake = p.watch(p.oracle, func() {
		order := v.Orders[0]
		if !slices.Contains(order, v.Breaks) {
			order = append(slices.Clone(order), v.Breaks)
		}
		learnt = p.study(p.oracle, t.events(t.byEnd(order)), manyRepeats, pauses...) ||
			p.study(p.oracle, t.events(t.byEnd(nil)), fewRepeats, pauses...) || t.learnFromSelf(v)
	})
	return learnt && p.mistake == nil
}

// learnFromSelf takes a history that goes wrong before any calls overlap for
// what it is: one more run of a sequence, with another outcome.
func (t *trial) learnFromSelf(v *consistency.Verdict) bool {
	h := t.h
	if h.trouble != noTrouble || slices.ContainsFunc(t.steps, func(s program.Step) bool { return s.Retry }) {
		return false
	}
	_, op, transition := t.breach(v)
	step := t.steps[h.steps[op]]
	if !step.Command.Learnt() || step.Command.Check != nil || h.ops[op].Status != consistency.Returned || t.steps.Width() > 1 && step.Stage != program.Prefix {
		return false
	}
	if transition == nil || transition.To == nil {
		return t.revise(step.Command, erratic)
	}
	return t.revise(step.Command, func(habit *spec.Habit) { *habit = habit.Allowing(h.results[op], transition.Want) })
}

// forgive reports whether p.history, in a probe, is consistent but for the result
// of a method that reads the whole collection. It then makes a note of that
// method, which is not compared again.
func (p *plan) forgive(v *consistency.Verdict) bool {
	h := &p.history
	if p.options.Probe == nil || h.trouble != noTrouble || p.mistake != nil {
		return false
	}
	lenient, blamed := h.clone(), -1
	for op, step := range h.steps {
		if slices.Contains(p.options.Probe.Whole, p.steps[step].Command.Name) && !h.claims[op].excused && h.ops[op].Status == consistency.Returned {
			lenient.claims[op].excused = true
			if blamed < 0 || op == v.Breaks {
				blamed = op
			}
		}
	}
	if blamed < 0 || p.check(&lenient).Answer != consistency.Consistent {
		return false
	}
	// Of several, blame the last that has to be excused.
	for op := range h.ops {
		if lenient.claims[op].excused && !h.claims[op].excused {
			lenient.claims[op].excused = false
			if p.check(&lenient).Answer != consistency.Consistent {
				lenient.claims[op].excused, blamed = true, op
			}
		}
	}
	o := &outcome{history: *h}
	var others []string
	for op, step := range h.steps {
		if op != blamed && h.ops[op].Lane > 0 {
			others = append(others, p.callText(step))
		}
	}
	relation := map[bool]string{true: "beside", false: "after the parallel calls"}[h.ops[blamed].Lane > 0]
	p.tally.Unsteady[p.steps[h.steps[blamed]].Command.Name] = fmt.Sprintf("%s %s %s", p.stepText(o, h.steps[blamed]), relation, strings.Join(others, ", "))
	return true
}
