package library

import (
	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
)

// A Request asks the coordinator for a part of a division.
type Request struct {
	Test  int // the number of the top-level test
	Name  string
	Parts int
	Done  *Part // the last that this process was given
	Alone bool  // the test deals with the outside world, where other processes would be in its way
}

// A Part is one that has been searched.
type Part struct {
	Number                    int
	Tally                     []byte
	Failed                    bool
	Executions, Interleavings int
}

// An Answer gives the next part to search or, if there is none, the division's result.
type Answer struct {
	Next   int
	Result []Part // up to the first that failed, or before the first without a tally
	Over   bool
	Helped bool // other processes have taken part; they have been stopped if one failed
}

// Divide implements api.Engine.
func (en *Engine) Divide(name string, parts int, searchPart func(part int) (tally []byte, failed bool)) (tallies [][]byte) {
	var counts *Tally
	request := Request{Name: name, Parts: parts}
	en.with(api.Subject{}, func(_ *search.Runner, t *Tally) { counts = t })
	start := *counts
	do := func(number int) *Part {
		before := *counts
		tally, failed := searchPart(number)
		return &Part{number, tally, failed, counts.Executions - before.Executions, counts.Interleavings - before.Interleavings}
	}

	answer := Answer{Over: true}
	if en.Share != nil {
		answer = en.share(request)
	}
	for !answer.Over {
		request.Done = do(answer.Next)
		answer = en.share(request)
	}
	result := answer.Result
	if last := len(result) - 1; answer.Helped && last >= 0 && result[last].Failed {
		result = result[:last] // it counts only if it fails here, with nobody else at work
	} else if en.Share != nil {
		parts = 0
	}

	counts.Executions, counts.Interleavings = start.Executions, start.Interleavings
	for _, part := range result {
		tallies = append(tallies, part.Tally)
		counts.Executions += part.Executions
		counts.Interleavings += part.Interleavings
	}
	for number := len(result); number < parts; number++ {
		part := do(number)
		if part.Tally != nil || part.Failed {
			tallies = append(tallies, part.Tally)
		}
		if part.Tally == nil || part.Failed {
			break
		}
	}
	return tallies
}

// share asks the coordinator, with the scheduler taken so that no virtual time passes.
func (en *Engine) share(request Request) (answer Answer) {
	request.Test = sched.Test()
	en.with(api.Subject{}, func(*search.Runner, *Tally) {
		request.Alone = en.outside
		answer = en.Share(request)
	})
	return answer
}
