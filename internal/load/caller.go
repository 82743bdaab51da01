package load

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"spillway/internal/sim"
)

const (
	// resendAfter is RFC 3261's T1.
	resendAfter = 500 * time.Millisecond
	emergency   = "urn:service:sos"
)

var errRefused = errors.New("refused with 503")

// caller is one SIP call.
type caller struct {
	trunk      *trunk
	id, number string
	target, to string
	ack        string // of the 200, for when that comes again
	inbox      chan message
}

// call makes a call with a location, plays its script, and hangs up.
func (r *run) call(ctx context.Context, n int) outcome {
	c := &caller{trunk: r.trunk, id: rand.Text(), number: number(n), target: emergency, to: "<" + emergency + ">", inbox: make(chan message, 8)}
	r.trunk.calls.Store(c.id, c.inbox)
	defer r.trunk.calls.Delete(c.id)
	audio, began := r.pump.newStream(r.scripts[n%scripts]), time.Now()
	port, err := c.dial(ctx, describe(audio.local()))
	o := outcome{number: c.number, waited: time.Since(began), err: err}
	if err != nil {
		return o
	}

	defer r.calls.up()()
	// The port is the server's choice, but the host is only ever the one that was named.
	audio.play(netip.AddrPortFrom(r.SIP.Addr.Addr(), port))
	if o.err = c.talk(ctx, audio.played); o.err == nil {
		o.err = c.hangUp()
	}
	if o.text, o.audio = audio.script.text, audio.stop(); o.err == nil && o.audio.Received == 0 && r.Hold >= 2*margin {
		o.err = errors.New("no audio came from the server")
	}
	return o
}

// request takes a name for its transaction.
func (c *caller) request(method string, sequence int, transaction, sdp string) string {
	t := c.trunk
	return fmt.Sprintf("%s %s SIP/2.0\r\nVia: SIP/2.0/%s %s;branch=z9hG4bK%s%s;rport\r\nMax-Forwards: 70\r\n"+
		"From: \"LOAD TEST\" <sip:+1%s@load.example>;tag=load\r\nTo: %s\r\nCall-ID: %[5]s\r\nCSeq: %[9]d %[1]s\r\nContact: <sip:load@%[4]s;transport=%[10]s>\r\n%s",
		method, c.target, strings.ToUpper(t.server.Network), t.local, c.id, transaction, c.number, c.to, sequence, t.server.Network, withBody(sdp))
}

// dial returns the port at which the server takes the call's audio.
func (c *caller) dial(ctx context.Context, offer string) (uint16, error) {
	answer, err := c.ask(ctx, "INVITE", sim.Attach(c.request("INVITE", 1, "i", offer), nil, sim.Circle(38.9, -104.7, 12)))
	if err != nil {
		c.trunk.send(c.request("CANCEL", 1, "i", ""))
		return 0, err
	}
	if c.to = answer.header("To"); answer.status() != 200 {
		if c.trunk.send(c.request("ACK", 1, "i", "")); answer.status() == 503 {
			why, _ := strconv.Unquote(strings.TrimPrefix(answer.header("Warning"), "399 spillway "))
			return 0, fmt.Errorf("%w: %s", errRefused, cmp.Or(why, "no reason was given"))
		}
		return 0, fmt.Errorf("refused with %d", answer.status())
	}
	c.target, _, _ = strings.Cut(answer.after("\r\nContact: <"), ">")
	c.target = cmp.Or(c.target, emergency)
	c.ack = c.request("ACK", 1, "a", "")
	c.trunk.send(c.ack)
	return answer.audioPort(), nil
}

// ask returns a request's final response.
func (c *caller) ask(ctx context.Context, method, request string) (message, error) {
	c.trunk.send(request)
	for pause, deadline, resends := resendAfter, time.Now().Add(answerWait), c.trunk.server.Network == "udp"; time.Now().Before(deadline); {
		select {
		case m := <-c.inbox:
			isAnswer := m.status() > 0 && strings.HasSuffix(m.header("CSeq"), method)
			if resends = resends && !isAnswer; isAnswer && m.status() >= 200 {
				return m, nil
			}
		case <-time.After(min(pause, time.Until(deadline))):
			if pause *= 2; resends {
				c.trunk.send(request)
			}
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
	return "", fmt.Errorf("%s had no final answer in %v", method, answerWait)
}

func (c *caller) talk(ctx context.Context, played <-chan struct{}) error {
	for {
		select {
		case m := <-c.inbox:
			if m.is("BYE") {
				return errors.New("the server hung up")
			}
			if m.status() == 200 {
				c.trunk.send(c.ack)
			}
		case <-played:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

// hangUp goes ahead in a run that has been stopped, which must leave no call up.
func (c *caller) hangUp() error {
	answer, err := c.ask(context.Background(), "BYE", c.request("BYE", 2, "b", ""))
	if err == nil && answer.status() != 200 {
		return fmt.Errorf("BYE was answered with %d", answer.status())
	}
	return err
}
