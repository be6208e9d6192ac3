package worker

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Pool starts workers, and sees to it that none outlives it.
type Pool struct {
	temp       string
	startLimit time.Duration // for a worker to get through init and TestMain
	closing    sync.WaitGroup
}

// NewPool returns a Pool, which must be closed.
func NewPool() (*Pool, error) {
	temp, err := os.MkdirTemp(lookup(self.env, "GOTMPDIR"), "foxgo")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary directory: %w; set TMPDIR to a writable one", err)
	}
	return &Pool{temp: temp, startLimit: 20*time.Second + 10*time.Duration(sched.RealTime()-self.began)}, nil
}

// Close waits for the workers that were closed to end.
func (pool *Pool) Close() {
	pool.closing.Wait()
	_ = os.RemoveAll(pool.temp)
}

// Options say how to start a worker.
type Options struct {
	Epoch   time.Time // of its virtual clock; zero for a worker without a scheduler
	Capture bool      // keep its output
}

// A Process is a worker, as the coordinator sees it.
type Process struct {
	pool    *Pool
	cmd     *exec.Cmd
	sending sync.Mutex
	jobs    *os.File
	replies *os.File
	decoder *json.Decoder
	output  *os.File // nil unless captured
	read    int64    // of output
	exited  chan struct{}
	Used    bool // it has been given a job
}

// Start starts a worker.
func (pool *Pool) Start(o Options) (_ *Process, err error) {
	p := &Process{pool: pool, exited: make(chan struct{})}
	defer func() {
		if err != nil {
			p.closeFiles()
			err = fmt.Errorf("cannot start a worker process: %w", err)
		}
	}()
	jobs, ours, err := os.Pipe()
	if p.jobs = ours; err != nil {
		return nil, err
	}
	defer closeAll(jobs)
	ours, replies, err := os.Pipe()
	if p.replies = ours; err != nil {
		return nil, err
	}
	defer closeAll(replies)

	p.cmd = &exec.Cmd{Path: self.executable, Args: self.args, Dir: self.dir}
	if o.Capture {
		if p.output, err = pool.outputFile(); err != nil {
			return nil, err
		}
		p.cmd.Stdout, p.cmd.Stderr = p.output, p.output
	}
	// An execution that is cut short leaves its t.TempDir behind, so those go where Close finds them.
	p.cmd.Env = append(slices.Clip(self.env), envPipes+"="+passPipes(p.cmd, jobs, replies), "GOTMPDIR="+pool.temp,
		"GORACE="+lookup(self.env, "GORACE")+" atexit_sleep_ms=0 halt_on_error=0")
	if !o.Epoch.IsZero() {
		p.cmd.Env = append(p.cmd.Env, envEpoch+"="+strconv.FormatInt(o.Epoch.Unix(), 10))
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	p.decoder = json.NewDecoder(p.replies)
	return p, nil
}

func (pool *Pool) outputFile() (*os.File, error) {
	f, err := os.CreateTemp(pool.temp, "output")
	if err != nil {
		return nil, err
	}
	defer closeAll(f)
	return os.OpenFile(f.Name(), os.O_RDWR|os.O_APPEND, 0)
}

func closeAll(files ...*os.File) {
	for _, f := range files {
		if f != nil {
			_ = f.Close()
		}
	}
}

func (p *Process) closeFiles() {
	closeAll(p.jobs, p.replies, p.output)
	if p.output != nil {
		_ = os.Remove(p.output.Name())
	}
}

// A Death is the error of a job during which the worker ended.
type Death struct {
	Status  string // such as "exit status 2"
	Started bool   // it had begun the job
	Late    bool   // it was killed for taking too long
}

// Do has the worker do a job. If limit is not 0, it kills a worker that takes
// longer over it. progress may be nil.
func (p *Process) Do(job *Job, limit time.Duration, progress func(*Progress)) (*Reply, *Death) {
	p.Used = true
	var late atomic.Bool
	alarm := time.AfterFunc(p.pool.startLimit, func() {
		late.Store(true)
		p.kill()
	})
	defer alarm.Stop()
	p.send(job)
	for started := false; ; started = true {
		var m message
		switch err := p.decoder.Decode(&m); {
		case err != nil:
			p.await(time.Second)
			return nil, &Death{p.cmd.ProcessState.String(), started, late.Load()}
		case m.Reply != nil:
			return m.Reply, nil
		case !started && limit > 0:
			alarm.Reset(limit)
		case !started:
			alarm.Stop()
		case progress != nil && m.Progress != nil:
			progress(m.Progress)
		}
	}
}

// send ignores errors: if the worker has gone, reading from it tells.
func (p *Process) send(job *Job) {
	p.sending.Lock()
	defer p.sending.Unlock()
	_ = json.NewEncoder(p.jobs).Encode(job)
}

// Interrupt asks the worker to end its range early, and kills it if it has not
// soon exited. It may be called during Do.
func (p *Process) Interrupt() {
	p.pool.closing.Go(func() {
		p.send(&Job{Stop: true})
		p.await(2 * time.Second)
	})
}

func (p *Process) kill() { _ = p.cmd.Process.Kill() }

// await waits for the worker to end, and kills it after so long.
func (p *Process) await(grace time.Duration) {
	timer := time.AfterFunc(grace, p.kill)
	defer timer.Stop()
	<-p.exited
}

// Close lets the worker return to its TestMain, which may have cleaning up to do.
func (p *Process) Close() {
	closeAll(p.jobs)
	p.pool.closing.Go(func() {
		p.await(10 * time.Second)
		p.closeFiles()
	})
}

// Output returns what the worker has written since the last call, from the
// start of the execution that was shown, if one was.
func (p *Process) Output() string {
	if p.output == nil {
		return ""
	}
	data, _ := io.ReadAll(io.NewSectionReader(p.output, p.read, 1<<40))
	p.read += int64(len(data))
	text := string(data)
	if i := strings.LastIndex(text, ShowMark); i >= 0 {
		return text[i+len(ShowMark):]
	}
	return text
}
