// Package once has failures that do not repeat. Its comments are as in package verdicts.
package once

import (
	"os"
	"path/filepath"
	"testing"
)

// failOnce fails the test in the first process that gets here: all of a run have the same GOTMPDIR.
func failOnce(t *testing.T) {
	if os.Mkdir(filepath.Join(os.Getenv("GOTMPDIR"), t.Name()), 0o777) == nil {
		done := make(chan bool)
		go func() { done <- true }()
		<-done
		t.Error("the first time")
	}
}

// fails: (?s)did not repeat.*the first time.*does not control
func TestAlone(t *testing.T) { failOnce(t) }

// fails: (?s)did not repeat.*the first time
func TestAfterAnother(t *testing.T) { failOnce(t) }
