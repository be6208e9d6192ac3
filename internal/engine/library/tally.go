package library

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
)

// A Tally is what the searches of one test add to the summary.
type Tally struct {
	Executions, Interleavings int
	Findings                  []config.Finding
	Notes                     []string
	Replayed                  bool   // the file to replay was one of theirs
	Error                     string // why it did not repeat
}

func (t *Tally) add(result api.Result, notes []string) {
	t.Executions += result.Executions
	t.Interleavings += result.Interleavings
	for _, note := range notes {
		t.note(note)
	}
}

func (t *Tally) note(text string) {
	if !slices.Contains(t.Notes, text) {
		t.Notes = append(t.Notes, text)
	}
}

func (en *Engine) tally(test int) *Tally {
	if en.tallies[test] == nil {
		if en.tallies == nil {
			en.tallies = map[int]*Tally{}
		}
		en.tallies[test] = new(Tally)
	}
	return en.tallies[test]
}

// TakeTally returns that of the numbered top-level test, or nil if it has made no search.
func (en *Engine) TakeTally(test int) *Tally {
	t := en.tallies[test]
	delete(en.tallies, test)
	return t
}

// Note implements api.Engine.
func (en *Engine) Note(text string) {
	en.with(api.Subject{}, func(_ *search.Runner, tally *Tally) { tally.note(text) })
}

// A reminder is a note that is still to be withdrawn. Any controlled goroutine
// may make one. They run one at a time, and a lock would order them in the eyes
// of the race detector, so reminders are kept from it instead.
type reminder struct {
	test int
	text string
	next *reminder
}

// Remind implements api.Engine.
//
//go:norace
func (en *Engine) Remind(text string) (done func()) {
	r := &reminder{test: sched.Test(), text: text}
	if r.test != 0 && en.driver == nil {
		r.next, en.reminders = en.reminders, r
	}
	return r.withdraw
}

//go:norace
func (r *reminder) withdraw() { r.test = 0 }

// TakeReminders returns those of the numbered top-level test.
//
//go:norace
func (en *Engine) TakeReminders(test int) (notes []string) {
	for at := &en.reminders; *at != nil; {
		r := *at
		if r.test == test {
			notes = append(notes, r.text)
		}
		if r.test == test || r.test == 0 {
			*at = r.next
		} else {
			at = &r.next
		}
	}
	return notes
}
