//go:build amd64 || arm64

package datagram

import (
	"math/bits"
	"net"
	"net/netip"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// batch is one more than usually waits. A read that does not fill it shows that the socket is
// empty, for which package net needs a second call.
const batch = 2

// direct is an IPv4 socket. Its calls never block, so the scheduler is not told of them: told, it
// wakes its monitor thread after every idle moment.
type direct struct {
	conn *net.UDPConn
	raw  syscall.RawConn
	take Taker

	// The methods as values, and their arguments, are kept so that no packet allocates.
	read, write func(fd uintptr) bool
	deadline    time.Time
	out         []byte
	to          unix.RawSockaddrInet4

	headers [batch]header
	vectors [batch]unix.Iovec
	senders [batch]unix.RawSockaddrInet4
	bufs    [batch][maxSize]byte
}

// header is struct mmsghdr.
type header struct {
	unix.Msghdr
	size uint32
}

// New returns a socket that passes what it reads to take.
func New(conn *net.UDPConn, take Taker) Socket {
	raw, err := conn.SyscallConn()
	if local := conn.LocalAddr().(*net.UDPAddr).IP; err != nil || local.To4() == nil {
		return &portable{conn: conn, take: take}
	}
	s := &direct{conn: conn, raw: raw, take: take}
	s.read, s.write = s.drain, s.send
	for i := range batch {
		s.vectors[i] = unix.Iovec{Base: &s.bufs[i][0], Len: maxSize}
		s.headers[i].Msghdr = unix.Msghdr{Name: (*byte)(unsafe.Pointer(&s.senders[i])), Namelen: unix.SizeofSockaddrInet4, Iov: &s.vectors[i], Iovlen: 1}
	}
	return s
}

func (s *direct) ReadUntil(deadline time.Time) {
	s.deadline = deadline
	_ = s.conn.SetReadDeadline(deadline) // a failure shows in the read
	_ = s.raw.Read(s.read)               // it ends with the deadline
}

// drain reports whether the time is up, as it can be before a flood has been read.
func (s *direct) drain(fd uintptr) bool {
	for {
		n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, fd, uintptr(unsafe.Pointer(&s.headers)), batch, 0, 0, 0)
		if errno != 0 {
			return false
		}
		now := time.Now()
		for i := range n {
			from := netip.AddrPortFrom(netip.AddrFrom4(s.senders[i].Addr), bits.ReverseBytes16(s.senders[i].Port))
			s.take(s.bufs[i][:s.headers[i].size], from, now)
		}
		if late := now.After(s.deadline); late || n < batch {
			return late
		}
	}
}

func (s *direct) Write(p []byte, to netip.AddrPort) {
	if host := to.Addr().Unmap(); host.Is4() && len(p) > 0 {
		s.out, s.to = p, unix.RawSockaddrInet4{Family: unix.AF_INET, Port: bits.ReverseBytes16(to.Port()), Addr: host.As4()}
		_ = s.raw.Write(s.write)
	}
}

// send drops a packet for which the system has no room, since audio waits for nothing.
func (s *direct) send(fd uintptr) bool {
	_, _, _ = unix.RawSyscall6(unix.SYS_SENDTO, fd, uintptr(unsafe.Pointer(&s.out[0])), uintptr(len(s.out)), 0, uintptr(unsafe.Pointer(&s.to)), unix.SizeofSockaddrInet4)
	return true
}
