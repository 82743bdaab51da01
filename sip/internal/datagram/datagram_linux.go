//go:build amd64 || arm64

package datagram

import (
	"math/bits"
	"net"
	"net/netip"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// batch is one more than usually waits. A read that does not fill it shows that the socket is
	// empty, for which package net needs a second call.
	batch = 2
	// room holds what a flood brings between two polls. The system may allow less.
	room = 512 << 10
)

// direct is an IPv4 socket that Go's poller does not watch. Its calls never block, so the scheduler is
// not told of them: told, it wakes its monitor thread after every idle moment.
type direct struct {
	fd   int
	take Taker

	headers [batch]header
	vectors [batch]unix.Iovec
	senders [batch]unix.RawSockaddrInet4
	stamps  [batch]stamp
	bufs    [batch][maxSize]byte
}

// header is struct mmsghdr.
type header struct {
	unix.Msghdr
	size uint32
}

// stamp is the control message that SO_TIMESTAMPNS brings.
type stamp struct {
	unix.Cmsghdr
	unix.Timespec
}

// New takes over a connection, and returns a socket that passes what it reads to take.
func New(conn *net.UDPConn, take Taker) Socket {
	s := &direct{fd: -1, take: take}
	if raw, err := conn.SyscallConn(); err == nil && conn.LocalAddr().(*net.UDPAddr).IP.To4() != nil {
		_ = raw.Control(func(fd uintptr) { s.fd, _ = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) }) // a failure leaves -1
	}
	if s.fd < 0 {
		return newPortable(conn, take)
	}
	_ = conn.SetReadBuffer(room)
	conn.Close()
	_ = unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1) // without it, a datagram came when it is read
	for i := range batch {
		s.vectors[i] = unix.Iovec{Base: &s.bufs[i][0], Len: maxSize}
		s.headers[i].Msghdr = unix.Msghdr{
			Name: (*byte)(unsafe.Pointer(&s.senders[i])), Namelen: unix.SizeofSockaddrInet4, Iov: &s.vectors[i], Iovlen: 1,
			Control: (*byte)(unsafe.Pointer(&s.stamps[i])), Controllen: uint64(unsafe.Sizeof(stamp{})),
		}
	}
	return s
}

func (s *direct) Poll() (count int) {
	for count < maxPoll {
		n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.headers)), batch, unix.MSG_DONTWAIT, 0, 0)
		if errno != 0 {
			break
		}
		now := time.Now()
		for i := range n {
			from := netip.AddrPortFrom(netip.AddrFrom4(s.senders[i].Addr), bits.ReverseBytes16(s.senders[i].Port))
			s.take(s.bufs[i][:s.headers[i].size], from, s.stamps[i].before(now))
		}
		if count += int(n); n < batch {
			break
		}
	}
	return count
}

// before puts a stamp, which is by the wall clock, on now's own. An age that is no packet's shows a step of that clock.
func (t *stamp) before(now time.Time) time.Time {
	if age := time.Duration(now.UnixNano() - t.Nano()); age > 0 && age < time.Second {
		return now.Add(-age)
	}
	return now
}

// Write drops a packet for which the system has no room, since audio waits for nothing.
func (s *direct) Write(p []byte, to netip.AddrPort) {
	if host := to.Addr().Unmap(); host.Is4() && len(p) > 0 {
		addr := unix.RawSockaddrInet4{Family: unix.AF_INET, Port: bits.ReverseBytes16(to.Port()), Addr: host.As4()}
		_, _, _ = unix.RawSyscall6(unix.SYS_SENDTO, uintptr(s.fd), uintptr(unsafe.Pointer(&p[0])), uintptr(len(p)), unix.MSG_DONTWAIT,
			uintptr(unsafe.Pointer(&addr)), unix.SizeofSockaddrInet4)
	}
}

func (s *direct) Close() {
	_ = unix.Close(s.fd) // a UDP socket has nothing to flush
	s.fd = -1
}
