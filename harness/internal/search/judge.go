package search

import (
	"cmp"
	"reflect"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// judge returns the failure of an execution, given the one that the scheduler saw.
func (p *plan) judge(x *execution, seen *api.Failure) *api.Failure {
	if p.mistake != nil {
		return &api.Failure{Kind: api.Failed, Message: p.mistake.Text}
	}
	if x.stage.Load() >= 0 {
		p.shared, p.system = p.shared || samePointer(p.system, x.systems[0]), x.systems[0]
	}
	failure, trouble := p.classify(x, seen)
	p.record(x, trouble)
	var verdict *consistency.Verdict
	if trouble != inexcusable {
		verdict = p.lastingVerdict()
		p.count(verdict)
	}
	switch {
	case p.mistake != nil:
		failure = &api.Failure{Kind: api.Failed, Message: p.mistake.Text}
	case verdict == nil:
	case verdict.Answer != consistency.Inconsistent && trouble != noTrouble:
		failure = nil
	case verdict.Answer == consistency.Inconsistent && (trouble == noTrouble || trouble == leaked && !p.history.endRefused):
		failure = p.failureOf(verdict)
	default:
		verdict = nil
	}
	if failure != nil {
		p.failed = p.outcome(x, verdict)
		if p.outcomes == nil {
			p.outcomes = map[[2]string]*outcome{}
		}
		p.outcomes[[2]string{failure.Kind, failure.Key}] = p.failed
	}
	return failure
}

// A trouble is a way in which an execution did not end well.
type trouble uint8

// All but the last are no failure if a sequential order has the same.
const (
	noTrouble trouble = iota
	hung              // in calls
	crashed           // during the program
	unclean           // it crashed or hung after the program
	leaked
	inexcusable
)

// classify returns the failure that shows without a look at the history, or nil,
// and what could excuse it.
func (p *plan) classify(x *execution, seen *api.Failure) (*api.Failure, trouble) {
	stuck := seen != nil && (seen.Kind == api.Deadlock || seen.Kind == api.Livelock)
	if stuck && seen.Kind == api.Deadlock && x.waiting(p.expectsWait) || stuck && x.waiting(func(c *spec.Command) bool { return c.Blocks != nil }) {
		x.abandon() // timers kept the scheduler from seeing that sooner
	}
	if x.abandoned.Load() && seen != nil && seen.Kind != api.DataRace {
		seen, stuck = nil, false
	}
	crash := crashed
	if x.cleaning.Load() && !x.halted.Load() {
		crash = unclean
	}
	if f := x.fault.Load(); f != nil {
		p.mistake = f.mistake
		failure := &api.Failure{Kind: cmp.Or(f.kind, api.Failed), Key: f.key, Message: f.message}
		switch {
		case !f.excusable:
			return failure, inexcusable
		case x.panickedInCall():
			return failure, crashed
		}
		return failure, unclean
	}
	if seen == nil {
		return nil, noTrouble
	}
	if stuck {
		seen.Key = "" // where the goroutines wait changes as the program shrinks
	}
	learns := p.machine.Learns() && x.stage.Load() >= 0
	switch {
	case stuck && x.waiting(func(c *spec.Command) bool { return c.Blocks != nil || c.MayWait() }):
		return seen, hung
	case learns && stuck && crash == unclean && (p.machine.Closes || p.stops):
		return seen, unclean
	case learns && (seen.Kind == api.Panic || seen.Kind == api.Crash):
		return seen, crash
	case learns && seen.Kind == api.Leak:
		return seen, leaked
	case seen.Kind == api.Leak:
		return seen, noTrouble // wrong results come first
	}
	return seen, inexcusable
}

func (x *execution) panickedInCall() bool {
	for i := range x.slots {
		if x.slots[i].state.Load() == panicked {
			return true
		}
	}
	return false
}

// samePointer reports whether two systems are one variable.
func samePointer(a, b any) bool {
	x, y := reflect.ValueOf(a), reflect.ValueOf(b)
	switch {
	case !x.IsValid() || !y.IsValid() || x.Type() != y.Type():
		return false
	case x.Kind() == reflect.Map || x.Kind() == reflect.Chan || x.Kind() == reflect.Pointer && x.Type().Elem().Size() > 0:
		return !x.IsNil() && x.UnsafePointer() == y.UnsafePointer()
	}
	return false
}

func (p *plan) failureOf(verdict *consistency.Verdict) *api.Failure {
	if p.history.ops[verdict.Breaks].Status == consistency.Blocked || p.fitsButForWaiting() {
		return &api.Failure{Kind: api.Deadlock, Message: "a command stays blocked although the model lets it go on"}
	}
	return p.inconsistency()
}

// fitsButForWaiting reports whether p.history would be consistent if nothing were
// asked of the calls that are still waiting.
func (p *plan) fitsButForWaiting() bool {
	lenient, some := p.history.clone(), false
	for i := range lenient.asked {
		if op := &lenient.asked[i]; op.Status == consistency.Waiting {
			op.Status, some = consistency.Unknown, true
		}
	}
	return some && p.check(&lenient).Answer == consistency.Consistent
}

// wrongResults is the key of a failure that no order explains.
const wrongResults = "results"

// inconsistency is the failure of this program when its results are wrong.
func (p *plan) inconsistency() *api.Failure {
	f := &api.Failure{Kind: api.Failed, Key: wrongResults}
	const unexplained = ": no order of these commands explains their results"
	switch level := p.options.Level; {
	case level == consistency.Eventual:
		f.Message = "not eventually consistent: no order of these commands explains the final state"
	case p.steps.Width() <= 1:
		f.Message = "sequential bug: a result differs from the model's, with no commands in parallel"
	case level == consistency.Sequential:
		f.Message = "not sequentially consistent" + unexplained
	case level == consistency.Quiescent:
		f.Message = "not quiescently consistent" + unexplained
	default:
		f.Kind, f.Message = api.NotLinearizable, api.NotLinearizable+unexplained
	}
	return f
}

func (p *plan) outcome(x *execution, verdict *consistency.Verdict) *outcome {
	o := &outcome{history: p.history.clone(), verdict: verdict, unbuilt: x.stage.Load() < 0 && !x.reusable()}
	for i := range x.slots {
		if x.slots[i].state.Load() == panicked {
			o.panicked = append(o.panicked, i)
		}
	}
	return o
}
