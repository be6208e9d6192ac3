package search

import "github.com/foxgo/foxgo/internal/engine/api"

// A rule is how a kind of failure is examined.
type rule struct {
	// endless: it is known only by giving up on the execution, so more patience could refute it.
	endless bool
	// hang: the test itself does not end. Once that is known, little patience will do to repeat it.
	hang bool
	// once: a process shows it only once, so each attempt needs a fresh one.
	once bool
	// visible: go test would show it too. If every schedule has it and go test does not, foxgo is the cause.
	visible bool
	// afterPause: it counts after a long pause, if it is in the code under test.
	afterPause bool
}

var rules = map[string]rule{
	api.Failed:          {visible: true},
	api.NotLinearizable: {},
	api.Obstructed:      {},
	api.Panic:           {visible: true, afterPause: true},
	api.Crash:           {visible: true, afterPause: true},
	api.Deadlock:        {visible: true, afterPause: true, endless: true, hang: true},
	api.Livelock:        {visible: true, afterPause: true, endless: true, hang: true},
	api.Leak:            {afterPause: true, endless: true},
	api.DataRace:        {afterPause: true, once: true},
	api.Timeout:         {},
}
