package suite

import (
	"cmp"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// locateCrash finds the execution of a range in which a worker died, by making
// the range again with announcements.
func (t *test) locateCrash(setting search.Setting, span search.Range, death *worker.Death) (search.Outcome, error) {
	const limit = 3 * time.Minute
	out := search.Outcome{Next: span.To, Executions: 1}
	job := t.job(setting)
	span.Time, job.Range = 0, &span
	var trial search.Trial
	var err error
	if span.To > span.From+1 {
		trial, err = t.watchCrash(setting, job, worker.Every, limit)
		if trial.Failure != nil {
			span.To = trial.Failure.Execution + 1
		}
	}
	if err == nil && span.To == span.From+1 || trial.Failure != nil {
		trial, err = t.watchCrash(setting, job, span.To-1, limit)
	}
	if trial.Failure == nil { // it has not died again
		trial.Failure = &api.Failure{Kind: api.Crash, Message: crashMessage("", death), Execution: span.To - 1}
	}
	out.Failure, out.Facts, out.Next = trial.Failure, trial.Facts, trial.Failure.Execution+1
	if before := trial.Failure.Execution - span.From; before > 0 {
		out.Executions, out.Passed, out.After = 1+before, true, &api.Schedule{Seed: strategy.Seed(span.Seed, span.From)}
	}
	return out, err
}

// watchCrash does a job with announcements. If the worker dies, the failure is
// made from what it has announced.
func (t *test) watchCrash(setting search.Setting, job *worker.Job, announce int, limit time.Duration) (search.Trial, error) {
	job.Announce = announce
	var f api.Failure
	var running uint32
	blamed := len(setting.Tests)
	reply, death, output, err := t.doIn(setting, job, limit, func(p *worker.Progress) {
		switch {
		case p.Running != 0:
			f.Schedule.Turns = append(f.Schedule.Turns, p.Turns...)
			f.Schedule.Picks = append(f.Schedule.Picks, p.Picks...)
			f.Steps, f.Preemptions, running, blamed = p.Steps, p.Preemptions, p.Running, cmp.Or(p.Test, blamed)
		case p.Made == 0:
			f, running = api.Failure{Execution: p.Number, Schedule: api.Schedule{Seed: p.Seed}}, 0
		}
	})
	switch {
	case err != nil:
		return search.Trial{}, err
	case death == nil && job.Range != nil:
		return search.Trial{Failure: reply.Outcome.Failure, Facts: reply.Outcome.Facts}, nil
	case death == nil:
		return reply.Trial, nil
	case death.Late:
		return search.Trial{Late: true}, nil
	}
	if running != 0 {
		f.Schedule.Turns = append(f.Schedule.Turns, api.Turn{G: running, Step: api.Blocked})
	}
	if job.Attempt != nil {
		f.Schedule.Paces, f.Schedule.Rules = job.Attempt.Schedule.Paces, job.Attempt.Schedule.Rules
	}
	f.Kind, f.Message = api.Crash, crashMessage(output, death)
	f.Key = f.Message
	return search.Trial{Failure: &f, Facts: search.Facts{Test: setting.Tests[blamed-1], Sequential: len(f.Schedule.Turns) <= 2}}, nil
}

// crashMessage picks the cause of a worker's death from its output.
func crashMessage(output string, death *worker.Death) string {
	for _, prefix := range []string{"fatal error: ", "SIGSEGV: ", "SIGABRT: ", "SIGBUS: ", "SIGILL: ", "SIGFPE: ", "panic: "} {
		if i := strings.LastIndex("\n"+output, "\n"+prefix); i >= 0 {
			line, _, _ := strings.Cut(output[i:], "\n")
			return line
		}
	}
	if strings.HasPrefix(death.Status, "exit status") {
		return "the process ended with " + death.Status + ", as by os.Exit or log.Fatal"
	}
	return "the process ended with " + death.Status
}
