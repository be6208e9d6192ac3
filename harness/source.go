package harness

import (
	"embed"

	"github.com/foxgo/foxgo/internal/bridge"
)

//go:embed *.go internal
var source embed.FS

func init() { bridge.HarnessSource = source }
