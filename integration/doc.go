// Package integration tests the built foxgo command, as a user meets it.
//
// Each file in testdata/script is one story, in the language of
// github.com/rogpeppe/go-internal/testscript. Run one with
//
//	go test ./integration -run TestScripts/NAME
//
// Scripts have foxgo and go on PATH, and these variables:
//
//	FOXGO_TEST_SRC    the checkout, for a module that requires foxgo
//	FOXGO_TEST_PROXY  a GOPROXY that serves testdata/proxy
//	FOXGO_SEED        1
//	FOXGO_ARTIFACTS   $WORK/.findings
//
// These commands are added to the language:
//
//	exits N PROGRAM ARG...   run a program, which must exit with status N
//	capture NAME REGEXP      set $NAME to the first group matched in the last stdout
//	lostupdate DIR           put package counter, whose TestLostUpdate has one, in DIR
//	[!] yields FILE...       the overlay whose path is in the last stdout has yields for each file
//	replace FILE OLD NEW     edit a file; OLD and NEW may have Go's escapes
//	remember DIR             note the files below DIR
//	unchanged DIR            they are byte for byte as noted
//	requirefoxgo             make the current module require the checkout
//	useproxy                 take modules from testdata/proxy, into a module cache below $WORK
//	docblock PAGE TEXT FILE  write to FILE the code block of docs/PAGE that contains TEXT
//
// The condition [slow] holds when FOXGO_TEST_SLOW is set, [ci] when CI is, and
// [cgo] when the go command can use cgo, and so the race detector.
package integration
