package toolchain

import "fmt"

// netEdits put sockets under the scheduler. A socket in memory keeps its
// poll.FD, and so Go's own locking, deadlines and errors: only the system calls
// are replaced.
var netEdits = []fileEdits{
	{"net/sock_posix.go", []edit{
		first("socket", "if fd, handled, err := foxSocket(ctx, net, family, sotype, proto, ipv6only, laddr, raddr, ctrlCtxFn); handled { return fd, err }"),
		change("netFD.dial", "fd.foxConnect(ctx, lsa, rsa, raddr)", "fd.connect(ctx, lsa, rsa)"),
		first("netFD.listenStream", "defer func() { foxPort(fd.laddr, true) }()"),
		first("netFD.listenDatagram", "defer func() { foxPort(fd.laddr, true) }()"),
	}},
	{"net/fd_unix.go", []edit{
		first("netFD.accept", "if fd.pfd.FoxOwned() { return fd.foxAccept() }"),
		first("netFD.init", "if fd.sotype == syscall.SOCK_DGRAM { poll.FoxExpose() }"),
	}},

	// Package net copies by itself what these leave unhandled.
	{"net/sendfile.go", []edit{
		first("sendFile", "if c.pfd.FoxOwned() { return 0, nil, false }"),
	}},
	{"internal/poll/sendfile_unix.go", []edit{
		first("SendFile", "if dstFD.FoxOwned() { return 0, nil, false }"),
	}},
	{"internal/poll/splice_linux.go", []edit{
		first("Splice", "if dst.FoxOwned() || src.FoxOwned() { return 0, false, nil }"),
	}},

	{"internal/poll/fd_poll_runtime.go", []edit{
		field("pollDesc", "fox *foxSocket"),
		change("pollDesc.wait", "pd.fox.beginWait(); $; pd.fox.endWait()", "res := runtime_pollWait(pd.runtimeCtx, mode)"),
		first("setDeadlineImpl", "fd.pd.fox.announceDeadline(mode, !t.IsZero())"),
	}},
	{"internal/poll/fd_posix.go", []edit{
		announce("Shutdown", "foxShutdown"),
		change("FD.Shutdown", "if done, err := fd.pd.fox.shutdown(how); done { return err }; $", "return syscall.Shutdown(fd.Sysfd, how)"),
		announce("RawControl", "foxControl"),
		change("FD.RawControl", "lent, err := fd.pd.fox.lend(); if err != nil { return err }; defer fd.pd.fox.takeBack(lent); $", "f(uintptr(fd.Sysfd))"),
	}},
	{"internal/poll/sockopt.go", []edit{
		change("FD.SetsockoptInt", "if fd.pd.fox.setOption(level, name, arg) { return nil }; $", "return syscall.SetsockoptInt(fd.Sysfd, level, name, arg)"),
		change("FD.SetsockoptLinger", "if fd.pd.fox.setLinger(*l) { return nil }; $", "return syscall.SetsockoptLinger(fd.Sysfd, level, name, l)"),
		// Package net asks only whether a connection uses multipath TCP.
		change("FD.GetsockoptInt", "if fd.FoxOwned() { return -1, syscall.EOPNOTSUPP }; $", "return syscall.GetsockoptInt(fd.Sysfd, level, name)"),
	}},
	{"internal/poll/writev.go", []edit{
		announce("Writev", "foxWrite"),
		change("FD.Writev", "fd.foxWritev(iovecs)", "writev(fd.Sysfd, iovecs)"),
	}},
	{"internal/poll/fd_unix.go", []edit{
		announce("Close", "foxClose"),
		first("FD.destroy", "if fd.FoxOwned() { fd.pd.fox.destroy(); runtime_Semrelease(&fd.csema); return nil }"),
		announce("Dup", "foxControl"),
		change("FD.Dup", `if err := fd.pd.fox.giveAway(); err != nil { return -1, "fcntl", err }; $`, "return DupCloseOnExec(fd.Sysfd)"),

		announce("Read", "foxRead"),
		announce("ReadFrom", "foxRead"),
		announce("ReadFromInet4", "foxRead"),
		announce("ReadFromInet6", "foxRead"),
		announce("ReadMsg", "foxRead"),
		announce("ReadMsgInet4", "foxRead"),
		announce("ReadMsgInet6", "foxRead"),
		announce("RawRead", "foxRead"),
		change("FD.Read", "fd.foxRead(p)", "ignoringEINTRIO(syscall.Read, fd.Sysfd, p)"),
		change("FD.ReadFrom", "fd.foxRecvfrom(p)", "syscall.Recvfrom(fd.Sysfd, p, 0)"),
		unlessDone("ReadFromInet4", "n, _, done, err := fd.foxReceiveInet4(p, from)", "n, err", "unix.RecvfromInet4(fd.Sysfd, p, 0, from)"),
		unlessDone("ReadFromInet6", "n, _, done, err := fd.foxReceiveInet6(p, from)", "n, err", "unix.RecvfromInet6(fd.Sysfd, p, 0, from)"),
		change("FD.ReadMsg", "fd.foxRecvmsg(p, oob, flags)", "syscall.Recvmsg(fd.Sysfd, p, oob, flags)"),
		unlessDone("ReadMsgInet4", "oobn := 0; n, sysflags, done, err := fd.foxReceiveInet4(p, sa4)", "n, oobn, sysflags, err", "unix.RecvmsgInet4(fd.Sysfd, p, oob, flags, sa4)"),
		unlessDone("ReadMsgInet6", "oobn := 0; n, sysflags, done, err := fd.foxReceiveInet6(p, sa6)", "n, oobn, sysflags, err", "unix.RecvmsgInet6(fd.Sysfd, p, oob, flags, sa6)"),
		change("FD.RawRead", "done, err := fd.foxRaw(f); err != nil { return err } else if done", "f(uintptr(fd.Sysfd))"),

		announce("Write", "foxWrite"),
		first("FD.WriteTo", "fd.pd.fox.announceSend(sa)"),
		first("FD.WriteToInet4", "fd.pd.fox.announceSend(sa)"),
		first("FD.WriteToInet6", "fd.pd.fox.announceSend(sa)"),
		first("FD.WriteMsg", "fd.pd.fox.announceSend(sa)"),
		first("FD.WriteMsgInet4", "fd.pd.fox.announceSend(sa)"),
		first("FD.WriteMsgInet6", "fd.pd.fox.announceSend(sa)"),
		announce("RawWrite", "foxWrite"),
		change("FD.Write", "fd.foxWrite(p[nn:max])", "ignoringEINTRIO(syscall.Write, fd.Sysfd, p[nn:max])"),
		unlessDone("WriteTo", "_, done, err := fd.pd.fox.send(p, nil, sa)", "err", "syscall.Sendto(fd.Sysfd, p, 0, sa)"),
		unlessDone("WriteToInet4", "_, done, err := fd.pd.fox.send(p, nil, sa)", "err", "unix.SendtoInet4(fd.Sysfd, p, 0, sa)"),
		unlessDone("WriteToInet6", "_, done, err := fd.pd.fox.send(p, nil, sa)", "err", "unix.SendtoInet6(fd.Sysfd, p, 0, sa)"),
		unlessDone("WriteMsg", "n, done, err := fd.pd.fox.send(p, oob, sa)", "n, err", "syscall.SendmsgN(fd.Sysfd, p, oob, sa, 0)"),
		unlessDone("WriteMsgInet4", "n, done, err := fd.pd.fox.send(p, oob, sa)", "n, err", "unix.SendmsgNInet4(fd.Sysfd, p, oob, sa, 0)"),
		unlessDone("WriteMsgInet6", "n, done, err := fd.pd.fox.send(p, oob, sa)", "n, err", "unix.SendmsgNInet6(fd.Sysfd, p, oob, sa, 0)"),
		change("FD.RawWrite", "done, err := fd.foxRaw(f); err != nil { return err } else if done", "f(uintptr(fd.Sysfd))"),
	}},

	{"syscall/syscall_unix.go", []edit{
		first("Bind", "foxBeforeUse(sa)"),
		first("Connect", "foxBeforeUse(sa)"),
	}},
	{"syscall/exec_unix.go", []edit{
		first("forkExec", "foxBeforeFork()"),
	}},
	{"syscall/syscall_linux.go", []edit{
		first("RawSyscall6", "if foxWatch.on { foxSee(trap, a1) }"),
	}},

	{"crypto/tls/conn.go", []edit{
		change("Conn.readFromUntil", "foxRoom($)", "needs + bytes.MinRead"),
	}},
}

// announce makes a method of poll.FD begin with a yield, if it is a socket's.
func announce(method, operation string) edit {
	return first("FD."+method, "fd.pd.fox.announce("+operation+")")
}

// unlessDone lets a method of poll.FD make its system call, whose results it
// declares, only if the attempt in memory has left done false.
func unlessDone(method, attempt, results, call string) edit {
	return change("FD."+method, fmt.Sprintf("%s; if !done { %s = %s }", attempt, results, call), results+" := "+call)
}
