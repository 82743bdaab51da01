//go:build !linux || !(amd64 || arm64)

package datagram

import "net"

// New takes over a connection, and returns a socket that passes what it reads to take.
func New(conn *net.UDPConn, take Taker) Socket { return newPortable(conn, take) }
