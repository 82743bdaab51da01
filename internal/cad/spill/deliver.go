package spill

import (
	"context"
	"errors"
	"fmt"
	"time"

	"spillway/ali"
	"spillway/internal/send"
)

// probe is the time between heartbeats while they fail.
const probe = 5 * time.Second

var (
	errNeverAnswered = errors.New(`the CAD has not answered since Spillway started: check the cable and the speed, or set "ack: false" if it is not meant to`)
	errSilent        = errors.New("the CAD has stopped answering: check that it is running and the cable is in, or raise ack_wait if it is slow")
	errNAK           = errors.New("the CAD answers NAK: check the speed and parity, and that bcc and type_byte are as it expects")
)

func (o *output) deliver(ctx context.Context, c *connection, f ali.Frame) error {
	var wait time.Duration
	if o.Ack {
		wait = o.AckWait
	}
	answer, err := c.Deliver(ctx, o.encode(f), wait, o.Resends)
	switch {
	case err != nil:
		o.link.drop(c, err) // it may hold half a frame
	case answer == send.NAK:
		err = errNAK
	case answer == send.Silence:
		o.link.demote(c)
		if err = errSilent; o.acks == 0 {
			err = errNeverAnswered
		}
	default:
		o.acks++
	}
	c.lastFrame, c.unanswered = time.Now(), err
	return err
}

// beat sends a heartbeat if one is due, and returns how the line stands.
func (o *output) beat(ctx context.Context, c *connection) error {
	if o.Heartbeat == 0 {
		return nil
	}
	due := o.Heartbeat
	if c.unanswered != nil {
		due = min(due, probe)
	}
	if time.Since(c.lastFrame) < due {
		return c.unanswered
	}
	if err := o.deliver(ctx, c, ali.Frame{Type: ali.TypeHeartbeat}); err != nil {
		c.unanswered = fmt.Errorf(`%w; if it ignores only heartbeats, set "heartbeat: 0s"`, err)
	}
	return c.unanswered
}
