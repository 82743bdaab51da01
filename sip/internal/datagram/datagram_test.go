package datagram

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"
)

func listen(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IP{127, 0, 0, 1}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func TestBothKindsReadWholeAndInOrderAndCanAnswer(t *testing.T) {
	for name, open := range map[string]func(*net.UDPConn, Taker) Socket{"native": New, "portable": newPortable} {
		t.Run(name, func(t *testing.T) {
			near, nearAddr := listen(t)
			far, farAddr := listen(t)
			var got, want []string
			var s Socket
			began := time.Now()
			s = open(near, func(p []byte, from netip.AddrPort, arrived time.Time) {
				if arrived.Before(began.Add(-time.Millisecond)) || arrived.After(time.Now()) {
					t.Errorf("it came %v after the test began", arrived.Sub(began))
				}
				got = append(got, fmt.Sprint(from, string(p)))
				s.Write([]byte("heard"), from)
			})
			for _, text := range []string{"one", "", "three", strings.Repeat("4", maxSize), "five"} {
				if _, err := far.WriteToUDPAddrPort([]byte(text), nearAddr); err != nil {
					t.Fatal(err)
				}
				want = append(want, fmt.Sprint(farAddr, text))
			}
			patience := time.Now().Add(30 * time.Second)
			for len(got) < len(want) && time.Now().Before(patience) {
				s.Poll()
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %q", got)
			}
			buf := make([]byte, 16)
			_ = far.SetReadDeadline(patience)
			if n, from, err := far.ReadFromUDPAddrPort(buf); string(buf[:n]) != "heard" || from != nearAddr {
				t.Errorf("the answer is %q from %v: %v", buf[:n], from, err)
			}
			s.Close()
			again, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(nearAddr))
			if err != nil {
				t.Fatal("the port is still held: ", err)
			}
			again.Close()
		})
	}
}
