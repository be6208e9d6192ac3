package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// present returns the text of a finding, and whether the user has accepted it.
func (s *search) present(f *finding) (text string, known bool) {
	f.failed = f.outcome
	if f.failure.Key == wrongResults {
		f.diagnose() // before a replay file is written for a mistake
	}
	trace, known := s.runner.report(f.plan, f.failure)
	o := f.failed // of the execution that the trace shows
	parts := []string{
		fmt.Sprintf("%s\nshrunk to %s", headline(f.failure), words.Count(len(f.steps), "command")),
		f.programText(o),
		f.explanation(o, f.failure),
		strings.TrimRight(trace, "\n"),
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n\n"), known
}

func headline(f api.Failure) string {
	if f.Kind == api.Failed || strings.HasPrefix(f.Message, f.Kind) {
		return f.Message
	}
	return strings.TrimSuffix(f.Kind+": "+f.Message, ": ")
}

func (p *plan) explanation(o *outcome, f api.Failure) string {
	if o.verdict == nil || o.verdict.Answer != consistency.Inconsistent {
		if f.Kind == api.Deadlock && p.steps.Width() == 1 && slices.ContainsFunc(o.ops, func(op consistency.Op) bool { return op.Status == consistency.Blocked }) {
			if p.steps[o.steps[len(o.steps)-1]].Command.MayWait() {
				return "No commands ran in parallel. This one returns under another schedule of the system's own goroutines and timers."
			}
			return "No commands ran in parallel. If this one is meant to wait, say so with Blocks or Waits."
		}
		return ""
	}
	why := p.discrepancy(o)
	switch order := o.verdict.Orders[0]; {
	case p.steps.Width() == 1 && p.options.Level == consistency.Linearizable:
		return why
	case len(order) == 0:
		return "no command can come first: " + why
	default:
		return "the longest order that fits: " + p.orderText(o, order) + "\nthen " + why
	}
}

// discrepancy says how the operation that breaks an order differs from the model.
func (p *plan) discrepancy(o *outcome) string {
	op, t := p.broken(o)
	call, command := p.callText(o.steps[op]), p.steps[o.steps[op]].Command
	switch {
	case o.ops[op].Status == consistency.Blocked && p.steps[o.steps[op]].Cancelled:
		return call + " stayed blocked, although its context was cancelled"
	case o.ops[op].Status == consistency.Blocked:
		return call + " stayed blocked, but the model lets it go on"
	case t == nil || t.Waits():
		return call + " returned, but the model blocks it"
	case t.Failed():
		return call + " returned, but it " + map[bool]string{true: "hangs", false: "panics"}[t.Stuck] + " when run alone"
	case t.Rejected:
		return fmt.Sprintf("%s returned %s, which the model does not allow", call, shorten(value.Show(o.results[op]), longestResult))
	case t.To == nil:
		return "the precondition of " + call + " is false"
	}
	want := "no panic"
	if command.Shows(t.Want) {
		want = shorten(value.Show(t.Want), longestResult)
	}
	got := "without a panic"
	if command.Shows(o.results[op]) {
		got = shorten(value.Show(o.results[op]), longestResult)
	}
	why := fmt.Sprintf("%s returned %s, want %s", call, got, want)
	if command.Referenced && command.Check == nil && command.Method == nil {
		why += "\n(if the system may choose its own identifiers, give " + command.Name + " a Check function that allows them)"
	}
	return why
}

func (p *plan) orderText(o *outcome, order []int) string {
	texts := make([]string, len(order))
	for i, op := range order {
		texts[i] = p.stepText(o, o.steps[op])
	}
	return strings.Join(texts, "; ")
}

// numbers returns a number, from 1, for each call whose result is used.
func (p *plan) numbers() map[value.RefID]int {
	numbers := map[value.RefID]int{}
	for _, step := range p.steps {
		if slices.ContainsFunc(p.steps, func(s program.Step) bool { return slices.Contains(s.Refs, step.ID) }) {
			numbers[step.ID] = len(numbers) + 1
		}
	}
	return numbers
}

// The most characters of a value in a table, and of the result that is wrong.
const (
	longestValue  = 60
	longestResult = 400
)

func shorten(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-3]) + "..."
	}
	return text
}

func (p *plan) callText(i int) string {
	step := p.steps[i]
	arg := step.Text
	if len(step.Refs) > 0 {
		arg = value.ShowNamed(step.Arg, p.numbers())
	}
	text := step.Command.Name + "(" + shorten(arg, longestValue) + ")"
	if p.peers {
		text = step.Receiver.Name() + "." + text
	}
	return text
}

// returnText labels the end of a call in a trace. It is called within the
// execution, so it shows no error, whose text would take the user's code to get.
func (p *plan) returnText(i int, result any) string {
	command := p.steps[i].Command
	if !command.Shows(result) {
		return command.Name + " returns"
	}
	return command.Name + " returns " + shorten(value.ShowQuietly(result), longestValue)
}

// stepText returns a call with what came of it.
func (p *plan) stepText(o *outcome, i int) string {
	step, text := p.steps[i], p.callText(i)
	if n := p.numbers()[step.ID]; n > 0 {
		text = fmt.Sprintf("$%d = %s", n, text)
	}
	if step.Retry {
		text = "retry " + text
	}
	if step.Cancelled {
		text += " (context cancelled)"
	}
	op := slices.Index(o.steps, i)
	switch {
	case op < 0:
		return text + " (not run)"
	case slices.Contains(o.panicked, i):
		return text + " (panicked)"
	case o.ops[op].Status == consistency.Blocked:
		return text + " (did not return)"
	case step.Command.Shows(o.results[op]):
		text += " -> " + shorten(value.Show(o.results[op]), longestValue)
	}
	if o.ops[op].Status == consistency.Unknown {
		text += " (outcome unknown)"
	} else if o.claims[op].excused && step.Command.HasResult {
		text += " (not compared)"
	}
	return text
}

func branchName(index int) string { return fmt.Sprintf("branch %d", index+1) }

// programText lays out the prefix, the branches of each round side by side, and the suffix.
func (p *plan) programText(o *outcome) string {
	var blocks []string
	for _, stage := range p.steps.Stages() {
		var columns [][]string
		rows := p.rows(o, stage)
		for n, lane := range stage.Lanes() {
			column := []string{branchName(n)}
			switch {
			case lane[0].Lane > 0:
			case len(lane) == len(p.steps):
				column[0] = "commands"
			case lane[0].Stage == program.Prefix:
				column[0] = "prefix"
			default:
				column[0] = "suffix"
			}
			for _, step := range lane {
				for len(column) <= rows[step.ID] {
					column = append(column, "")
				}
				column = append(column, "  "+p.stepText(o, p.steps.Index(step.ID)))
			}
			columns = append(columns, column)
		}
		blocks = append(blocks, table(columns))
	}
	return strings.Join(blocks, "\n")
}

// rows places each step of a stage below those that returned before it began.
func (p *plan) rows(o *outcome, stage program.Program) map[value.RefID]int {
	var ops []int
	for op := range o.ops {
		if o.ops[op].Stage == stage[0].Stage {
			ops = append(ops, op)
		}
	}
	slices.SortFunc(ops, func(a, b int) int { return cmp.Compare(o.ops[a].Start, o.ops[b].Start) })
	rows := map[value.RefID]int{}
	id := func(op int) value.RefID { return p.steps[o.steps[op]].ID }
	for n, op := range ops {
		for _, earlier := range ops[:n] {
			if o.ops[earlier].Status != consistency.Blocked && o.ops[earlier].End < o.ops[op].Start {
				rows[id(op)] = max(rows[id(op)], rows[id(earlier)]+1)
			}
		}
	}
	return rows
}

func table(columns [][]string) string {
	height := len(slices.MaxFunc(columns, func(a, b []string) int { return len(a) - len(b) }))
	lines := make([]string, height)
	for _, column := range columns {
		width := 0
		for _, cell := range column {
			width = max(width, utf8.RuneCountInString(cell))
		}
		column = append(column, make([]string, height-len(column))...)
		for row, cell := range column {
			lines[row] += fmt.Sprintf("    %-*s", width, cell)
		}
	}
	for row := range lines {
		lines[row] = strings.TrimRight(lines[row], " ")
	}
	return strings.Join(lines, "\n")
}

// operations describes the last failing execution for the HTML report.
func (p *plan) operations() []api.Operation {
	o := p.failed
	operations := make([]api.Operation, len(o.ops))
	stages := p.steps.Stages()
	for i, op := range o.ops {
		operations[i] = api.Operation{Text: p.stepText(o, o.steps[i]), Start: op.Start, End: op.End}
		if op.Lane > 0 {
			stage := stages[slices.IndexFunc(stages, func(s program.Program) bool { return s[0].Stage == op.Stage })]
			operations[i].Lane = 1 + slices.IndexFunc(stage.Lanes(), func(l program.Program) bool { return l[0].Lane == op.Lane })
		}
		if op.Status == consistency.Blocked {
			operations[i].End = -1
		}
		if o.verdict != nil && o.verdict.Answer == consistency.Inconsistent {
			operations[i].Order, operations[i].Breaks = 1+slices.Index(o.verdict.Orders[0], i), i == o.verdict.Breaks
		}
	}
	return operations
}
