// Package suite runs a package's tests in place of package testing. It is the
// coordinator: it runs none of them itself, but has workers search each, checks
// what they find, and prints the results as go test would.
package suite

import (
	"cmp"
	"fmt"
	"io"
	"math/rand"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/fresh"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A Host is what package testing tells the coordinator, and does for it.
type Host struct {
	worker.Host
	Package                 string
	Cover                   bool
	Tests                   []string // the top-level tests that -run and -skip select
	RunPattern, SkipPattern string
	Flags                   []string // -short and -parallel, if given
	Format                  Format
	FailFast                bool
	Count                   int
	Deadline                time.Time // of -timeout; zero for none
	// Running notes the test under way, for the message of a timeout.
	Running func(name string) (done func())
}

type suite struct {
	Host
	context artifact.Context
	out     io.Writer
	pool    *worker.Pool
	saved   []artifact.File
	replay  *artifact.Record

	// scout makes the first execution of each test. It sees the tests in order,
	// as go test's one process would, and is all that a test with no concurrency needs.
	scout *worker.Process
	// noWorkers is why workers with a scheduler do not start, if they do not.
	noWorkers string

	mu      sync.Mutex
	status  config.Status
	written time.Time
}

// Main runs the tests, and reports whether there were any and all passed. If
// foxgo cannot do its job, it exits with status 2.
func Main(host Host) (ran, ok bool) {
	s := &suite{Host: host, out: os.Stdout}
	s.status.Package = host.Package
	err := s.prepare()
	if err == nil {
		ok, err = s.runAll()
		if s.scout != nil {
			s.scout.Close()
		}
		s.pool.Close()
	}
	if err != nil {
		s.status.Error = err.Error()
		fmt.Fprintln(os.Stderr, "foxgo: "+strings.TrimPrefix(err.Error(), "foxgo: "))
	}
	s.status.Running = ""
	s.writeStatus()
	if s.context.StatusDir == "" && len(s.status.Tests) > 0 {
		_, _ = io.WriteString(s.out, s.status.Summary())
	}
	if err != nil {
		os.Exit(2)
	}
	return len(s.status.Tests) > 0, ok && s.status.Error == ""
}

func (s *suite) prepare() error {
	settings, err := config.Parse(worker.Environ())
	if err != nil {
		s.context.StatusDir = os.Getenv("FOXGO_STATUS")
		return err
	}
	if !settings.SeedGiven {
		settings.Seed = uint64(rand.New(rand.NewSource(time.Now().UnixNano())).Intn(1e9))
	}
	s.context = artifact.Context{
		Settings: settings, Package: s.Package, Dir: worker.Dir(), Run: s.RunPattern, Skip: s.SkipPattern,
		Flags: slices.Concat(fresh.Flags(), s.Flags),
		// Today, so that certificates and tokens are valid; midnight, so that a
		// test that takes its seed from the clock does the same in every run.
		Epoch: time.Now().UTC().Truncate(24 * time.Hour),
	}
	if err := cmp.Or(fresh.Check(s.Package, s.Cover), worker.CheckLibrary()); err != nil {
		return err
	}
	if settings.Replay != "" {
		err = s.prepareReplay()
	} else if settings.Debug {
		err = fmt.Errorf("FOXGO_DEBUG needs FOXGO_REPLAY; use: foxgo replay --debug FILE")
	} else {
		s.saved, err = s.context.Saved()
	}
	if err != nil {
		return err
	}
	s.status.Total = len(s.Tests) * s.Count
	s.pool, err = worker.NewPool()
	return err
}

func (s *suite) runAll() (ok bool, err error) {
	ok = true
	for range s.Count {
		var earlier []string
		for _, name := range s.Tests {
			if !ok && s.FailFast {
				return false, nil
			}
			t := &test{suite: s, name: name, earlier: earlier, context: s.context}
			if err := t.run(); err != nil {
				return false, err
			}
			if ok = ok && !t.result.Failed; !t.result.Failed && !t.ownSearch {
				earlier = append(earlier, name)
			}
		}
		s.context.Seed++ // the same search again would show nothing new
		s.dropScout()
	}
	return ok, nil
}

func (s *suite) dropScout() {
	if s.scout != nil {
		s.scout.Close()
		s.scout = nil
	}
}

// progress notes how far the search of a test has come. Any goroutine may call it.
func (s *suite) progress(update func(*config.Status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if update(&s.status); time.Since(s.written) > time.Second/10 {
		s.writeStatus()
	}
}

func (s *suite) writeStatus() {
	if dir := s.context.StatusDir; dir != "" {
		s.written = time.Now()
		if err := s.status.Write(dir); err != nil {
			fmt.Fprintln(os.Stderr, "foxgo:", err)
		}
	}
}
