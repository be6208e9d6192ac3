package spec

import "slices"

// The oracle's way with a model that is rehearsed: one execution for each path
// that it has not seen.

// Turns returns the turns that repeat a path.
func Turns(path []*Transition) []Turn {
	turns := make([]Turn, len(path))
	for i, t := range path {
		turns[i].Event = t.Event
		for _, r := range t.Returns {
			turns[i].Await = append(turns[i].Await, r.Call)
		}
	}
	return turns
}

// repeatPath rehearses a known path and then some new events. It holds the
// commands that are not learnt to what they did before.
func (o *Oracle) repeatPath(path []*Transition, events []Event, seed uint64) Transcript {
	turns := Turns(path)
	for _, e := range events {
		turn := Turn{Event: e}
		if e.Patient {
			turn.Await = []*Call{e.Call}
		}
		turns = append(turns, turn)
	}
	transcript := o.Rehearse(Sequence{Turns: turns, Seed: seed, Settle: o.Settle})
	if !transcript.Built && !o.machine.OwnModel {
		panic(failure("the constructor of the model", transcript.Ending))
	}
	for i, effect := range transcript.Effects[:min(len(path), len(transcript.Effects))] {
		if t := path[i]; !o.machine.Learns() || t == path[len(path)-1] && len(events) == 0 && !t.Command.Learnt() {
			result, returned := effect.Result(t.Call)
			o.confirmSame(path[:i+1], returned && !effect.Rejected, result)
		}
	}
	return transcript
}

func failure(part string, ending Ending) *Mistake {
	if ending.Stuck {
		return Mistakef("%s does not return; if a command is meant to wait, say so with Blocks or Waits", part)
	}
	return Mistakef("%s panicked at %s", part, ending.Panic)
}

// discover works out a new transition from s, and those that are expected to follow.
func (o *Oracle) discover(s *State, e Event) *Transition {
	path, events := s.Path(), []Event{e}
	for _, next := range o.Expected {
		if next.Call != e.Call && !slices.ContainsFunc(path, func(t *Transition) bool { return t.Call == next.Call }) {
			events = append(events, o.normal(next))
		}
	}
	transcript := o.repeatPath(path, events, 0)
	if transcript.Built && len(transcript.Effects) < len(path) {
		return s.add(&Transition{Event: e, Diverged: true})
	}
	effects := transcript.Effects[min(len(path), len(transcript.Effects)):]
	var first *Transition
	for i, next := range events {
		var t *Transition
		switch {
		case i < len(effects):
			t = s.grow(next, effects[i])
		case i == 0 || o.machine.OwnModel && !transcript.Stuck:
			t = o.fail(s, next, transcript)
		default:
			return first // the guess may be an order that nobody will ask about
		}
		if i == 0 {
			first = t
		}
		if t.After == nil || i >= len(effects) {
			return first
		}
		s = t.After
	}
	s.ending = &transcript.Ending
	return first
}

func (s *State) add(t *Transition) *Transition {
	s.next = append(s.next, t)
	return t
}

// grow adds the transition that an effect describes.
func (s *State) grow(e Event, effect Effect) *Transition {
	t := &Transition{Event: e, Effect: effect}
	if effect.refused() {
		return s.add(t)
	}
	waiting := slices.DeleteFunc(append(slices.Clone(s.Waiting), e.Call), func(call *Call) bool {
		_, returned := effect.Result(call)
		return returned
	})
	t.After = &State{Waiting: waiting, before: s, via: t}
	if result, returned := effect.Result(e.Call); returned {
		t.To, t.Want, t.anyPatience = t.After, result, !effect.Moved
	}
	return s.add(t)
}

// fail adds the transition of an event whose turn did not end.
func (o *Oracle) fail(s *State, e Event, transcript Transcript) *Transition {
	switch {
	case transcript.Built && transcript.Stuck && e.Patient && e.Command.MayWait():
		// All the time in the world makes no difference, so it is as without any.
		e.Patient = false
		t := *o.Take(s, e)
		t.Patient = true
		return s.add(&t)
	case !o.machine.OwnModel:
		panic(failure("the model of "+describe(s.Path(), e.Call), transcript.Ending))
	}
	return s.add(&Transition{Event: e, Panic: transcript.Panic, Stuck: transcript.Stuck})
}

// Ending returns what comes of cleaning up in state s.
func (o *Oracle) Ending(s *State) Ending {
	if s.ending == nil {
		s.ending = new(o.repeatPath(s.Path(), nil, 0).Ending)
	}
	return *s.ending
}
