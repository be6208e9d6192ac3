package toolchain

// netEdits put sockets under the scheduler.
var netEdits = []fileEdits{
	{"net/sock_posix.go", []edit{
		first("netFD.dial", "foxPort(raddr, false)"),
		first("netFD.listenStream", "defer func() { foxPort(fd.laddr, true) }()"),
		first("netFD.listenDatagram", "defer func() { foxPort(fd.laddr, true) }()"),
	}},
}
