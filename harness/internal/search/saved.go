package search

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// payloadVersion is the latest. Version 2 adds second systems, cancelled calls
// and fixed programs; a program without them is still written as version 1.
const payloadVersion = 2

// A payload is the harness's part of a replay file.
type payload struct {
	Version int                 `json:"version"`
	Keys    [2]uint32           `json:"keys"` // the series and count of Env.Key before the execution
	Steps   []program.SavedStep `json:"steps"`
	Probe   *probePayload       `json:"probe,omitempty"`
}

// A probePayload is read by package probe.
type probePayload struct {
	Named []string   `json:"named,omitempty"`
	Plain *plainTest `json:"plain,omitempty"`
}

func (p *plan) payload() []byte {
	saved := payload{Version: 1, Keys: [2]uint32{p.keys.series, p.keys.systems.Load()}, Steps: program.Save(p.steps)}
	if slices.ContainsFunc(p.steps, func(s program.Step) bool { return s.Variant != spec.Variant{} || s.Given > 0 }) {
		saved.Version = payloadVersion
	}
	if probe := p.options.Probe; probe != nil {
		saved.Probe = &probePayload{probe.Named, p.plainTest(p.failed)}
	}
	data, err := json.Marshal(saved)
	if err != nil {
		panic(err) // it holds only numbers and strings
	}
	return data
}

// load returns the plan that a payload describes, and the keys that it ran with.
func (s *search) load(data []byte) (p *plan, k *keys, err error) {
	var saved payload
	switch err := json.Unmarshal(data, &saved); {
	case saved.Version > payloadVersion:
		return nil, nil, fmt.Errorf("its program has version %d and this foxgo reads version %d; update the foxgo library", saved.Version, payloadVersion)
	case err != nil || saved.Version < 1:
		return nil, nil, errors.New("it holds no harness program, or a damaged one")
	}
	oracle := s.newOracle()
	s.consult(oracle, func() {
		var steps program.Program
		steps, err = program.Load(s.machine, oracle, s.fixed, saved.Steps)
		if err == nil {
			p = s.newPlan(steps, oracle)
		}
	})
	k = &keys{series: saved.Keys[0]}
	k.systems.Store(saved.Keys[1])
	return p, k, err
}

// trySaved follows the findings that the engine has for this check, and
// reports whether that settles it.
func (s *search) trySaved(c *controlled) (done bool) {
	findings, only, err := c.engine.Saved(s.name)
	if err != nil {
		s.texts = append(s.texts, fmt.Sprintf("foxgo: %v", err))
		return true
	}
	for _, saved := range findings {
		if only {
			s.texts = append(s.texts, s.replay(c, saved))
			return true
		}
		p, _, err := s.load(saved.Payload)
		if err != nil {
			c.note(fmt.Sprintf("the saved finding %s was not tried: %v", saved.File, err))
			continue
		}
		if s.bans.Forbid(p.steps) {
			continue
		}
		f, _ := s.explore(p, api.Search{Seed: s.settings.Seed, Saved: &saved})
		if f != nil {
			f = s.shrink(f)
		}
		if f != nil && !s.goOnAfter(f.sketch(), f, "\nfoxgo: found from the saved finding "+saved.File) {
			return true
		}
	}
	return only
}

func (s *search) replay(c *controlled, saved api.Saved) string {
	p, keys, err := s.load(saved.Payload)
	if err != nil {
		return fmt.Sprintf("foxgo: cannot replay %s: %v", saved.File, err)
	}
	s.keys = keys
	failure, err := c.replay(p, saved)
	if p.mistake != nil {
		panic(p.mistake)
	}
	if err != nil {
		return fmt.Sprintf("foxgo: %v", err)
	}
	text, _ := s.present(p.finding(*failure))
	return text
}
