package search

import (
	"encoding/json"
	"fmt"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/internal/engine/api"
)

const payloadVersion = 1

// A payload is the harness's part of a replay file.
type payload struct {
	Version int                 `json:"version"`
	Keys    [2]uint32           `json:"keys"` // the series and count of Env.Key before the execution
	Steps   []program.SavedStep `json:"steps"`
}

func (p *plan) payload() []byte {
	data, err := json.Marshal(payload{payloadVersion, [2]uint32{p.keys.series, p.keys.systems.Load()}, program.Save(p.steps)})
	if err != nil {
		panic(err) // it holds only numbers and strings
	}
	return data
}

// load returns the plan that a payload describes, and the keys that it ran with.
func (s *search) load(data []byte) (p *plan, k *keys, err error) {
	var saved payload
	if err := json.Unmarshal(data, &saved); saved.Version > payloadVersion {
		return nil, nil, fmt.Errorf("its program has version %d and this foxgo reads version %d; update the foxgo library", saved.Version, payloadVersion)
	} else if err != nil || saved.Version != payloadVersion {
		return nil, nil, fmt.Errorf("it holds no harness program, or a damaged one")
	}
	oracle := s.newOracle()
	s.consult(oracle, func() {
		var steps program.Program
		if steps, err = program.Load(s.machine, oracle, saved.Steps); err == nil {
			p = s.newPlan(steps, oracle)
		}
	})
	k = &keys{series: saved.Keys[0]}
	k.systems.Store(saved.Keys[1])
	return p, k, err
}

// trySaved follows the findings that the engine has for this check, and
// reports whether that settles it.
func (s *search) trySaved(c *controlled) (text string, done bool) {
	findings, only, err := c.engine.Saved(s.name)
	if err != nil {
		return fmt.Sprintf("foxgo: %v", err), true
	}
	for _, saved := range findings {
		if only {
			return s.replay(c, saved), true
		}
		p, _, err := s.load(saved.Payload)
		if err != nil {
			c.note(fmt.Sprintf("the saved finding %s was not tried: %v", saved.File, err))
			continue
		}
		search := api.Search{Seed: s.settings.Seed, Saved: &saved}
		if f, _ := s.explore(p, search); f != nil {
			return s.present(s.shrink(f)) + "\nfoxgo: found from the saved finding " + saved.File, true
		}
	}
	return "", only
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
	return s.present(&finding{p, *failure, p.failed})
}
