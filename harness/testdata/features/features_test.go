// Package features has, for each way to specify a system, one that is correct and
// one that is broken. Its tests need the scheduler. They all pass.
package features

import (
	"fmt"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/harness"
)

type check = func(testing.TB, ...harness.Option)

// A recorder keeps a check's failure from failing the test.
type recorder struct {
	testing.TB
	failure string
}

func (r *recorder) Fatal(args ...any) { r.failure = fmt.Sprint(args...) }

func passes(t *testing.T, c check, options ...harness.Option) {
	t.Helper()
	t.Run("correct", func(t *testing.T) { c(t, append([]harness.Option{harness.Programs(40)}, options...)...) })
}

// finds wants the text in the failure, whatever the spacing, and returns the failure.
func finds(t *testing.T, want string, c check, options ...harness.Option) (failure string) {
	t.Helper()
	t.Run("broken", func(t *testing.T) {
		r := &recorder{TB: t}
		c(r, options...)
		failure = strings.Join(strings.Fields(r.failure), " ")
		if !strings.Contains(failure, want) {
			t.Errorf("want %q in:\n%s", want, r.failure)
		}
	})
	return failure
}

func zero[T any]() *T { return new(T) }
