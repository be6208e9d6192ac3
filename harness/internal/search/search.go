// Package search is the body of a check: it generates programs, executes them
// under many schedules, judges their histories, and shrinks what fails.
//
// A check first learns the habits of any commands that are their own
// specification. It then has three phases: sequential programs, a survey of the
// pairs of commands, and a search that favours the pairs with many interleavings.
// A phase is divided into parts, which other processes may make.
package search

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/bridge"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A search is one check of one machine, or a copy of it for one part.
type search struct {
	machine  *spec.Machine
	options  Options
	settings api.Settings
	name     string
	deadline time.Duration // 0 for none
	fixed    program.Program

	runner     runner
	scheduler  scheduler
	controlled bool
	brief      bool        // without the scheduler, take a short wait for a hang
	errands    chan func() // for the goroutine in watch

	// What a part starts from, and may change in its copy.
	keys     *keys
	tally    *tally
	habits   spec.Habits
	lessons  int  // counts the changes to habits
	stops    bool // executions end with the machine's Stop
	spins    bool // a call has been seen to wait in a loop
	bans     program.Bans
	unjudged program.Bans // programs whose results are known to be wrong
	system   any          // of the latest execution
	shared   bool         // two executions have had the same system

	failures []sketch // those that have been reported, or left out as repeats
	texts    []string // of the findings that fail the test
}

// A finding is a program and one of its failing executions.
type finding struct {
	*plan
	failure api.Failure
	outcome *outcome
}

// finding returns the finding of a failure that the plan has had. Other failures
// may have come since, as the engine confirmed and minimised that one.
func (p *plan) finding(f api.Failure) *finding {
	return &finding{p, f, cmp.Or(p.outcomes[[2]string{f.Kind, f.Key}], p.failed)}
}

// Check tests a machine, and ends t if there is a finding or a mistake.
func Check(t testing.TB, m *spec.Machine, options Options) {
	t.Helper()
	if m.Checked != nil {
		m.Checked()
	}
	s, err := start(t, m, options)
	if err != nil {
		t.Fatal(err)
		return
	}
	switch mistake := spec.Catch(s.run); {
	case mistake == nil:
	case options.Probe != nil && len(s.texts) == 0:
		s.runner.note("not probed: " + mistake.Text)
		t.SkipNow()
	default:
		s.texts = append(s.texts, "foxgo: mistake in the machine: "+mistake.Text)
	}
	s.summarise(t)
	if len(s.texts) > 0 {
		t.Fatal(strings.Join(s.texts, "\n\n"))
	}
}

func start(t testing.TB, m *spec.Machine, options Options) (*search, error) {
	if err := options.validate(); err != nil {
		return nil, fmt.Errorf("foxgo: bad option: %w", err)
	}
	engine := bridge.Engine
	s := &search{machine: m, options: options, controlled: engine != nil && engine.Controlled(), tally: newTally(), habits: spec.Habits{}}
	switch {
	case s.controlled:
		s.runner, s.scheduler, s.settings = &controlled{engine: engine, frugal: m.Learns()}, engine, engine.Settings()
	case options.NeedsEngine:
		return nil, errors.New("foxgo: this test requires the scheduler and is running without it; " + howToControl)
	default:
		var err error
		if s.settings, err = uncontrolledSettings(); err != nil {
			return nil, fmt.Errorf("foxgo: %w", err)
		}
		if !options.Sequential {
			warnUncontrolled()
		}
		u := &uncontrolled{t: t, start: time.Now(), failed: t.Failed()}
		s.runner, s.scheduler = u, u
	}
	s.name = register(t)
	s.keys = s.keysOf("")
	if limit := s.timeLimit(); limit > 0 {
		s.deadline = s.runner.now() + limit
	}
	return s, nil
}

func (s *search) run() {
	s.consult(s.newOracle(), func() {
		if mistake := s.machine.Validate(); mistake != nil {
			panic(mistake)
		}
		if s.options.Fixed != nil {
			s.fixed = s.options.Fixed(s.machine)
		}
	})
	s.learn()
	if c, ok := s.runner.(*controlled); ok && s.trySaved(c) {
		return
	}
	for phase := range s.phases {
		if !s.searchPhase(phase) {
			return
		}
	}
	if len(s.tally.Calls) == 0 && s.tally.Programs > 0 && len(s.failures) == 0 && !slices.ContainsFunc(s.machine.Commands, s.lacksScheduler) {
		panic(spec.Mistakef("no command is ever enabled: in the model's first state, each has a false precondition, blocks, panics, or has no argument to draw"))
	}
}

// rebuild returns the plan of an edited program, or nil if it is not valid.
func (s *search) rebuild(edited program.Program) (p *plan) {
	oracle := s.newOracle()
	s.consult(oracle, func() {
		if steps, ok := program.Rebuild(s.machine, oracle, edited); ok {
			p = s.newPlan(steps, oracle)
		}
	})
	return p
}

// explore searches the schedules of a plan. It panics with any mistake.
func (s *search) explore(p *plan, search api.Search) (*finding, api.Result) {
	// A hang that is looked for is not rechecked, so it must not be a hasty guess.
	search.Hasty = p.hasty && (search.Like == nil || search.Like.Key != "")
	result := s.runner.explore(p, search)
	if p.mistake != nil {
		panic(p.mistake)
	}
	if result.Failure == nil {
		return nil, result
	}
	return p.finding(*result.Failure), result
}
