//go:build !linux || !(amd64 || arm64)

package datagram

import "net"

// New returns a socket that passes what it reads to take.
func New(conn *net.UDPConn, take Taker) Socket { return &portable{conn: conn, take: take} }
