package suite

import (
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// locateCrash finds the execution in which the suspect's worker died, by making
// its range again with announcements. It reports whether the worker died again.
func (t *test) locateCrash(s *suspect) bool {
	s.failure = &api.Failure{Kind: api.Crash, Message: crashMessage(s.output, s.death), Execution: s.span.To - 1}
	job := t.job()
	job.Range = new(s.span)
	job.Range.Time = 0
	if s.span.To > s.span.From+1 {
		f := t.watchCrash(job, worker.Every)
		if f == nil || f.Kind != api.Crash {
			return false
		}
		job.Range.To = f.Execution + 1
	}
	f := t.watchCrash(job, job.Range.To-1)
	if f == nil || f.Kind != api.Crash {
		return false
	}
	s.failure, s.reply = f, new(worker.Reply)
	s.reply.Sequential = len(f.Schedule.Turns) <= 2 && f.Execution == 1

	if f.Execution > s.span.From {
		job.Announce, job.Range.To = 0, s.span.From+1
		if reply, _, _ := t.do(job, attemptLimit, nil); reply != nil {
			s.reply.First = reply.First
		}
		t.passed = true
		t.result.Executions += f.Execution - s.span.From
	}
	return true
}

// watchCrash does a job with announcements, and returns its failure or nil. If
// the worker dies, the failure is made from what it has announced.
func (t *test) watchCrash(job *worker.Job, announce int) *api.Failure {
	job.Announce = announce
	var f api.Failure
	var running uint32
	reply, death, output := t.do(job, attemptLimit, func(p *worker.Progress) {
		switch {
		case p.Running != 0:
			f.Schedule.Turns = append(f.Schedule.Turns, p.Turns...)
			f.Schedule.Picks = append(f.Schedule.Picks, p.Picks...)
			f.Steps, f.Preemptions, running = p.Steps, p.Preemptions, p.Running
		case p.Made == 0:
			f, running = api.Failure{Execution: p.Number, Schedule: api.Schedule{Seed: p.Seed}}, 0
		}
	})
	if death == nil {
		return reply.Failure
	}
	if running != 0 {
		f.Schedule.Turns = append(f.Schedule.Turns, api.Turn{G: running, Step: api.Blocked})
	}
	f.Kind, f.Message = api.Crash, crashMessage(output, death)
	f.Key, _, _ = strings.Cut(f.Message, "\n")
	return &f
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
