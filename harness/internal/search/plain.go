package search

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A plainTest is a finding as Go statements, for "foxgo probe --write".
type plainTest struct {
	Name  string `json:"name"`  // the commands in its branches
	Peers bool   `json:"peers"` // it needs a system b as well as a
	Body  string `json:"body"`
}

// A plainWriter writes a plainTest.
type plainWriter struct {
	*plan
	seen       *outcome
	body       strings.Builder
	conditions []string       // that all hold in the failing execution
	variables  map[int]string // that holds the result of each step
	stamps     map[string]bool
}

// plainTest returns a test that makes the program's calls, or nil if they cannot
// be written. For wrong results, it fails only on the results and the order of
// returns that were seen, so that it passes once the fault is mended.
func (p *plan) plainTest(o *outcome) *plainTest {
	w := &plainWriter{plan: p, seen: o, variables: map[int]string{}, stamps: map[string]bool{}}
	if slices.ContainsFunc(p.steps, func(s program.Step) bool { return s.Command.Method == nil || s.Cancelled }) {
		return nil
	}
	wrongResults := o.verdict != nil && !slices.ContainsFunc(o.ops, func(op consistency.Op) bool { return op.Status == consistency.Blocked })
	if wrongResults && !w.watchResults() {
		return nil
	}
	for _, stage := range p.steps.Stages() {
		if !w.writeStage(stage) {
			return nil
		}
	}
	if wrongResults {
		fmt.Fprintf(&w.body, "if %s {\nt.Errorf(%q, got)\n}\n", strings.Join(w.conditions, " && "), "no order of the calls explains their results: %q")
	}
	return &plainTest{Name: strings.Join(slices.Compact(p.steps.InBranches()), "_"), Peers: p.peers, Body: w.body.String()}
}

// watchResults declares what the test records, and reports whether that is enough to show the fault.
func (w *plainWriter) watchResults() bool {
	visible := w.seen.clone()
	var want []string
	for op, step := range w.seen.steps {
		command := w.steps[step].Command
		parts, _ := w.seen.results[op].(value.Tuple)
		parts = parts[:min(len(parts), command.Method.Results)]
		exact := !slices.ContainsFunc(w.habits[command.Name].Parts, func(c spec.Comparison) bool { return c != spec.Exactly })
		if len(parts) == 0 || !exact || w.seen.claims[op].excused || slices.ContainsFunc(parts, unprintable) {
			visible.claims[op].excused = true
			continue
		}
		w.variables[step] = fmt.Sprintf("got[%d]", len(want))
		want = append(want, fmt.Sprintf("%q", fmt.Sprint(parts...)))
	}
	if len(want) == 0 || !w.inconsistent(&visible) {
		return false
	}
	fmt.Fprintf(&w.body, "var got [%d]string\n", len(want))
	w.conditions = []string{fmt.Sprintf("got == [...]string{%s}", strings.Join(want, ", "))}
	w.watchOrder(visible)
	return true
}

func (w *plainWriter) inconsistent(h *history) (is bool) {
	w.runner.outside(func() { is = w.check(h).Answer == consistency.Inconsistent })
	return is
}

// watchOrder records which calls returned before others began, if that matters.
func (w *plainWriter) watchOrder(h history) {
	level := w.options.Level
	w.options.Level = consistency.Sequential
	anyOrder := w.inconsistent(&h)
	w.options.Level = level
	if anyOrder {
		return
	}
	for a, first := range h.ops {
		for b, second := range h.ops {
			if first.Stage == second.Stage && first.Lane != second.Lane && first.End < second.Start {
				end, start := fmt.Sprintf("end[%d]", h.steps[a]), fmt.Sprintf("start[%d]", h.steps[b])
				w.stamps[end], w.stamps[start], w.conditions = true, true, append(w.conditions, end+" < "+start)
			}
		}
	}
	if len(w.stamps) > 0 {
		fmt.Fprintf(&w.body, "var clock int32\nvar start, end [%d]int32\n", len(w.steps))
	}
}

// unprintable reports whether package fmt may print equal values differently.
func unprintable(v any) bool {
	switch v.(type) {
	case nil, error, []byte, []int, []string:
		return false
	}
	kind := reflect.TypeOf(v).Kind()
	return kind > reflect.Complex128 && kind != reflect.String
}

func (w *plainWriter) writeStage(stage program.Program) bool {
	parallel := stage[0].Lane > 0
	if parallel {
		fmt.Fprintf(&w.body, "var wg sync.WaitGroup\nwg.Add(%d)\n", len(stage.Lanes()))
		defer w.body.WriteString("wg.Wait()\n")
	}
	for _, lane := range stage.Lanes() {
		if parallel {
			w.body.WriteString("go func() {\ndefer wg.Done()\n")
		}
		for _, step := range lane {
			args, ok := step.Command.Method.Source(step.Arg)
			if !ok {
				return false
			}
			w.writeCall(w.steps.Index(step.ID), fmt.Sprintf("%s.%s(%s)", step.Receiver.Name(), step.Command.Name, args))
		}
		if parallel {
			w.body.WriteString("}()\n")
		}
	}
	return true
}

func (w *plainWriter) writeCall(step int, call string) {
	stamp := func(name string) {
		name = fmt.Sprintf("%s[%d]", name, step)
		if w.stamps[name] {
			fmt.Fprintf(&w.body, "%s = atomic.AddInt32(&clock, 1)\n", name)
		}
	}
	if result, ok := w.variables[step]; ok {
		call = fmt.Sprintf("%s = fmt.Sprint(%s)", result, call)
	}
	stamp("start")
	w.body.WriteString(call + "\n")
	stamp("end")
}
