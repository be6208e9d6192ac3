package worker

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// self is how this process was started, before TestMain could change any of it.
var self struct {
	executable string
	args, env  []string
	dir        string
	pipes      string
	nested     bool
}

var engine library.Engine

func init() {
	self.executable, _ = os.Executable()
	self.dir, _ = os.Getwd()
	self.args, self.pipes = slices.Clone(os.Args), os.Getenv(envPipes)
	self.nested = self.pipes == "" && os.Getenv(envNative) == self.executable
	_ = os.Unsetenv(envPipes)
	_ = os.Unsetenv(envEpoch)
	_ = os.Setenv(envNative, self.executable)
	self.env = os.Environ()
	if self.pipes != "" {
		closeOnExec(self.pipes)
	}
	sched.Offer(offer)
}

var mismatch error

func offer(version int) any {
	if version == api.Version {
		return &engine
	}
	mismatch = fmt.Errorf("the foxgo command (engine version %d) does not match the foxgo library in go.mod (engine version %d); "+
		"install the matching command with: go install github.com/foxgo/foxgo/cmd/foxgo", api.Version, version)
	return nil
}

// CheckLibrary returns an error if the binary has a library that the engine does not fit.
func CheckLibrary() error { return mismatch }

// IsWorker reports whether a coordinator has started this process.
func IsWorker() bool { return self.pipes != "" }

// IsHelper reports whether this process was started by one of its own tests,
// which expects it to behave as it would without foxgo.
func IsHelper() bool { return self.nested }

// Dir returns the directory in which the process was started: the package's.
func Dir() string { return self.dir }

// Environ returns the environment in which the process was started.
func Environ() []string { return self.env }

func lookup(env []string, name string) string {
	for _, entry := range slices.Backward(env) {
		if value, ok := strings.CutPrefix(entry, name+"="); ok {
			return value
		}
	}
	return ""
}
