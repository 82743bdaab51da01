// Package sim plays the equipment around Spillway, for the demo and for tests.
package sim

import (
	"fmt"
	"io"
	"net"
	"time"

	"spillway/ali"
)

// answerWait is how long simulated equipment waits for any answer.
const answerWait = 10 * time.Second

// CPE is call-handling equipment at the far end of a TCP link.
type CPE struct {
	net.Conn
	Layout *ali.Layout
}

// DialCPE connects to a tcp-listen link, and speaks layout 30w.
func DialCPE(address string) (*CPE, error) {
	conn, err := net.Dial("tcp", address)
	return &CPE{conn, ali.LayoutNamed("30w")}, err
}

// Show sends a spill for a position, and waits for its ACK.
func (c *CPE) Show(position string, spill ali.Spill) error {
	return c.send(ali.Frame{Type: '1', Position: position, Text: c.Layout.Write(spill)})
}

// Erase clears a position, and waits for the ACK.
func (c *CPE) Erase(position string) error {
	return c.send(ali.Frame{Type: ali.TypeErase, Position: position})
}

func (c *CPE) send(frame ali.Frame) error {
	if err := c.SetDeadline(time.Now().Add(answerWait)); err != nil {
		return err
	}
	if _, err := c.Write(frame.Append(nil)); err != nil {
		return err
	}
	var answer [1]byte
	if _, err := io.ReadFull(c, answer[:]); err != nil {
		return err
	}
	if answer[0] != ali.ACK {
		return fmt.Errorf("a frame was answered with %#02x, not ACK", answer[0])
	}
	return nil
}

// Heartbeat says that the link is alive, and waits for the ACK.
func (c *CPE) Heartbeat() error { return c.send(ali.Frame{Type: ali.TypeHeartbeat}) }
