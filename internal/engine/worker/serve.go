package worker

import (
	"encoding/json"
	"io"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// link is a worker's end of the pipes. It outlasts a call of Serve, because
// TestMain may call M.Run more than once.
var link struct {
	jobs    chan *Job // closed when the coordinator has no more
	pending *Job      // for a later round
	encoder *json.Encoder
	busy    atomic.Bool
	stop    atomic.Bool
}

// maxStack makes endless recursion fail in a fraction of the usual time. A test
// that needs more is run plainly, like any that fails only under the scheduler.
const maxStack = 128 << 20

// Serve does the coordinator's jobs until there are no more for this round.
func Serve(host Host) {
	s := &server{Host: host, stdout: os.Stdout, driver: sched.Take()}
	if s.driver != nil {
		defer s.driver.Release()
		debug.SetMaxStack(maxStack)
	}
	if link.jobs == nil {
		jobs, replies := openPipes(self.pipes)
		link.jobs, link.encoder = make(chan *Job, 1), json.NewEncoder(replies)
		go listen(jobs)
	}
	for {
		if link.pending == nil {
			link.pending = <-link.jobs
		}
		job := link.pending
		if job == nil || job.Round > host.Round {
			return
		}
		link.pending = nil
		send(message{})
		reply := s.do(job)
		link.busy.Store(false)
		send(message{Reply: reply})
	}
}

func listen(jobs io.Reader) {
	sched.Hide()
	defer close(link.jobs)
	for decoder := json.NewDecoder(jobs); ; {
		job := new(Job)
		switch err := decoder.Decode(job); {
		case err != nil && link.busy.Load(): // the coordinator has died
			os.Exit(1)
		case err != nil:
			return
		case job.Stop:
			link.stop.Store(true)
		default:
			link.busy.Store(true)
			link.jobs <- job
		}
	}
}

func send(m message) {
	if link.encoder != nil && link.encoder.Encode(m) != nil {
		os.Exit(1)
	}
}

// DoHere does a job in this process, which must have a scheduler, and returns
// its reply and the test's log. It is for a debugger, which cannot follow a worker.
func DoHere(host Host, job *Job, log io.Writer) *Reply {
	s := &server{Host: host, stdout: log, driver: sched.Take()}
	defer s.driver.Release()
	sched.SetWall(job.Context.Epoch.UnixNano())
	return s.do(job)
}
