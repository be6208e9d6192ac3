package harness_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/harness"
)

// The tests of this package run without the scheduler. Those that need it are
// in the integration package.

// A recorder keeps what a check says, instead of failing the test.
type recorder struct {
	testing.TB
	failure, log string
}

func (r *recorder) Fatal(args ...any) { r.failure += fmt.Sprintln(args...) }

func (r *recorder) Log(args ...any) { r.log += fmt.Sprintln(args...) }

// outcome runs a check with a fixed seed.
func outcome(t *testing.T, check func(testing.TB, ...harness.Option), options ...harness.Option) *recorder {
	t.Setenv("FOXGO_SEED", "1")
	r := &recorder{TB: t}
	check(r, append([]harness.Option{harness.Programs(60), harness.Repeat(3, 20)}, options...)...)
	return r
}

func (r *recorder) passes() *recorder {
	r.Helper()
	if r.failure != "" {
		r.Fatalf("the check failed:\n%s", r.failure)
	}
	return r
}

// failsWith wants each text in the failure, whatever the spacing.
func (r *recorder) failsWith(texts ...string) {
	r.Helper()
	r.contains(r.failure, texts)
}

func (r *recorder) logs(texts ...string) {
	r.Helper()
	r.contains(r.log, texts)
}

func (r *recorder) contains(got string, texts []string) {
	r.Helper()
	for _, text := range texts {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), text) {
			r.Errorf("want %q in:\n%s", text, got)
		}
	}
}

// plain adapts a constructor that needs no Env.
func plain[S any](system func() S) func(*harness.Env) S {
	return func(*harness.Env) S { return system() }
}

func zero[T any]() *T { return new(T) }
