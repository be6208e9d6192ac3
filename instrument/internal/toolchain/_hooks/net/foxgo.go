package net

import _ "unsafe" // for go:linkname

//go:linkname runtime_foxPort
func runtime_foxPort(port string, listen bool)

// foxPort tells the scheduler of an address that the process listens on or
// connects to. While it talks only to itself, nothing has to wait in real time.
func foxPort(a Addr, listen bool) {
	switch a := a.(type) {
	case *TCPAddr:
		if a != nil {
			runtime_foxPort(string([]byte{byte(a.Port >> 8), byte(a.Port)}), listen)
		}
	case *UDPAddr:
		if a != nil {
			runtime_foxPort(string([]byte{byte(a.Port >> 8), byte(a.Port)}), listen)
		}
	case *UnixAddr:
		if a != nil {
			runtime_foxPort(a.Name, listen)
		}
	}
}
