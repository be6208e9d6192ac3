package harness

import (
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/search"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// A Step is a call in a [Program]. [Command.With] makes one.
type Step struct {
	command *spec.Command
	arg     any
}

// With returns a call of the command with the given argument.
func (c *Command[M, A, R]) With(arg A) Step { return Step{c.spec, arg} }

// A Program is a program that is given by hand; see [Fixed].
type Program struct {
	Prefix   []Step
	Branches [][]Step
	Suffix   []Step
}

// Fixed makes a check search the schedules of one program, in place of generated
// ones. A finding is shrunk as usual, but keeps its arguments.
func Fixed(p Program) Option {
	return Option{func(o *search.Options) { o.Fixed = p.build }}
}

func (p Program) build(m *spec.Machine) program.Program {
	var given []program.Given
	add := func(at program.Place, steps []Step) {
		for _, s := range steps {
			given = append(given, program.Given{Place: at, Command: s.command, Arg: s.arg})
		}
	}
	add(program.Place{Stage: program.Prefix}, p.Prefix)
	for i, branch := range p.Branches {
		add(program.Place{Stage: 1, Lane: i + 1}, branch)
	}
	add(program.Place{Stage: program.Suffix}, p.Suffix)
	return program.Fix(m, given)
}
