package program

import (
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Given is a step as the user wrote it.
type Given struct {
	Place
	Command *spec.Command
	Arg     any
}

// Fix returns the program of some steps, which are in the order of their places.
// It panics with any mistake that shows without the model.
func Fix(m *spec.Machine, given []Given) Program {
	if len(given) == 0 || len(given) > MaxSteps {
		panic(spec.Mistakef("the fixed program has %d steps, and needs from 1 to %d", len(given), MaxSteps))
	}
	var p Program
	for i, g := range given {
		c, arg := g.Command, g.Arg
		switch {
		case !slices.Contains(m.Commands, c) || c.Run == nil:
			panic(spec.Mistakef("step %d of the fixed program is not a call of one of this machine's commands", i+1))
		case !g.valid() || g.Lane > 0 && i >= MaxLaneLength && given[i-MaxLaneLength].Place == g.Place:
			panic(spec.Mistakef("the fixed program may have up to %d branches of up to %d steps", MaxBranches, MaxLaneLength))
		case c.Method != nil:
			args, _ := arg.([]any)
			var err error
			if arg, err = c.Method.Accept(args); err != nil {
				panic(spec.Mistakef("in step %d of the fixed program, %s %v", i+1, c.Name, err))
			}
		case c.Arg == nil:
			arg = nil
		}
		call := spec.NewCall(c, value.RefID(i+1), arg)
		call.Given = i + 1
		p = append(p, Step{Call: call, Place: g.Place})
	}
	return p
}
