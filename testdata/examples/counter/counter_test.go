package counter

import (
	"testing"

	"github.com/foxgo/foxgo/harness"
)

// There is no model: a counter used by one goroutine is the specification.

func TestBuggy(t *testing.T) { harness.Methods(NewBuggy).Check(t) }

func TestFixed(t *testing.T) { harness.Methods(NewFixed).Check(t) }
