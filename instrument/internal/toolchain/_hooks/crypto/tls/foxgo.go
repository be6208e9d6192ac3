package tls

import _ "unsafe" // for go:linkname

//go:linkname runtime_foxNetworkOn runtime.foxNetworkOn
func runtime_foxNetworkOn() bool

// foxRoom returns the room to make for a read that wants n bytes. Each read is
// a yield, and the length of a signature is random: with less room than a whole
// flight of the handshake, chance would decide how many reads that takes.
func foxRoom(n int) int {
	const flight = 16 << 10
	if runtime_foxNetworkOn() {
		return max(n, flight)
	}
	return n
}
