// Echo is the baseline for processor time. It gives each INVITE a socket and a goroutine that send
// every packet straight back, and has just enough SIP for the load generator.
package main

import (
	"fmt"
	"log"
	"net"
	"strings"
)

func listen() *net.UDPConn {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IP{127, 0, 0, 1}})
	if err != nil {
		log.Fatal(err)
	}
	return conn
}

func echo(conn *net.UDPConn) {
	for buf := make([]byte, 2048); ; {
		n, from, err := conn.ReadFromUDPAddrPort(buf)
		if err != nil {
			log.Fatal(err)
		}
		_, _ = conn.WriteToUDPAddrPort(buf[:n], from)
	}
}

func main() {
	signalling := listen()
	fmt.Println(signalling.LocalAddr())
	for buf := make([]byte, 1<<16); ; {
		n, from, err := signalling.ReadFromUDPAddrPort(buf)
		if err != nil {
			log.Fatal(err)
		}
		start, rest, _ := strings.Cut(string(buf[:n]), "\r\n")
		head, _, _ := strings.Cut(rest, "\r\n\r\n")
		response := "SIP/2.0 200 OK\r\n" + head + "\r\n\r\n"
		if strings.HasPrefix(start, "INVITE") {
			audio := listen()
			go echo(audio)
			response += fmt.Sprintf("m=audio %d RTP/AVP 0\r\n", audio.LocalAddr().(*net.UDPAddr).Port)
		}
		if !strings.HasPrefix(start, "ACK") {
			_, _ = signalling.WriteToUDPAddrPort([]byte(response), from)
		}
	}
}
