package runtime

// A socket in memory has a pollDesc like any other, for its waiters and its
// deadlines. The poller hears of it only if it gets a descriptor.

import _ "unsafe" // for go:linkname

const foxNoDescriptor = ^uintptr(0)

//go:linkname foxPollOpen
func foxPollOpen() *pollDesc {
	pd := pollcache.alloc()
	lock(&pd.lock)
	pd.fd, pd.self, pd.closing, pd.rd, pd.wd = foxNoDescriptor, pd, false, 0, 0
	pd.fdseq.CompareAndSwap(0, 1) // to setEventErr, 0 means any
	pd.setEventErr(false, 0)
	pd.rseq++
	pd.wseq++
	pd.rg.Store(pdNil)
	pd.wg.Store(pdNil)
	pd.publishInfo()
	unlock(&pd.lock)
	return pd
}

// foxPollWatch makes the poller watch fd for pd, or nothing if fd is negative.
//
//go:linkname foxPollWatch
func foxPollWatch(pd *pollDesc, fd int) {
	if pd.fd != foxNoDescriptor {
		netpollclose(pd.fd)
	}
	pd.fd = uintptr(fd)
	if pd.fd != foxNoDescriptor {
		netpollGenericInit()
		netpollopen(pd.fd, pd)
	}
}

//go:linkname foxPollClose
func foxPollClose(pd *pollDesc) {
	foxPollWatch(pd, -1)
	pollcache.free(pd)
}

// foxPollReady does what the poller would for mode, which is 'r' or 'w'.
//
//go:linkname foxPollReady
func foxPollReady(pd *pollDesc, mode int32) {
	var delta int32
	if gp := netpollunblock(pd, mode, true, &delta); gp != nil {
		netpollgoready(gp, 0)
	}
	netpollAdjustWaiters(delta)
}
