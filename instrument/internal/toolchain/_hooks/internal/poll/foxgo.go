package poll

// A foxOperation is what a yield announces, and what a report calls it.
type foxOperation uint8

const (
	foxListen foxOperation = iota
	foxDial
	foxAccept
	foxRead
	foxWrite
	foxDeadline
	foxControl
	foxShutdown
	foxClose
)

// FoxOwned reports whether fd is a socket that began in memory.
func (fd *FD) FoxOwned() bool { return fd.pd.fox != nil }
