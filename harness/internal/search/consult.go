package search

import (
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/harness/internal/spec"
)

func (s *search) newOracle() *spec.Oracle {
	o := spec.NewOracle(s.machine, s.keys.model)
	if s.machine.Rehearsed() {
		o.Rehearse, o.Settle = s.rehearse, s.options.Settle
	}
	return o
}

// consult calls f, which uses the machine's model or generators, outside the
// scheduler. It panics with any mistake.
func (s *search) consult(oracle *spec.Oracle, f func()) {
	var mistake *spec.Mistake
	s.runner.outside(func() { mistake = s.watch(oracle, f) })
	if mistake != nil {
		panic(mistake)
	}
}

// watch calls f, and gives up on it if a call of the model does not return.
// Meanwhile it makes the rehearsals that f asks for, as only the goroutine that
// the scheduler has called can make an execution.
func (s *search) watch(oracle *spec.Oracle, f func()) *spec.Mistake {
	done := make(chan *spec.Mistake, 1)
	s.errands = make(chan func())
	go func() {
		mistake := spec.Mistakef("a generator or a function of the model called runtime.Goexit, as t.Fatal does; panic instead")
		defer func() { done <- mistake }()
		mistake = spec.Catch(func() {
			defer oracle.Release()
			f()
		})
	}()
	ticker := time.NewTicker(max(s.options.Timeout/2, time.Millisecond))
	defer ticker.Stop()
	var seen [2]*spec.Activity
	for {
		select {
		case mistake := <-done:
			return mistake
		case errand := <-s.errands:
			errand()
		case <-ticker.C:
			now := oracle.Running()
			if now != nil && now == seen[0] {
				return spec.Mistakef("%v does not return; if a command is meant to wait, say so with Blocks or Waits", now)
			}
			seen[0], seen[1] = seen[1], now
		}
	}
}

// rehearse executes a sequence on a new model. It belongs inside watch.
func (s *search) rehearse(sequence spec.Sequence) (transcript spec.Transcript) {
	sequence.Stop = sequence.Stop || s.stops
	events := make([]spec.Event, len(sequence.Turns))
	for i, turn := range sequence.Turns {
		events[i] = turn.Event
	}
	sequence.Brief = s.controlled && s.mayHurry(events)
	done := make(chan *spec.Mistake)
	s.errands <- func() {
		done <- spec.Catch(func() { transcript = spec.Rehearse(s.machine, rehearser{s}, s.keys.model(), sequence) })
	}
	if mistake := <-done; mistake != nil {
		panic(mistake)
	}
	s.spins = s.spins || transcript.Busy
	return transcript
}

// A rehearser is a search as a [spec.Runner].
type rehearser struct{ *search }

func (r rehearser) Settle() { r.scheduler.Settle() }

func (r rehearser) Aside(body func(), sequence *spec.Sequence, progress *atomic.Int32) spec.Ending {
	patience := r.options.Timeout + sequence.Settle
	if r.brief || sequence.Brief {
		patience = min(patience, studyPatience)
	}
	return r.runner.aside(body, sequence, patience, progress)
}
