// Package cost times harness executions for BenchmarkHarnessExecution. It is a
// test because benchmarks run without the scheduler.
package cost

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/foxgo/foxgo/harness"
	"github.com/foxgo/foxgo/internal/bridge"
)

type dispenser struct{ last atomic.Int64 }

func (d *dispenser) take() int { return int(d.last.Add(1)) }

// TestCost prints the time of an execution of 3 branches of 2, as a share of the
// whole search: generating programs and checking histories included.
func TestCost(t *testing.T) {
	engine := bridge.Engine
	if engine == nil {
		t.Fatal("no engine")
	}
	executions := 0
	m := harness.NewWithModel(func(*harness.Env) *dispenser { executions++; return &dispenser{} }, func() *int { return new(0) })
	harness.Call(m, "Take", (*dispenser).take, func(last *int) int { *last++; return *last })
	for _, schedules := range []int{40, 2000} {
		executions = 0
		start := engine.Now()
		m.Check(t, harness.Prefix(0, 0), harness.Suffix(0, 0), harness.Branches(3, 3), harness.BranchLength(2, 2),
			harness.Programs(100_000/schedules), harness.Schedules(schedules))
		fmt.Printf("schedules %d: %d ns\n", schedules, int(engine.Now()-start)/executions)
	}
}
