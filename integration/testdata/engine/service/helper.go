package service

import (
	"testing"
	"time"
)

// Guard is a helper for tests, though not in a test file. It calls f, which must not take long.
func Guard(t testing.TB, f func()) {
	t.Helper()
	defer time.AfterFunc(5*time.Second, func() { panic("timed out") }).Stop()
	f()
}
