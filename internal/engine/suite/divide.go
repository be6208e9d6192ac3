package suite

// A test that conducts its own search may divide it into parts. The process
// that runs the package takes them in order, and helpers, which run that test
// alone, take some off its hands.

import (
	"sync"
	"time"

	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

type divisions struct {
	*suite
	main *worker.Process

	mu      sync.Mutex
	changed sync.Cond
	teams   map[*test]*team
	wg      sync.WaitGroup
}

// A team is the processes that run one test.
type team struct {
	began     time.Time
	helpers   []*worker.Process
	dismissed bool
	divisions map[string]*division
}

type division struct {
	parts    []*library.Part // those given out; nil until searched
	takers   map[int]*worker.Process
	limit    int // no part from here on counts
	searched int // all parts before this one have been
	helped   bool
}

func newDivisions(s *suite, main *worker.Process) *divisions {
	d := &divisions{suite: s, main: main, teams: map[*test]*team{}}
	d.changed.L = &d.mu
	return d
}

// serveMain answers the process that runs the package.
func (d *divisions) serveMain(t *test, r library.Request) {
	d.mu.Lock()
	m := d.teams[t]
	if m == nil {
		m = &team{began: time.Now(), divisions: map[string]*division{}}
		d.teams[t] = m
	}
	switch {
	case r.Alone:
		d.dismiss(m)
	case m.helpers == nil && !m.dismissed && r.Done != nil && time.Since(m.began) > helpersAfter:
		d.hire(t, m)
	}
	d.mu.Unlock()
	d.main.Answer(d.answer(m, d.main, r))
}

func (d *divisions) hire(t *test, m *team) {
	job := t.ownJob(search.Setting{Tests: []string{t.name}})
	job.Shares, job.Context = true, new(t.context)
	job.Context.HTML, job.Context.Save = "", false
	for range d.context.Workers - 1 {
		p, err := d.start(job, nil, worker.Options{Epoch: job.Context.Epoch})
		if err != nil { // the test can do without
			break
		}
		m.helpers = append(m.helpers, p)
		d.wg.Go(func() {
			defer p.Close()
			p.Do(job, 0, func(news *worker.Progress) {
				if news.Request != nil {
					p.Answer(d.answer(m, p, *news.Request))
				}
			})
			d.mu.Lock()
			defer d.mu.Unlock()
			for _, v := range m.divisions {
				v.release(p)
			}
			d.changed.Broadcast()
		})
	}
}

// dismiss ends a team's helpers.
func (d *divisions) dismiss(m *team) {
	for _, p := range m.helpers {
		p.Kill()
	}
	m.dismissed = true
	d.changed.Broadcast()
}

// answer takes the part that a process has searched, and waits for what to tell it.
func (d *divisions) answer(m *team, p *worker.Process, r library.Request) library.Answer {
	d.mu.Lock()
	defer d.mu.Unlock()
	v := m.divisions[r.Name]
	if v == nil {
		v = &division{limit: r.Parts, takers: map[int]*worker.Process{}}
		m.divisions[r.Name] = v
	}
	if r.Done != nil {
		v.take(r.Done)
		d.changed.Broadcast()
	}
	for p == d.main || !m.dismissed {
		next, busy := v.next()
		if next == 0 && p != d.main { // a test may look at what its first part has done
			d.changed.Wait()
			continue
		}
		if next >= 0 {
			d.changed.Broadcast()
			v.takers[next], v.helped = p, v.helped || p != d.main
			return library.Answer{Next: next}
		}
		failed := !busy && v.limit > 0 && v.parts[v.limit-1].Failed
		if !busy && (!failed || p == d.main) {
			if failed {
				d.dismiss(m)
			}
			return v.result()
		}
		d.changed.Wait()
	}
	return library.Answer{Over: true} // nobody reads it
}

func (v *division) take(part *library.Part) {
	delete(v.takers, part.Number)
	v.parts[part.Number] = part
	if part.Failed {
		v.limit = min(v.limit, part.Number+1)
	} else if part.Tally == nil {
		v.limit = min(v.limit, part.Number)
	}
}

// next returns the first part that is still to be given out, or -1 and whether some are being searched.
func (v *division) next() (part int, busy bool) {
	for i := v.searched; i < v.limit; i++ {
		if i == len(v.parts) {
			v.parts = append(v.parts, nil)
		}
		switch {
		case v.parts[i] == nil && v.takers[i] == nil:
			return i, busy
		case v.parts[i] == nil:
			busy = true
		case !busy:
			v.searched = i + 1
		}
	}
	return -1, busy
}

// release lets others take the part of a process that has ended.
func (v *division) release(p *worker.Process) {
	for part, taker := range v.takers {
		if taker == p {
			delete(v.takers, part)
		}
	}
}

func (v *division) result() library.Answer {
	a := library.Answer{Over: true, Helped: v.helped}
	for _, part := range v.parts[:v.limit] {
		a.Result = append(a.Result, *part)
	}
	return a
}

// end dismisses the helpers of a test that has ended.
func (d *divisions) end(t *test) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if m := d.teams[t]; m != nil {
		d.dismiss(m)
		delete(d.teams, t)
	}
}

func (d *divisions) close() {
	d.mu.Lock()
	for _, m := range d.teams {
		d.dismiss(m)
	}
	d.mu.Unlock()
	d.wg.Wait()
}
