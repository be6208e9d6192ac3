package program

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

type handle struct {
	Value int
	id    value.RefID
}

type files struct {
	opened int
	open   map[int]bool
}

// fileMachine opens files, and reads and closes only those that are open.
func fileMachine() *spec.Machine {
	m := &spec.Machine{Model: func(*spec.Env) any { return &files{open: map[int]bool{}} }}
	open := &spec.Command{Name: "Open", Weight: 2, HasResult: true, Referenced: true, Model: func(model, _ any) any {
		f := model.(*files)
		f.opened++
		f.open[f.opened] = true
		return f.opened
	}}
	handles := rapid.Custom(func(t *rapid.T) any {
		calls := slices.DeleteFunc(slices.Clone(m.Scope().Calls), func(c *spec.Call) bool { return c.Command != open })
		if len(calls) == 0 {
			panic(spec.Disabled{})
		}
		return handle{id: rapid.SampledFrom(calls).Draw(t, "").ID}
	})
	isOpen := func(model, arg any) bool { return model.(*files).open[arg.(handle).Value] }
	m.Commands = []*spec.Command{
		open,
		{Name: "Read", Weight: 2, Arg: handles, When: isOpen, Idempotent: true, Model: func(_, _ any) any { return nil }},
		{Name: "Close", Weight: 2, Arg: handles, When: isOpen, Model: func(model, arg any) any {
			delete(model.(*files).open, arg.(handle).Value)
			return nil
		}},
		{Name: "Never", Weight: 0},
	}
	for _, c := range m.Commands {
		c.Run = c.Model
	}
	return m
}

func oracle(m *spec.Machine) *spec.Oracle {
	return spec.NewOracle(m, func() *spec.Env { return spec.NewEnv(0, 0) })
}

var shape = Shape{
	Prefix: Range{1, 3}, Suffix: Range{1, 2}, Rounds: Range{1, 2}, Branches: Range{2, 3}, BranchLength: Range{1, 2},
	Branching: 0.8, Stutter: 0.5, MaxRetries: 2,
}

func generate(m *spec.Machine, seed uint64) Program {
	return Generate(m, oracle(m), Brief{Shape: shape}, rand.New(rand.NewPCG(seed, 0)))
}

// mustBeValid decides by the program's text alone: a file is used only after
// its Open, and never after or beside its Close.
func mustBeValid(t *testing.T, p Program) {
	t.Helper()
	before := func(i, j int) bool { return p[i].Stage < p[j].Stage || p[i].Place == p[j].Place && i < j }
	for i, s := range p {
		for _, id := range s.Refs {
			if open := p.Index(id); open < 0 || !before(open, i) {
				t.Fatalf("step %d may come before its Open: %+v", i, Save(p))
			}
			for j, other := range p {
				if j != i && other.Command.Name == "Close" && other.Refs[0] == id && !before(i, j) {
					t.Fatalf("step %d may come after a Close: %+v", i, Save(p))
				}
			}
		}
		if s.Retry && (i == 0 || !s.repeats(p[i-1]) || !s.Command.Idempotent) {
			t.Fatalf("step %d retries nothing: %+v", i, Save(p))
		}
	}
}

func TestGeneratedProgramsAreValidAndVaried(t *testing.T) {
	m, seen := fileMachine(), map[string]int{}
	for seed := range uint64(300) {
		p := generate(m, seed)
		mustBeValid(t, p)
		if !slices.Equal(Save(p), Save(generate(m, seed))) {
			t.Fatalf("seed %d makes two programs", seed)
		}
		if p.Width() == 1 {
			seen["no branches"]++
		}
		for i, s := range p {
			if s.Stage == 2 {
				seen["a second round"]++
			}
			if s.Retry && s.Lane > 0 {
				seen["a retry in a branch"]++
			}
			if s.Retry && p[i-1].Retry && p[i-2].Retry || s.Lane > 3 || s.Command.Weight == 0 {
				t.Fatalf("step %d is outside the shape: %+v", i, Save(p))
			}
			if len(s.Refs) > 0 && p[p.Index(s.Refs[0])].Lane > 0 {
				seen[map[bool]string{true: "a branch's result in the suffix", false: "a branch's result in a branch"}[s.Stage == Suffix]]++
			}
		}
	}
	if len(seen) != 5 {
		t.Errorf("saw only %v", seen)
	}
}

func TestRebuildKeepsProgramsValid(t *testing.T) {
	m, outcomes := fileMachine(), map[bool]int{}
	for seed := range uint64(300) {
		p, r := generate(m, seed), rand.New(rand.NewPCG(seed, 1))
		i := r.IntN(len(p))
		if seed%2 == 0 {
			p = slices.Delete(p, i, i+1)
		} else {
			p[i].Place = Place{Stage: 1, Lane: 1 + r.IntN(3)}
		}
		built, ok := Rebuild(m, oracle(m), p)
		mustBeValid(t, built)
		outcomes[ok]++
	}
	if outcomes[true] < 30 || outcomes[false] < 30 {
		t.Errorf("the edits are too one-sided to test much: %v", outcomes)
	}
}

func TestLoadRestoresAProgram(t *testing.T) {
	m := fileMachine()
	for seed := range uint64(50) {
		saved := Save(generate(m, seed))
		loaded, err := Load(m, oracle(m), nil, saved)
		if err != nil || !slices.Equal(Save(loaded), saved) {
			t.Fatalf("saved %+v\nloaded %+v, %v", saved, Save(loaded), err)
		}
	}
}

func TestLoadSaysWhatIsWrong(t *testing.T) {
	open := SavedStep{ID: 1, Command: "Open"}
	for want, saved := range map[string][]SavedStep{
		`no command "Gone"`:    {{ID: 1, Command: "Gone"}},
		"command 2 is damaged": {open, open},
		"command 1 is damaged": {{ID: 1, Stage: 1, Command: "Open"}},
		"no longer enabled":    {{ID: 1, Command: "Read", Arg: "$1"}},
		"no longer draws $9":   {open, {ID: 2, Command: "Read", Arg: "$9"}},
		"more than 10000":      make([]SavedStep, MaxSteps+1),
	} {
		m := fileMachine()
		if _, err := Load(m, oracle(m), nil, saved); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzLoad(f *testing.F) {
	m := fileMachine()
	for seed := range uint64(3) {
		data, _ := json.Marshal(Save(generate(m, seed)))
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var saved []SavedStep
		if json.Unmarshal(data, &saved) != nil {
			return
		}
		if p, err := Load(m, oracle(m), nil, saved); err == nil {
			mustBeValid(t, p)
		}
	})
}
