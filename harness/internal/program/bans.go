package program

import "slices"

// Bans keep programs away from what is already known, or cannot be run.
type Bans struct {
	Never    []string   // commands that no program has
	Together [][]string // for each, the branches of a program never have all these calls
}

// Forbid reports whether a program is banned.
func (b Bans) Forbid(p Program) bool {
	if slices.ContainsFunc(p, func(s Step) bool { return slices.Contains(b.Never, s.Command.Name) }) {
		return true
	}
	return len(b.Together) > 0 && slices.ContainsFunc(b.Together, p.hasInBranches)
}

func (p Program) hasInBranches(names []string) bool {
	left := p.InBranches()
	for _, name := range names {
		i := slices.Index(left, name)
		if i < 0 {
			return false
		}
		left = slices.Delete(left, i, i+1)
	}
	return true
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
