package search

import (
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// A Judge searches one subject. Set the fields above Verdict, and call its
// methods until the verdict is Settled or the budget is spent.
type Judge struct {
	Executor
	Usual    Setting // in which it is searched
	Options  strategy.Options
	Patience sched.Patience // in the search
	Fates    Fates
	Like     *api.Failure // if set, only this failure counts, and it is taken as it is found

	// Earlier are the tests that go test runs before an ordinary one, in case it needs them.
	Earlier []string
	// Partnered says that it also runs beside other parallel tests, which it may need.
	Partnered bool

	// Report, if set, publishes a finding, by a deadline on the scale of Now.
	Report func(f Finding, deadline time.Duration) (Reported, error)
	// Doing, if set, hears what is being done about a failure, and of nil when nothing more is.
	Doing func(what string, f *Finding)
	// MinimiseLimit, if not 0, is the most that minimising may take.
	MinimiseLimit time.Duration

	Verdict

	next        int  // the number of the next execution, or 0 for the first
	firstPassed bool // execution 1 was made elsewhere, and passed
	passed      bool // an execution has passed as the first of its process
	fresh       bool // each execution needs a process of its own
	spoilt      int
	ignored     []Ignored
	learnt      strategy.Knowledge // by the latest executions
	seen        map[uint32]bool    // interleavings
}

// A Verdict is what a search has come to.
type Verdict struct {
	Settled bool // there is nothing more to search for

	Found        *Finding   // nil unless the subject fails
	Native       *NativeRun // if set, it stands for the test
	Uncontrolled string     // why it does, if that is foxgo's doing
	Proof        *strategy.Proof
	Sequential   bool // the subject has no choices
	Notes        []string

	Executions, Interleavings, Yields int
}

// A Finding is a failure and all that it needs.
type Finding struct {
	Failure api.Failure
	Setting Setting
	Test    string // the top-level test to blame, if that is known
	Notes   []string
	// Doubt, if not "", says why it is no confirmed finding. The test has failed all the same.
	Doubt string
}

// Reported is what has become of a finding.
type Reported uint8

// The results of Judge.Report.
const (
	Shown       Reported = iota
	Known                // the user has accepted it, so the search goes on
	NotRepeated          // with tracing
)

// Note adds a line to the verdict, unless it has it.
func (v *Verdict) Note(text string) {
	if text != "" && !slices.Contains(v.Notes, text) {
		v.Notes = append(v.Notes, text)
	}
}

// Learnt returns what the latest executions have shown.
func (j *Judge) Learnt() strategy.Knowledge { return j.learnt }

// Next returns the number of the next execution.
func (j *Judge) Next() int { return max(j.next, 1) }

// FirstPassed says that execution 1 has been made as part of the package, and has passed.
func (j *Judge) FirstPassed() { j.next, j.firstPassed = 2, true }

// FirstFailed examines the failure that the test has had as part of the
// package. tests are those that had begun by then, itself among them. If the
// run was spoilt, another test had been cut short in it.
func (j *Judge) FirstFailed(f api.Failure, facts Facts, tests []string, spoilt bool) error {
	j.next, f.Execution = 2, 1
	if rules[f.Kind].hang {
		f.Steps = 0 // there is no need to wait for as long again
	}
	s := &suspect{Finding: Finding{Failure: f}, facts: facts, spoilt: spoilt, settings: []Setting{j.Usual}}
	if len(tests) > len(j.Usual.Tests) {
		s.settings = append(s.settings, Setting{Tests: tests})
	}
	if spoilt {
		unspoilt := Attempt{Schedule: f.Schedule, Patience: sched.Patient, Limit: unspoiltLimit + unspoiltRuns*facts.Real}
		trial, err := j.Try(s.settings[len(s.settings)-1], unspoilt)
		if err != nil || trial.passed() {
			j.firstPassed = true
			return err
		}
	}
	return j.examine(s)
}

// GoOn lets the search go on after a finding, if it has one, to look for others.
func (j *Judge) GoOn() {
	if f := j.Found; f != nil {
		j.ignored = append(j.ignored, Ignored{Kind: f.Failure.Kind, Key: f.Failure.Key})
		j.Found, j.Settled = nil, false
	}
}

// TrySaved follows a saved finding, and tries the schedules near it.
func (j *Judge) TrySaved(setting Setting, saved api.Saved, limit time.Duration) error {
	span := j.span(2, 2+savedRuns, limit)
	span.Name, span.Near, span.NoProof, span.Serial, span.Whole, span.Fresh = strategy.Portfolio, &saved.Failure.Schedule, true, true, true, false
	span.Paces, span.Fates = saved.Failure.Schedule.Paces, Fates{}
	return j.exploreAside(setting, span, "Found from the saved finding "+filepath.Base(saved.File)+".")
}

// RepeatFirst makes execution 1 again, alone, to see what it leaves behind.
func (j *Judge) RepeatFirst() error {
	span := j.span(1, 2, 0)
	span.Name, span.Serial, span.Whole = strategy.Portfolio, true, true
	counted := j.Executions
	defer func() { j.Executions = counted }()
	return j.exploreAside(j.Usual, span)
}

// exploreAside makes executions that are no part of the search proper.
func (j *Judge) exploreAside(setting Setting, span Range, notes ...string) error {
	if j.Settled {
		return nil
	}
	out, err := j.Explore(setting, span)
	j.absorb(out)
	if err != nil || out.Failure == nil {
		return err
	}
	next := j.next
	defer func() { j.next = next }()
	s := j.suspect(setting, out)
	s.Notes = notes
	return j.examine(s)
}

// Search goes on up to the execution with the given number, and for at most so
// long. 0 is no limit.
func (j *Judge) Search(last int, limit time.Duration) error {
	ends, to := j.Now()+limit, math.MaxInt
	if last > 0 {
		to = last + 1
	}
	for left := limit; !j.Settled && j.Next() < to && (limit == 0 || left > 0); left = ends - j.Now() {
		span := j.span(j.Next(), to, min(left, limit))
		if limit == 0 {
			span.Time = 0
		}
		out, err := j.Explore(j.Usual, span)
		if err != nil {
			return err
		}
		j.absorb(out)
		j.next, j.Fates = out.Next, out.Fates
		switch {
		case out.Failure != nil:
			err = j.examine(j.suspect(j.Usual, out))
		case strategy.Systematic(span.Name):
			j.enumerated(out, last > 0)
			if !out.Over && j.Isolates() { // another process would have to begin again
				j.Settled = true
			}
		case out.Over:
			j.Settled, j.Sequential = true, out.Sequential
			if out.Proof.Whole() {
				j.Proof = &out.Proof
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// enumerated takes the result of an exhaustive search. If that has ended with
// things left out that random executions can reach, they get the rest of the budget.
func (j *Judge) enumerated(out Outcome, counted bool) {
	j.Proof = &out.Proof
	if !out.Over {
		return
	}
	bounded := counted || j.Isolates()
	if bounded && (out.Proof.Doubt != "" || out.Proof.Caveats.Reachable(j.Options.Pauses)) {
		j.Options.Name, j.Options.NoProof = strategy.Portfolio, true
	} else {
		j.Settled = true
	}
}

func (j *Judge) span(from, to int, limit time.Duration) Range {
	return Range{
		Options: j.Options, From: from, To: to, Time: limit, Patience: j.Patience, Fates: j.Fates,
		Like: j.Like, Ignored: j.ignored, Fresh: j.fresh, IfProved: true,
	}
}

func (j *Judge) absorb(out Outcome) {
	j.Executions += out.Executions
	j.Yields = max(j.Yields, out.Yields)
	j.passed = j.passed || out.Passed
	if out.Knowledge.Steps > 0 {
		j.learnt = out.Knowledge
	}
	if j.seen == nil {
		j.seen = map[uint32]bool{}
	}
	for _, order := range out.Interleavings {
		j.seen[order] = true
	}
	j.Interleavings = len(j.seen)
	for _, note := range out.Notes {
		j.Note(note)
	}
}

// suspect returns the failure of an outcome, to be examined.
func (j *Judge) suspect(setting Setting, out Outcome) *suspect {
	s := &suspect{
		Finding: Finding{Failure: *out.Failure}, facts: out.Facts, witness: out.Witness,
		searched: true, afterOthers: out.After != nil, spoilt: out.Spoilt, settings: []Setting{setting},
	}
	if s.afterOthers && out.Witness == nil && len(setting.Tests) == 1 {
		setting.Prelude = append(slices.Clip(setting.Prelude), artifact.Earlier{Test: setting.Tests[0], Schedule: *out.After})
		s.settings = append(s.settings, setting)
	}
	return s
}

// Minimise returns a finding of an earlier search at its smallest.
func (j *Judge) Minimise(f api.Failure) (api.Failure, error) {
	s := &suspect{Finding: Finding{Failure: f, Setting: j.Usual}}
	x := j.begin(s)
	if x.repeatable() {
		span := j.span(1, 2, 0)
		span.Near = &f.Schedule
		out, _ := j.Explore(j.Usual, span) // an error would come again
		j.absorb(out)
	}
	least := x.minimise()
	if !x.stands(least) {
		return f, x.err
	}
	return *least, x.err
}

// Replay follows a recorded failure, and reports what then happens. It returns false if nothing fails.
func (j *Judge) Replay(setting Setting, recorded api.Failure) (repeated bool, err error) {
	// The file does not say how long the execution takes, and the user is waiting for nothing else.
	x := j.begin(&suspect{Finding: Finding{Failure: recorded, Setting: setting}, facts: Facts{Real: time.Hour}})
	for range repeats {
		f := x.try(x.again(&recorded)).Failure
		if f == nil {
			continue
		}
		x.Failure, x.suspect.Notes = *f, nil
		x.Failure.Execution = recorded.Execution
		if !Same(f, &recorded) {
			x.suspect.Notes = []string{"The file records another failure: " + Brief(&recorded) + "."}
		}
		if x.report() {
			return true, x.err
		}
	}
	return false, x.err
}
