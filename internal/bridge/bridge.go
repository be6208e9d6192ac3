// Package bridge finds the engine that the overlay links into a test binary.
package bridge

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// Engine returns the engine, or nil if the binary was built without the
// overlay. It fails if the overlay comes from a foxgo command that this
// library cannot work with.
func Engine() (api.Engine, error) { return engine() }

// The overlay adds a method to runtime.Frames, the one way to offer something
// that the library can look for and still compile without.
var engine = sync.OnceValues(func() (api.Engine, error) { return connect((*runtime.Frames)(nil)) })

func connect(host any) (api.Engine, error) {
	offer, ok := host.(interface{ FoxEngine() (version int, engine any) })
	if !ok {
		return nil, nil
	}
	version, offered := offer.FoxEngine()
	if offered == nil {
		return nil, nil // not a test binary
	}
	if e, ok := offered.(api.Engine); ok && version == api.Version {
		return e, nil
	}
	return nil, fmt.Errorf("foxgo: the foxgo command (engine version %d) does not match the foxgo library in go.mod (engine version %d); "+
		"install the matching command with: go install github.com/foxgo/foxgo/cmd/foxgo", version, api.Version)
}
