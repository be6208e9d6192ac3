package sched

// A Spec is what is asked of one execution.
type Spec struct {
	Body     func()
	Stuck    func() // started, if not nil, in place of the first deadlock
	Seed     uint64
	Rules    uint8    // by which the schedule is read; 0 is CurrentRules
	Strategy Strategy // nil is Execution.Default, with no preemption
	Observer Observer // may be nil
	Private  *Private // sites at which Strategy would not switch; may be nil

	Stall    int64 // nanoseconds that may pass while a goroutine could run
	Pauses   bool  // Strategy may choose LongPause
	Paces    []Pace
	Timeout  int64 // if not 0, Body fails when it has Slept for so long
	Patience Patience
	MinSteps int  // until then it is Patient in any case
	Frugal   bool // an allocation of 64 MiB or more is a Crash
	RealTime bool // time keeps pace with the real one while the outside may act

	// An execution is abandoned at this real time, or after so many steps; 0 is never.
	Deadline int64
	MaxSteps int
	// Finish has it go on without its strategy instead: an abandoned one may
	// leave locks held, which matters if the process is to go on.
	Finish bool

	Statements  bool // the Observer gets Passes events
	IgnoreRaces bool // the race detector's reports are no failure
	Mute        bool // what it logs, and its failure, do not reach the test around it
	Keep        bool // the goroutines left behind keep their timers
	// Package says that Body runs a package's tests as go test does: no time passes
	// once they have ended, slow loops get a Pace, and the Observer stays through Take.
	Package bool
}

// CurrentRules is the version of the rules by which a schedule is made. Those
// of version 1 have no yields in code without yields, no choice among timers,
// no starving Mutex and no fatal overlap on a map, and name goroutines less well.
const CurrentRules = 2

// Patience is how long an execution may wait before that counts as for ever.
// It does not affect an execution that ends.
type Patience uint8

// The degrees of patience.
const (
	Normal  Patience = iota // for the search
	Hasty                   // for repeating what is known to be endless
	Patient                 // for confirming it
	Final                   // for what cannot be confirmed: as Normal with timers, and as Patient with work
	endless
)

// A Turn, a Pick and a Pace are as in package api.
type (
	Turn = struct {
		G     uint32
		Mark  uint32
		Step  int
		Site  uint32
		Visit uint32
	}
	Pick = struct {
		G    uint32
		Nth  int
		Case int
	}
	Pace = struct {
		Site  uint32
		Nanos int64
	}
)

// The Steps of a Turn that are no position.
const (
	untilBlocked = -1 // it was not cut short
	longPause    = 0  // the clock's
)

// Private is a set of sites. One whose place is taken is left out.
type Private [4096]uint32

// Add puts a site in the set.
func (p *Private) Add(site uint32) { p[site%uint32(len(p))] = site }

// Remove takes a site out.
func (p *Private) Remove(site uint32) {
	if p.Has(site) {
		p[site%uint32(len(p))] = 0
	}
}

// Has reports whether the set, which may be nil, holds the site.
func (p *Private) Has(site uint32) bool { return p != nil && p[site%uint32(len(p))] == site }
