// Package engine holds the source of the packages below it. They are the part
// of foxgo that runs inside a test binary. The overlay mounts them in the
// toolchain's own source tree, so that a module needs no requirement on foxgo;
// they therefore import only each other and the standard library.
package engine

import "embed"

// Source is the engine's packages, a directory each, with their tests and the
// files that they embed.
//
//go:embed */*.*
var Source embed.FS
