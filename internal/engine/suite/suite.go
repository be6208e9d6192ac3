// Package suite is the coordinator. It runs no test itself, but has one worker
// run the whole package as go test would, which is every test's execution 1. It
// then has each test searched, and prints the results in go test's formats.
package suite

import (
	"cmp"
	"fmt"
	"io"
	"math/rand"
	"os"
	"slices"
	"strconv"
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
	Package       string
	Cover         bool
	All, Selected []string // the top-level tests, and those that Run and Skip select
	Run, Skip     string
	Flags         []string // -short and -parallel, if given
	TestArgs      []string // package testing's flags, each as -name=value
	OwnArgs       []string // the other arguments
	Format        Format
	FailFast      bool
	Timeout       time.Duration
	Shuffle       string
	Measures      bool   // benchmarks or fuzzing are to follow the tests
	InputLog      string // the file in which the go command wants the test's inputs
}

type suite struct {
	Host
	context    artifact.Context
	invocation artifact.Invocation
	out        io.Writer
	pool       *worker.Pool
	saved      []artifact.File
	began      time.Time

	// oneAtATime says that TestMain takes something that only one process can have.
	oneAtATime bool
	original   func() (binary string, err error) // the test binary without yields

	mu      sync.Mutex
	status  config.Status
	sites   map[config.Site]bool // without Met, and whether they were
	written time.Time
}

// Main runs the tests and ends the process; with status 2 if foxgo cannot do
// its job. It returns only if this process has to go on as if there were no foxgo:
// to run the tests itself, before which it is to call natively, or only to measure.
func Main(host Host) (natively func(), measure bool) {
	s := &suite{Host: host, out: os.Stdout, began: time.Now(), sites: map[config.Site]bool{}}
	s.status.Package = host.Package
	code, err := s.run()
	if s.pool != nil {
		s.pool.Close()
	}
	if why, ok := err.(noWorkers); ok {
		return func() { s.runHere(string(why)) }, false
	}
	if err != nil {
		s.status.Error, code = err.Error(), 2
		fmt.Fprintln(os.Stderr, "foxgo: "+strings.TrimPrefix(err.Error(), "foxgo: "))
	}
	s.finish()
	if code != 0 || !s.Measures {
		os.Exit(code)
	}
	return nil, true
}

// noWorkers is the error that says why workers cannot run the tests.
type noWorkers string

func (why noWorkers) Error() string { return string(why) }

// runHere lists the tests as not controlled, since this process is about to run them.
func (s *suite) runHere(why string) {
	for _, name := range s.Selected {
		s.status.Tests = append(s.status.Tests, config.Test{Name: name, Uncontrolled: why})
	}
	s.finish()
}

func (s *suite) finish() {
	for site, met := range s.sites {
		site.Met = met
		s.status.Sites = append(s.status.Sites, site)
	}
	s.status.Running = ""
	s.writeStatus()
	if s.context.StatusDir == "" && len(s.status.Tests) > 0 {
		_, _ = io.WriteString(s.out, s.status.Summary())
	}
	// The go command does not cache a result whose log of inputs is malformed. It
	// must not: the log lacks what workers read, and the seed may be random.
	if s.InputLog != "" {
		_ = os.WriteFile(s.InputLog, []byte("foxgo\n"), 0o666)
	}
}

// run returns the process's exit status.
func (s *suite) run() (code int, err error) {
	if err := s.prepare(); err != nil {
		return 0, err
	}
	switch {
	case s.context.Replay != "":
		return s.replay()
	case s.context.Debug:
		return 0, fmt.Errorf("FOXGO_DEBUG needs FOXGO_REPLAY; use: foxgo replay --debug FILE")
	case len(s.Selected) == 0:
		return 0, noWorkers("TestMain has selected it")
	}
	if s.saved, err = s.context.Saved(); err != nil {
		return 0, err
	}
	return s.runPackage()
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
	settings.Total = settings.Share(s.Package)
	s.context = artifact.Context{
		Settings: settings, Package: s.Package, Dir: worker.Dir(), Run: s.Run, Skip: s.Skip,
		Flags: slices.Concat(fresh.Flags(), s.Flags),
		// Today, so that certificates and tokens are valid; midnight, so that a
		// test that takes its seed from the clock does the same in every run.
		Epoch: time.Now().UTC().Truncate(24 * time.Hour),
	}
	// The command lifts go test's timeout for a long search. A single execution still has it.
	lifted, _ := time.ParseDuration(os.Getenv("FOXGO_INTERNAL_TIMEOUT"))
	s.invocation = artifact.Invocation{Args: s.OwnArgs, Verbose: s.Format != Quiet, Timeout: max(cmp.Or(s.Timeout, lifted), 0)}
	if s.Shuffle == "on" { // the workers' clock would give the same order all day
		s.TestArgs = append(s.TestArgs, "-test.shuffle="+strconv.FormatInt(time.Now().UnixNano(), 10))
	}
	if err := cmp.Or(fresh.Check(s.Package, s.Cover), worker.CheckLibrary()); err != nil {
		return err
	}
	s.pool, err = worker.NewPool()
	s.original = sync.OnceValues(func() (string, error) { return fresh.Original(s.pool.Temp()) })
	return err
}

// progress notes how far the run has come. Any goroutine may call it.
func (s *suite) progress(update func(*config.Status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	update(&s.status)
	if time.Since(s.written) > progressEvery {
		s.writeStatus()
	}
}

// announce is progress for what an interrupt must not lose.
func (s *suite) announce(update func(*config.Status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	update(&s.status)
	s.writeStatus()
}

func (s *suite) writeStatus() {
	if dir := s.context.StatusDir; dir != "" {
		s.written = time.Now()
		if err := s.status.Write(dir); err != nil {
			fmt.Fprintln(os.Stderr, "foxgo:", err)
		}
	}
}

// addSites adds to those that the index is made from.
func (s *suite) addSites(sites []config.Site) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, site := range sites {
		met := site.Met
		site.Met = false
		s.sites[site] = s.sites[site] || met
	}
}
