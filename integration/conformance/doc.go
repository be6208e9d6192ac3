// Package conformance checks that instrumented code means what the original
// meant, on the "// run" programs in the installed toolchain's test directory.
//
// It tries a fixed sample, or all of them with FOXGO_TEST_SLOW=1. Each program
// is instrumented by the foxgo command and run twice: with the yields off, and
// with them on but no scheduler to act on them. Both runs must give the output
// and exit status of the plain program. testdata/excluded.txt lists those that
// need not, with the reason.
package conformance
