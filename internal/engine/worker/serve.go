package worker

import (
	"encoding/json"
	"io"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// link is a worker's end of the pipes. It outlasts a call of Serve, because
// TestMain may call M.Run more than once.
var link struct {
	jobs    chan *Job // closed when the coordinator has no more
	pending *Job      // for a later round
	answers chan library.Answer
	encoder *json.Encoder
	busy    atomic.Bool
	stop    atomic.Bool
}

// maxStack makes endless recursion fail in a fraction of the usual time. A test
// that needs more is run without the scheduler, like any that fails only under it.
const maxStack = 128 << 20

// Serve does the coordinator's jobs until there are no more for this round, and
// returns nil. But if the job is the whole package, it returns the function that
// runs its tests, which M.Run is to call in place of its own.
func Serve(host Host) (runTests func() (ran, ok bool)) {
	s := newServer(host, os.Stdout)
	if link.jobs == nil {
		jobs, replies := openPipes(self.pipes)
		link.jobs, link.answers, link.encoder = make(chan *Job, 1), make(chan library.Answer, 1), json.NewEncoder(replies)
		go listen(jobs)
	}
	for {
		if link.pending == nil {
			link.pending = <-link.jobs
		}
		job := link.pending
		switch {
		case job == nil:
			sched.Leave()
			fallthrough
		case job.Round > host.Round:
			s.release()
			return nil
		case job.Package != nil:
			send(message{})
			return func() (ran, ok bool) {
				defer s.release()
				return s.runPackage(job)
			}
		}
		link.pending = nil
		send(message{})
		reply := s.do(job)
		link.busy.Store(false)
		send(message{Reply: reply})
	}
}

func newServer(host Host, stdout io.Writer) *server {
	s := &server{Host: host, stdout: stdout, driver: sched.Take()}
	if s.driver != nil {
		debug.SetMaxStack(maxStack)
	}
	return s
}

func (s *server) release() {
	engine.Context = nil // examples and fuzz targets make no searches
	if s.driver != nil {
		s.driver.Release()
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
			sched.GiveUp()
		case job.Answer != nil:
			link.answers <- *job.Answer
		default:
			link.busy.Store(true)
			link.jobs <- job
		}
	}
}

func send(m message) {
	m.OwnPorts = sched.OwnPorts
	if link.encoder != nil && link.encoder.Encode(m) != nil {
		os.Exit(1)
	}
}

// share asks the coordinator for a part of a division.
func share(request library.Request) library.Answer {
	send(message{Progress: &Progress{Request: &request}})
	return <-link.answers
}

// DoHere does a job in this process, which must have a scheduler, and returns
// its reply and the test's log. It is for a debugger, which cannot follow a worker.
func DoHere(host Host, job *Job, log io.Writer) *Reply {
	s := newServer(host, log)
	defer s.release()
	sched.SetWall(job.Context.Epoch.UnixNano())
	return s.do(job)
}
