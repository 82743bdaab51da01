package load

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"spillway/internal/sim"
)

// textGap is the time between a texter's messages.
const textGap = 5 * time.Second

// text opens an MSRP session, writes to it for as long as a call lasts, and closes it.
func (r *run) text(ctx context.Context, n int) outcome {
	o, began := outcome{number: number(maxCalls + maxSpills + n)}, time.Now()
	session, err := r.openText(o.number)
	if o.waited = time.Since(began); err != nil {
		if o.err = cause(err); strings.Contains(err.Error(), "SIP/2.0 503") {
			o.err = errRefused
		}
		return o
	}
	defer r.texts.up()()
	defer session.Close()
	line := session.Attend()
	defer line.HangUp()

	var said []string
	for left := r.Hold; err == nil && ctx.Err() == nil && (left > 0 || said == nil); left -= textGap {
		said = append(said, fmt.Sprintf("load test %d, message %d: no help is needed", n, len(said)+1))
		err = session.Say(said[len(said)-1])
		sleep(ctx, min(left, textGap))
	}
	if o.text, o.err = strings.Join(said, " "), cause(err); err != nil && strings.Contains(err.Error(), "481") {
		o.err = errors.New("the server closed the session, as it does when no one is signed on for texts: test texts with sip.answer: auto")
	}
	return o
}

func (r *run) openText(number string) (*sim.TextSession, error) {
	conn, err := net.DialTimeout(r.SIP.Network, r.SIP.Addr.String(), answerWait)
	if err != nil {
		return nil, err
	}
	if r.SIP.Network == "udp" {
		conn = &resender{Conn: conn}
	}
	caller, err := sim.CallerOn(conn, r.SIP.Network, "+1"+number)
	if err != nil {
		return nil, err
	}
	centre := sim.TextCentre{Dial: func(network, address string) (net.Conn, error) {
		_, port, err := net.SplitHostPort(address)
		if err != nil {
			return nil, err
		}
		return net.DialTimeout(network, net.JoinHostPort(r.SIP.Addr.Addr().String(), port), answerWait)
	}}
	return centre.Open(caller, nil, sim.Centroid(38.9, -104.7))
}
