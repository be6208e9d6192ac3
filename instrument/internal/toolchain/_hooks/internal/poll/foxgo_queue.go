//go:build linux && !386

package poll

import "unsafe"

// A foxQueue holds what a socket has received.
type foxQueue struct {
	first, last *foxPacket
	bytes       int
	packets     int
}

// A foxPacket is a message, or a part of a stream.
type foxPacket struct {
	next   *foxPacket
	data   []byte
	from   foxAddr
	sender *foxSocket // of a datagram
}

// foxCopy is copy, unseen by the race detector.
//
//go:norace
func foxCopy(to, from []byte) int {
	n := min(len(to), len(from))
	runtime_memmove(unsafe.Pointer(unsafe.SliceData(to)), unsafe.Pointer(unsafe.SliceData(from)), uintptr(n))
	return n
}

// push adds a packet with a copy of p, and room for so many bytes in all.
//
//go:norace
func (q *foxQueue) push(p []byte, room int) *foxPacket {
	packet := &foxPacket{data: make([]byte, len(p), room)}
	foxCopy(packet.data, p)
	if q.first == nil {
		q.first = packet
	} else {
		q.last.next = packet
	}
	q.last = packet
	q.bytes += len(p)
	q.packets++
	return packet
}

// pushBytes adds p to a stream. Small writes share a packet.
//
//go:norace
func (q *foxQueue) pushBytes(p []byte) {
	if t := q.last; t != nil && len(p) <= cap(t.data)-len(t.data) {
		end := len(t.data)
		t.data = t.data[:end+len(p)]
		q.bytes += foxCopy(t.data[end:], p)
		return
	}
	q.push(p, max(len(p), min(q.bytes, foxSharedPacket)))
}

//go:norace
func (q *foxQueue) pop() *foxPacket {
	packet := q.first
	q.first = packet.next
	if q.first == nil {
		q.last = nil
	}
	q.bytes -= len(packet.data)
	q.packets--
	return packet
}

// skip removes n bytes, which the first packet has.
//
//go:norace
func (q *foxQueue) skip(n int) {
	if n == len(q.first.data) {
		q.pop()
		return
	}
	q.first.data = q.first.data[n:]
	q.bytes -= n
}

// popBytes fills p from a stream, as far as it can.
//
//go:norace
func (q *foxQueue) popBytes(p []byte) (n int) {
	for n < len(p) && q.first != nil {
		copied := foxCopy(p[n:], q.first.data)
		q.skip(copied)
		n += copied
	}
	return n
}
