package search

import (
	"errors"
	"fmt"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// Options are the choices of one check.
type Options struct {
	program.Shape
	Sequential bool // make only sequential programs

	Fixed func(*spec.Machine) program.Program // if set, makes the only program
	Probe *Probe                              // set by "foxgo probe"

	Programs        int
	ProgramsGiven   bool // otherwise the scheduler's budget is in executions
	Findings        int  // the most to report
	ObstructionFree bool
	Schedules       int // for each program; 0 for the default
	Level           consistency.Level
	Settle          time.Duration // before each call of the suffix
	CheckSteps      int
	Timeout         time.Duration // real time after which a call is taken to hang
	NeedsEngine     bool

	Repeats, ShrinkRepeats int // without the scheduler
}

// A Probe is what "foxgo probe" adds to a check.
type Probe struct {
	Whole []string // the methods that read the whole collection
	Named []string // what the user allowed by name, which a replay needs to know
}

// Defaults returns the options of a check that is given none.
func Defaults() Options {
	return Options{
		Shape: program.Shape{
			Prefix:       program.Range{Min: 0, Max: 4},
			Suffix:       program.Range{Min: 1, Max: 3},
			Rounds:       program.Range{Min: 1, Max: 1},
			Branches:     program.Range{Min: 1, Max: 3},
			BranchLength: program.Range{Min: 1, Max: 2},
			Branching:    1,
			Stutter:      0.25,
			MaxRetries:   2,
		},
		Programs:      500,
		Findings:      1,
		CheckSteps:    1_000_000,
		Timeout:       10 * time.Second,
		Repeats:       20,
		ShrinkRepeats: 500,
	}
}

// sequentialShape is the shape of the programs without branches.
func (o Options) sequentialShape() program.Shape {
	shape := o.Shape
	shape.Branching = 0
	shape.Prefix = program.Range{Min: max(1, o.Prefix.Min), Max: max(20, o.Prefix.Max)}
	return shape
}

// surveyShape is the shape of the least parallel programs.
func (o Options) surveyShape() program.Shape {
	shape := o.Shape
	branches := min(max(2, o.Branches.Min), o.Branches.Max)
	shape.Branches = program.Range{Min: branches, Max: branches}
	shape.BranchLength.Max, shape.Rounds.Max = o.BranchLength.Min, o.Rounds.Min
	shape.Prefix.Min = min(max(1, o.Prefix.Min), o.Prefix.Max)
	return shape
}

// narrowShape is the shape of the programs whose schedules are to be covered.
func (o Options) narrowShape() program.Shape {
	shape := o.surveyShape()
	shape.Branches.Max, shape.BranchLength.Max = o.Branches.Max, o.BranchLength.Max
	shape.Prefix.Min = o.Prefix.Min
	return shape
}

// validate returns an error that names the first option that makes no sense.
func (o Options) validate() error {
	for _, r := range []struct {
		name string
		program.Range
		least, most int
	}{
		{"Prefix", o.Prefix, 0, 1000},
		{"Suffix", o.Suffix, 0, 1000},
		{"Rounds", o.Rounds, 1, 100},
		{"Branches", o.Branches, 1, program.MaxBranches},
		{"BranchLength", o.BranchLength, 1, 20},
	} {
		if r.Min < r.least || r.Min > r.Max || r.Max > r.most {
			return fmt.Errorf("%s(%d, %d) needs %d <= min <= max <= %d", r.name, r.Min, r.Max, r.least, r.most)
		}
	}
	longest := (o.Prefix.Max + o.Suffix.Max + o.Rounds.Max*o.Branches.Max*o.BranchLength.Max) * (1 + o.MaxRetries)
	for _, rule := range []struct {
		holds bool
		text  string
	}{
		{0 <= o.Branching && o.Branching <= 1, "Branching needs a probability from 0 to 1"},
		{0 <= o.Stutter && o.Stutter <= 1, "Stutter needs a probability from 0 to 1"},
		{0 <= o.MaxRetries && o.MaxRetries <= 10, "Stutter needs a maximum from 0 to 10"},
		{o.Programs > 0, "Programs needs a positive number"},
		{o.Findings > 0, "Findings needs a positive number"},
		{o.Schedules >= 0, "Schedules needs a positive number, or 0 for the default"},
		{o.CheckSteps > 0, "CheckSteps needs a positive number"},
		{o.Repeats > 0 && o.ShrinkRepeats > 0, "Repeat needs two positive numbers"},
		{o.Timeout > 0, "Timeout needs a positive duration"},
		{o.Settle >= 0, "EventualConsistency needs a duration that is not negative"},
		{longest <= program.MaxSteps, fmt.Sprintf("the options allow programs of %d commands, and the limit is %d", longest, program.MaxSteps)},
	} {
		if !rule.holds {
			return errors.New(rule.text)
		}
	}
	return nil
}
