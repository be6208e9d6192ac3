package worker

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Pool starts workers, and sees to it that none outlives it.
type Pool struct {
	StartLimit time.Duration // for a worker to get through init and TestMain; 0 for none
	temp       string
	// Workers all hand out the same ports, so that addresses repeat. But each needs
	// its own once a test has shown one to the kernel, as the first may be about to.
	started, ownPorts atomic.Bool
	closing           sync.WaitGroup
}

// NewPool returns a Pool, which must be closed.
func NewPool() (*Pool, error) {
	temp, err := os.MkdirTemp(lookup(self.env, "GOTMPDIR"), "foxgo")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary directory: %w; set TMPDIR to a writable one", err)
	}
	return &Pool{temp: temp}, nil
}

// Temp returns a directory that lasts as long as the pool.
func (pool *Pool) Temp() string { return pool.temp }

// Wait waits for the workers that were closed to end.
func (pool *Pool) Wait() { pool.closing.Wait() }

// Close waits for the workers that were closed to end.
func (pool *Pool) Close() {
	pool.closing.Wait()
	_ = os.RemoveAll(pool.temp)
}

// Options say how to start a worker.
type Options struct {
	Epoch   time.Time // of its virtual clock; zero for a worker without a scheduler
	Rules   uint8     // under which it starts; 0 for the current ones
	Args    []string
	Capture bool // keep its output
}

// A Process is a worker, as the coordinator sees it.
type Process struct {
	pool    *Pool
	cmd     *exec.Cmd
	sending sync.Mutex
	jobs    *os.File
	replies *os.File
	decoder *json.Decoder
	output  *output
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

	p.cmd = &exec.Cmd{Path: self.executable, Args: append(self.args[:1:1], o.Args...), Dir: self.dir}
	if p.output, err = newOutput(o.Capture); err != nil {
		return nil, err
	}
	p.cmd.Stdout, p.cmd.Stderr = p.output.w, p.output.w
	// An execution that is cut short leaves its t.TempDir behind, so those go where Close finds them.
	p.cmd.Env = append(slices.Clip(self.env), envPipes+"="+passPipes(p.cmd, jobs, replies), "GOTMPDIR="+pool.temp,
		"GORACE="+lookup(self.env, "GORACE")+" atexit_sleep_ms=0 halt_on_error=0")
	if pool.started.Swap(true) && !pool.ownPorts.Load() {
		p.cmd.Env = append(p.cmd.Env, envPorts+"=shared")
	}
	if !o.Epoch.IsZero() {
		p.cmd.Env = append(p.cmd.Env, fmt.Sprintf("%s=%d/%d", envEpoch, o.Epoch.Unix(), cmp.Or(o.Rules, sched.CurrentRules)))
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

func closeAll(files ...*os.File) {
	for _, f := range files {
		if f != nil {
			_ = f.Close()
		}
	}
}

func (p *Process) closeFiles() {
	closeAll(p.jobs, p.replies)
	if p.output != nil {
		p.output.close()
	}
}

// A Death is the error of a job during which the worker ended.
type Death struct {
	Status  string // such as "exit status 2"
	Code    int    // the exit status; -1 for a signal
	Started bool   // it had begun the job
	Late    bool   // it was killed for taking too long
}

// Do has the worker do a job. If limit is not 0, it kills a worker that takes
// longer over it. progress may be nil.
func (p *Process) Do(job *Job, limit time.Duration, progress func(*Progress)) (*Reply, *Death) {
	p.Used = true
	var late atomic.Bool
	alarm := time.AfterFunc(cmp.Or(p.pool.StartLimit, math.MaxInt64), func() {
		late.Store(true)
		p.Kill()
	})
	defer alarm.Stop()
	p.send(job)
	for started := false; ; started = true {
		var m message
		err := p.decoder.Decode(&m)
		if m.OwnPorts {
			p.pool.ownPorts.Store(true)
		}
		switch {
		case err != nil:
			p.await(10 * time.Second) // the race detector and profiles take time at the end
			return nil, &Death{p.cmd.ProcessState.String(), p.cmd.ProcessState.ExitCode(), started, late.Load()}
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

// Answer answers the worker's Request. It may be called during Do.
func (p *Process) Answer(a library.Answer) { p.send(&Job{Answer: &a}) }

// Kill ends the worker at once.
func (p *Process) Kill() { _ = p.cmd.Process.Kill() }

// await waits for the worker to end, and kills it after so long.
func (p *Process) await(grace time.Duration) {
	timer := time.AfterFunc(grace, p.Kill)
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

// Output returns what the worker has written since the last call, if that is captured.
func (p *Process) Output() string { return p.output.take() }

// Shown returns the part of a worker's output from the start of the execution that was shown, if one was.
func Shown(output string) string {
	if i := strings.LastIndex(output, ShowMark); i >= 0 {
		return output[i+len(ShowMark):]
	}
	return output
}
