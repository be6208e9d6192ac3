package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// A suspect is a failing execution that is not yet a finding.
type suspect struct {
	Finding
	facts       Facts
	witness     *api.Schedule
	settings    []Setting // in which it may repeat, the plainest first
	searched    bool      // it comes from an execution of the search, or has been confirmed
	afterOthers bool      // other executions came before it in its process
	spoilt      bool      // and one of them was cut short
}

// An examination is the way from one suspect to a verdict. After an error its
// attempts all pass, so that the steps need not check each.
type examination struct {
	*Judge
	*suspect
	rule        rule
	began, ends time.Duration
	err         error
}

func (j *Judge) begin(s *suspect) *examination {
	now := j.Now()
	return &examination{Judge: j, suspect: s, rule: rules[s.Failure.Kind], began: now, ends: now + examineLimit + examineExecutions*s.facts.Real}
}

// examine settles the subject, or lets its search go on.
func (j *Judge) examine(s *suspect) error {
	if j.Like != nil {
		j.Found, j.Settled = &s.Finding, true
		return nil
	}
	s.Setting = s.settings[0]
	x := j.begin(s)
	x.run()
	if j.Doing != nil {
		j.Doing("", nil)
	}
	return x.err
}

func (x *examination) run() {
	x.doing("confirming")
	if !x.confirm() {
		x.unrepeated()
		return
	}
	if len(x.Setting.Prelude) > len(x.settings[0].Prelude) && !x.runsTwice() {
		x.isolate("it cannot run twice in one process")
		return
	}
	if x.endsSoon() {
		x.dismiss()
		return
	}

	x.doing("minimising")
	original := x.Failure
	candidates := []*api.Failure{x.minimise(), &original}
	x.doing("confirming")
	for len(candidates) > 0 && !x.stands(candidates[0]) {
		candidates = candidates[1:]
	}
	if len(candidates) == 0 || !x.witnessStands() {
		x.dismiss()
		return
	}
	x.Failure = *candidates[0]
	if x.excused() {
		return
	}

	x.doing("reporting")
	for _, f := range candidates {
		x.Failure = *f
		if x.report() {
			return
		}
	}
	x.unrepeated()
}

func (x *examination) doing(what string) {
	if x.Doing != nil {
		x.Doing(what, &x.Finding)
	}
}

// try makes an attempt in the suspect's setting.
func (x *examination) try(a Attempt) Trial { return x.tryIn(x.Setting, a) }

func (x *examination) tryIn(setting Setting, a Attempt) (trial Trial) {
	a.Limit = cmp.Or(a.Limit, x.ends-x.Now())
	switch {
	case x.err != nil:
	case a.Limit <= 0:
		trial.Late = true
	default:
		trial, x.err = x.Try(setting, a)
	}
	return trial
}

// again is the attempt that repeats f.
func (x *examination) again(f *api.Failure) Attempt {
	a := ToTrace(f)
	if !x.searched { // its count of steps is of another process, or of other code
		a.Patience = sched.Normal
	}
	return a
}

// hangSteps returns the steps after which the suspect, if it is a hang, can be believed.
func (x *examination) hangSteps() int { return min(onsetFactor*x.facts.Onset, x.Failure.Steps) }

// repeatable reports whether the failure can happen a second time.
func (x *examination) repeatable() bool { return x.Isolates() || !x.rule.once }

// confirm reports whether the suspect fails again, and chooses its setting.
func (x *examination) confirm() bool {
	f := x.Failure
	for i := 0; i < repeats && x.repeatable(); i++ {
		for _, setting := range x.settings {
			a := x.again(&f)
			if i == 0 && x.facts.Onset > 0 { // that a hang lasts is shown later, for the smallest schedule
				a.MinSteps = x.hangSteps()
			}
			trial := x.tryIn(setting, a)
			if Same(trial.Failure, &f) {
				x.Setting, x.Failure, x.facts, x.Test = setting, *trial.Failure, trial.Facts, trial.Facts.Test
				x.Failure.Execution, x.searched = f.Execution, true
				return true
			}
		}
	}
	return !x.repeatable()
}

// runsTwice reports whether the test passes after an earlier run of its own, when nobody is preempted.
func (x *examination) runsTwice() bool {
	x.suspect.Notes = append(x.suspect.Notes, "It needs an earlier run of the test in the same process, as with -count=2.")
	return x.try(x.unpreempted()).passed()
}

// unpreempted is the attempt with the suspect's seed and no decisions.
func (x *examination) unpreempted() Attempt {
	s := x.Failure.Schedule
	s.Turns, s.Picks = nil, nil
	return Attempt{Schedule: s}
}

// isolate has the search make the suspect's execution again, and each after it, in a process of its own.
func (x *examination) isolate(why string) {
	x.Note(why + ", so each execution got a process of its own")
	x.fresh = true
	if strategy.Systematic(x.Options.Name) {
		x.Options.Name, x.Proof = strategy.Portfolio, &strategy.Proof{Doubt: "the test cannot run twice in one process"}
	}
	x.redo()
}

// redo has the search make the suspect's execution again.
func (x *examination) redo() {
	if x.Failure.Execution == x.next-1 && (x.Failure.Execution > 1 || !x.Isolates()) {
		x.next--
		x.Executions--
	}
}

// stands reports whether f is still there when all that foxgo has hurried is
// given its time: an execution that it gave up on, the outside world, slow loops.
func (x *examination) stands(f *api.Failure) bool { return x.standsFor(f, max((x.ends-x.Now())/2, 1)) }

// endsSoon reports whether the suspect is no livelock, but work that needs only a little longer.
// Minimising that would take its whole share of the limit, to no purpose.
func (x *examination) endsSoon() bool {
	return x.Failure.Kind == api.Livelock && x.Isolates() && !x.standsFor(&x.Failure, soonLimit+soonRuns*x.facts.Real)
}

// standsFor is stands, for an attempt that is believed to fail if it takes longer than limit.
func (x *examination) standsFor(f *api.Failure, limit time.Duration) bool {
	paced := x.hurried()
	if !x.rule.endless && !x.facts.Exposed && !paced && x.witness == nil || !x.repeatable() {
		return true
	}
	a := Attempt{Schedule: f.Schedule, Like: f, Patience: sched.Patient, RealTime: true, Limit: limit}
	if paced {
		a.Schedule.Paces = faster(a.Schedule.Paces)
	}
	trial := x.try(a)
	return Same(trial.Failure, f) || trial.Late || paced && !trial.passed()
}

// hurried reports whether the failure may come from the time that loops are taken to need.
func (x *examination) hurried() bool {
	isFast := func(p api.Pace) bool { return p.Site == 0 }
	return x.facts.Hurried && x.rule.visible && !x.rule.hang && !slices.ContainsFunc(x.Failure.Schedule.Paces, isFast)
}

// faster returns the paces of a fast machine.
func faster(paces []api.Pace) []api.Pace {
	fast := []api.Pace{{Nanos: fastTurn}}
	for _, p := range paces {
		fast = append(fast, api.Pace{Site: p.Site, Nanos: p.Nanos / fastFactor})
	}
	return fast
}

// witnessStands reports whether the execution that is without the failure still is.
func (x *examination) witnessStands() bool {
	if x.witness == nil {
		return true
	}
	trial := x.tryIn(x.settings[0], Attempt{Schedule: *x.witness, Like: &x.Failure})
	if x.Failure.Kind == api.Leak {
		return trial.Ended
	}
	return trial.passed()
}

// dismiss lets the search go on after a suspect that has proved innocent.
func (x *examination) dismiss() {
	switch {
	case x.witness != nil || x.Failure.Kind == api.Leak:
		x.ignore(false)
	case x.hurried():
		x.Options.Paces, x.Patience = faster(x.Failure.Schedule.Paces), sched.Patient
		x.redo()
	case x.rule.hang && x.Patience != sched.Patient && !x.facts.Exposed:
		x.Patience = sched.Patient // or what such a schedule leads to would never be seen
		x.redo()
	default:
		x.Note("a failure (" + Brief(&x.Failure) + ") came from virtual time running ahead of the real one")
	}
}

func (x *examination) ignore(overtook bool) {
	x.ignored = append(slices.Clip(x.ignored), Ignored{x.Failure.Kind, x.Failure.Key, overtook})
}

// report reports whether the finding has been dealt with.
func (x *examination) report() bool {
	reported := Shown
	if x.Report != nil && x.err == nil {
		// The report is what the user waits for, so it has its share of the limit in any case.
		reported, x.err = x.Report(x.Finding, max(x.ends, x.Now()+(x.ends-x.began)/4))
	}
	switch reported {
	case Shown:
		x.Found, x.Settled = &x.Finding, true
	case Known:
		x.ignore(false)
	}
	return reported != NotRepeated
}

// unrepeated deals with a failure that has not happened again.
func (x *examination) unrepeated() {
	f := &x.Failure
	switch {
	case x.err != nil:
	case x.Now() >= x.ends:
		x.doubt(fmt.Sprintf("could not be repeated and reported within the limit of %v", (x.ends - x.began).Round(time.Second)))
	case x.witness != nil || f.Kind == api.Leak:
		x.ignore(false)
	case x.rule.once && strategy.Pauses(f.Schedule): // it was the test's own
	case x.afterOthers && x.Isolates() && x.suspect.spoilt && x.Judge.spoilt < maxSpoilt:
		x.Judge.spoilt++
		x.redo()
	case x.afterOthers && x.Isolates():
		// What earlier executions left in the process may be the cause. If it is
		// not, the failure can happen again without them.
		x.isolate("a failure after other executions (" + Brief(f) + ") did not repeat without them")
	case f.Execution == 1 && x.failsNatively():
	case x.facts.Exposed || x.suspect.spoilt:
		x.Note("a failure (" + Brief(f) + ") did not repeat; it depends on more than the schedule, such as the timing of the outside world")
	default:
		x.doubt(NotAgain)
	}
}

// NotAgain is the Doubt about a failure that has happened only once.
const NotAgain = "did not repeat"

func (x *examination) doubt(why string) {
	x.Doubt = why
	x.Found, x.Settled = &x.Finding, true
}

// Brief describes a failure in a few words.
func Brief(f *api.Failure) string {
	message := strings.TrimPrefix(config.Finding{Kind: f.Kind, Message: f.Message}.Headline(), api.Failed+": ")
	if runes := []rune(message); len(runes) > 80 {
		message = string(runes[:80]) + "..."
	}
	return message
}
