package bridge

import (
	"embed"
	"io/fs"
)

// "foxgo probe" builds the library from the command's own copy of its source.

// Source is this package.
//
//go:embed *.go
var Source embed.FS

// HarnessSource is package harness, which sets it: it can export nothing for the command alone.
var HarnessSource fs.FS
