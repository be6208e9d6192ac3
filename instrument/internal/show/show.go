// Package show turns a rewritten file into Go that people can read.
package show

import (
	_ "github.com/dave/dst/decorator" // prints Go with its comments in place
	_ "github.com/dave/dst/dstutil"   // edits its trees
)
