// Package bridge finds the engine that the overlay links into a test binary.
package bridge

import (
	"runtime"
	_ "testing" // which offers the engine when it is initialised

	"github.com/foxgo/foxgo/internal/engine/api"
)

// Engine is the engine, or nil if the binary was built without the overlay. It
// is a variable because a synchronised lookup would order its callers in the
// eyes of the race detector.
//
// The overlay adds a method to runtime.Frames, the one way to offer something
// that the library can look for and still compile without.
var Engine = connect((*runtime.Frames)(nil))

// connect tells the engine which version the library needs. An engine of
// another version runs no test, for a Yield that does nothing could hide a bug.
func connect(host any) api.Engine {
	offer, ok := host.(interface{ FoxEngine(version int) any })
	if !ok {
		return nil
	}
	engine, _ := offer.FoxEngine(api.Version).(api.Engine)
	return engine
}
