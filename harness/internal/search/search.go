// Package search is the body of a check: it generates programs, executes them
// under many schedules, judges their histories, and shrinks what fails.
package search

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/bridge"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A search is one check of one machine.
type search struct {
	machine  *spec.Machine
	options  Options
	settings api.Settings
	name     string
	keys     *keys
	tally    tally

	runner     runner
	scheduler  scheduler
	controlled bool
	hasty      bool // without the scheduler, take a short wait for a hang
}

// A finding is a program and one of its failing executions.
type finding struct {
	*plan
	failure api.Failure
	outcome *outcome
}

// Check tests a machine, and ends t with the first finding or mistake.
func Check(t testing.TB, m *spec.Machine, options Options) {
	t.Helper()
	s, err := start(t, m, options)
	if err != nil {
		t.Fatal(err)
		return
	}
	var text string
	if mistake := spec.Catch(func() { text = s.run() }); mistake != nil {
		text = "foxgo: mistake in the machine: " + mistake.Text
	}
	if text != "" {
		t.Fatal(text)
		return
	}
	s.summarise(t)
}

func start(t testing.TB, m *spec.Machine, options Options) (*search, error) {
	if err := options.validate(); err != nil {
		return nil, fmt.Errorf("foxgo: bad option: %w", err)
	}
	engine := bridge.Engine
	s := &search{machine: m, options: options, controlled: engine != nil && engine.Controlled()}
	switch {
	case s.controlled:
		s.runner, s.scheduler, s.settings = &controlled{engine: engine}, engine, engine.Settings()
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
		u := &uncontrolled{t: t, start: time.Now()}
		s.runner, s.scheduler = u, u
	}
	s.name, s.keys = register(t, s.settings.Seed, s.settings.Shard)
	return s, nil
}

// run returns the text of the failure, or "" if there is none.
func (s *search) run() string {
	s.consult(s.newOracle(), func() {
		if mistake := s.machine.Validate(); mistake != nil {
			panic(mistake)
		}
	})
	if c, ok := s.runner.(*controlled); ok {
		if text, done := s.trySaved(c); done {
			return text
		}
	}
	if f := s.find(); f != nil {
		return s.present(s.shrink(f))
	}
	if s.tally.commands() == 0 && s.tally.programs > 0 {
		panic(spec.Mistakef("no command is ever enabled: in the model's first state, each has a false precondition, blocks, or has no argument to draw"))
	}
	return ""
}

// find goes through this shard's programs until one fails or the budget ends.
func (s *search) find() *finding {
	b := s.newBudget()
	for index := s.settings.Shard; ; index += max(1, s.settings.Shards) {
		shape, search, ok := b.next(index)
		if !ok {
			return nil
		}
		random := rand.New(rand.NewPCG(s.settings.Seed^hash(s.name), uint64(index)*0x9e3779b97f4a7c15))
		search.Seed = random.Uint64()
		var p *plan
		oracle := s.newOracle()
		s.consult(oracle, func() { p = s.newPlan(program.Generate(s.machine, oracle, shape, random), oracle) })
		f, result := s.explore(p, search)
		s.tally.explored(p.steps, result)
		if f != nil {
			f.failure.Execution = s.tally.executions
			return f
		}
	}
}

func (s *search) newOracle() *spec.Oracle { return spec.NewOracle(s.machine, s.keys.model) }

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
	result := s.runner.explore(p, search)
	if p.mistake != nil {
		panic(p.mistake)
	}
	if result.Failure == nil {
		return nil, result
	}
	return &finding{p, *result.Failure, p.failed}, result
}
