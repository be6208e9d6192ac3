package program

import "slices"

// Bans describe programs by the names of their calls. A program is banned if it
// has all the calls of one list.
type Bans struct {
	Anywhere   [][]string
	InBranches [][]string
}

// Forbid reports whether a program is banned.
func (b Bans) Forbid(p Program) bool {
	return slices.ContainsFunc(b.Anywhere, func(list []string) bool { return includes(p.Names(), list) }) ||
		slices.ContainsFunc(b.InBranches, func(list []string) bool { return includes(p.InBranches(), list) })
}

// includes reports whether names, which it may change, has each of the wanted as often.
func includes(names, wanted []string) bool {
	for _, name := range wanted {
		i := slices.Index(names, name)
		if i < 0 {
			return false
		}
		names = slices.Delete(names, i, i+1)
	}
	return true
}

// Names returns the name of each call.
func (p Program) Names() []string {
	names := make([]string, len(p))
	for i, s := range p {
		names[i] = s.Command.Name
	}
	return names
}

// InBranches returns the name of each call in a branch, sorted.
func (p Program) InBranches() []string {
	var names []string
	for _, s := range p {
		if s.Lane > 0 {
			names = append(names, s.Command.Name)
		}
	}
	slices.Sort(names)
	return names
}

// mayJoin reports whether a step's command may be in its place, beside the steps of p.
func (p Program) mayJoin(s Step) bool {
	c := s.Command
	if s.Lane == 0 {
		return true
	}
	return !c.Exclusive && (c.Role == "" || !slices.ContainsFunc(p, func(other Step) bool {
		return other.Stage == s.Stage && other.Lane != s.Lane && other.Command.Role == c.Role
	}))
}
