package sip

import (
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"spillway/internal/sim"
)

func TestCallerWhoseConnectionClosesIsAnsweredOnANewOne(t *testing.T) {
	for _, listens := range []bool{true, false} {
		t.Run(fmt.Sprint(listens), func(t *testing.T) {
			t.Parallel()
			b := newBench(t, "tcp", func(s *Settings) { s.AnswerAfter = time.Second })
			door, err := net.Listen("tcp", "127.0.0.1:0")
			b.must(err)
			defer door.Close()
			c := b.caller()
			b.must(c.Send(regexp.MustCompile(`TCP \S+;`).ReplaceAllString(c.Request("INVITE", c.Offer("0")), "TCP "+door.Addr().String()+";")))
			b.got(c.Await(180, "INVITE"))
			if !listens {
				door.Close()
			}
			if c.Close(); !listens {
				b.expect(number + " ended unreachable [the far end closed its connection before it could be answered: call back]")
				return
			}
			conn, err := door.Accept()
			b.must(err)
			again, err := sim.CallerOn(conn, "tcp", number)
			b.must(err)
			defer again.Close()
			for m := b.got(again.Receive()); !strings.HasPrefix(m.Start, "SIP/2.0 200"); {
				m = b.got(again.Receive())
			}
			b.expect(number + " active")
		})
	}
}

func TestDeskOverTCPIsReadWithRepair(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	b := newBench(t, "tcp", func(s *Settings) {
		s.Positions, s.Queue = []Position{{Name: "01", URI: target(t, "sip:"+listener.Addr().String()+";transport=TCP"), Lines: 2}}, Queue{MaxWait: time.Hour}
	})
	caller := b.ringing()
	conn, err := listener.Accept()
	b.must(err)
	pbx, err := sim.CallerOn(conn, "tcp", "3035550100")
	b.must(err)
	defer pbx.Close()
	b.must(pbx.Reply(b.got(pbx.Expect("INVITE")), 200, pbx.Offer("0"), "Referred-By: bob", "Contact: <<"))
	b.connected(caller)

	// A call that comes down the connection that we opened is a call too.
	b.must(pbx.Send(strings.Replace(pbx.Request("INVITE", pbx.Offer("0")), "To: <urn:service:sos>", "To: <911>", 1)))
	invite := b.got(pbx.Expect("INVITE"))

	pbx.Close() // as a PBX does that has restarted
	conn, err = listener.Accept()
	b.must(err)
	pbx, err = sim.CallerOn(conn, "tcp", "3035550100")
	b.must(err)
	defer pbx.Close()
	if again := b.got(pbx.Expect("INVITE")); again.Header.Get("Call-ID") != invite.Header.Get("Call-ID") {
		t.Errorf("the new connection has %v", again)
	}
	b.expect(number + " active; 3035550100 ringing [the INVITE bends SIP's rules: its To header is malformed]")
	go b.server.Close()
	b.awaitRequest(caller, "BYE")
}
