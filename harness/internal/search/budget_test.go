package search

import (
	"testing"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// allowance returns the most programs and executions of a check of three commands.
func allowance(options Options, settings api.Settings) (programs, runs int) {
	m := &spec.Machine{Commands: []*spec.Command{{Name: "A", Weight: 1}, {Name: "B", Weight: 1}, {Name: "C", Weight: 1}}}
	s := &search{machine: m, options: options, settings: settings, controlled: true, tally: newTally()}
	for p := range s.phases {
		for part := range p.parts() {
			first, end, n := p.share(part)
			programs, runs = programs+end-first, runs+n
			s.tally.Executions = runs
		}
	}
	return programs, runs
}

func TestRunsAreSharedOutExactly(t *testing.T) {
	for _, want := range []int{1, 9, 10, 41, 1000, 12345} {
		if _, runs := allowance(Defaults(), api.Settings{Given: true, Runs: want}); runs != want {
			t.Errorf("--runs %d allows %d executions", want, runs)
		}
	}
}

func TestProgramsComeAfterTheSequentialOnes(t *testing.T) {
	for given, want := range map[int]int{1: 2, 60: 120, 777: 877} {
		options := Defaults()
		options.Programs, options.ProgramsGiven = given, true
		if programs, _ := allowance(options, api.Settings{}); programs != want {
			t.Errorf("Programs(%d) allows %d programs, want %d", given, programs, want)
		}
	}
}
