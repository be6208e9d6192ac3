package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// Eager returns the strategy of a slow machine: each timer fires as soon as it
// may, and what it wakes runs first.
func Eager() sched.Strategy { return new(eager) }

type eager struct{ random }

func (*eager) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if clock := find(e.Ready, sched.ClockID); clock != nil {
		return clock
	}
	return e.Default(cur)
}
