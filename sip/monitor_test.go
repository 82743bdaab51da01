package sip

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
	"github.com/google/go-cmp/cmp"
	"github.com/pion/rtp"

	"spillway/internal/call"
	"spillway/internal/sim"
	"spillway/sip/internal/wire"
)

// capture plays a call between host 1, the network, and host 2, the answering point.
type capture struct {
	*Monitor
	elapsed time.Duration
}

func host(n, port int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(n)}), uint16(port))
}

func (c *capture) datagram(from, to netip.AddrPort, payload []byte) {
	c.elapsed += sim.PacketTime
	c.Advance(call.Moment{Elapsed: c.elapsed})
	c.Datagram(from, to, payload)
}

// step plays "1>2 INVITE 1 sdp", "2>1 200 1 INVITE sdp" or "1>2 types TEXT".
func (c *capture) step(text string) {
	var from, to int
	_, _ = fmt.Sscanf(text, "%d>%d", &from, &to)
	text, hasSDP := strings.CutSuffix(text[len("1>2 "):], " sdp")
	what, rest, _ := strings.Cut(text, " ")
	if what == "types" {
		for _, packet := range tones(rtp.Header{SSRC: uint32(from)}, rest) {
			c.datagram(host(from, 6000), host(to, 6000), packet)
		}
		return
	}
	start, cseq, asker := what+" urn:service:sos SIP/2.0", rest+" "+what, from
	if what[0] <= '6' {
		start, cseq, asker = "SIP/2.0 "+what+" Reason", rest, to
	}
	caller, callee := "<sip:"+number+"@192.0.2.1>;tag=a", "<urn:service:sos>"
	if what != "INVITE" || asker > to {
		callee += ";tag=b"
	}
	if asker == max(from, to) {
		caller, callee = callee, caller
	}
	message := fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK%d-%c\r\nFrom: %s\r\nTo: %s\r\nCall-ID: x\r\nCSeq: %s\r\n\r\n", start, asker, cseq[0], caller, callee, cseq)
	if hasSDP {
		message += fmt.Sprintf("v=0\r\nc=IN IP4 192.0.2.%d\r\nm=audio 6000 RTP/AVP 0\r\n", from)
	}
	c.datagram(host(from, 5060), host(to, 5060), []byte(message))
}

func TestMonitor(t *testing.T) {
	const up = "1>2 INVITE 1 sdp, 2>1 180 1 INVITE, 2>1 200 1 INVITE sdp, 1>2 ACK 1, "
	for name, tc := range map[string]struct{ steps, want string }{
		"both sides type":    {up + "2>1 types 911 GA, 1>2 types HELP GA, 1>2 BYE 2", `ended caller_hung_up call_taker:"911 GA" caller:"HELP GA"`},
		"released":           {up + "2>1 BYE 1", "ended released"},
		"no BYE":             {up + "1>2 types HELP", `active caller:"HELP"`},
		"one direction only": {"1>2 INVITE 1 sdp, 1>2 types HELP, 1>2 BYE 2", `ended caller_hung_up caller:"HELP"`},
		"a stranger's audio": {up + "3>4 types NOISE, 1>2 BYE 2", "ended caller_hung_up"},
		"retransmissions":    {"1>2 INVITE 1 sdp, " + up + "1>2 BYE 2, 1>2 INVITE 1 sdp, 1>2 BYE 2", "ended caller_hung_up"},
		"re-INVITE refused":  {up + "2>1 INVITE 1 sdp, 1>2 488 1 INVITE", "active"},
		"cancelled":          {"1>2 INVITE 1 sdp, 1>2 CANCEL 1, 2>1 200 1 CANCEL, 2>1 487 1 INVITE", "ended caller_hung_up abandoned"},
		"cancelled, no 487":  {"1>2 INVITE 1 sdp, 1>2 CANCEL 1", "ended caller_hung_up abandoned"},
		"busy":               {"1>2 INVITE 1 sdp, 2>1 486 1 INVITE", "ended refused [refused with 486]"},
		"challenged":         {"1>2 INVITE 1 sdp, 2>1 407 1 INVITE, 1>2 INVITE 2 sdp, 2>1 200 2 INVITE sdp", "active"},
		"at a proxy, whose first choice is busy": {"1>2 INVITE 1 sdp, 2>3 INVITE 1 sdp, 3>2 486 1 INVITE, 2>4 INVITE 1 sdp, 4>2 200 1 INVITE sdp, " +
			"2>1 200 1 INVITE sdp, 1>2 types HELP, 2>4 types HELP, 1>2 BYE 2, 2>4 BYE 2", `ended caller_hung_up caller:"HELP"`},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStory()
			c := capture{Monitor: NewMonitor(patient, s.Report)}
			for step := range strings.SplitSeq(tc.steps, ", ") {
				c.step(step)
			}
			stillUp := c.Close()
			if got := s.String(); got != number+" "+tc.want {
				t.Errorf("\n got %s\nwant %s %s", got, number, tc.want)
			}
			if held := len(c.calls) + len(c.routes); held != stillUp {
				t.Errorf("%d calls are up, and %d entries held", stillUp, held)
			}
		})
	}
}

func TestACallBackThatRingsOutInACapture(t *testing.T) {
	s := newStory()
	m := NewMonitor(patient, s.Report)
	label := legLabel{of: "x", party: call.Party{Role: call.RoleCaller}, callBack: number}
	const head = "\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK1\r\nFrom: <sip:spillway@h>;tag=a\r\nTo: <sip:" + number + "@h>\r\nCall-ID: x\r\nCSeq: 1 INVITE\r\n"
	m.Datagram(host(1, 5060), host(2, 5060), []byte("INVITE sip:"+number+"@h SIP/2.0"+head+legHeader+": "+label.String()+"\r\n\r\n"))
	m.Datagram(host(2, 5060), host(1, 5060), []byte("SIP/2.0 480 Temporarily Unavailable"+head+"\r\n"))
	s.await(t, number+" ended no_answer [the caller did not answer: the phone rang out or is not available (480)]")
}

func TestDescribe(t *testing.T) {
	const callID = "urn:nena:uid:callid:abc1234567:esrp.example"
	for headers, want := range map[string]call.Facts{
		"From: <sip:+13035550163@h>": {Caller: call.Caller{Callback: number}},
		"From: <sip:anonymous@h>\nP-Asserted-Identity: <sip:4021@h>, <tel:3035550163>": {Caller: call.Caller{Callback: number}},
		"From: <sip:3035550100@h>\nP-Asserted-Identity: <tel:3035550163>":              {Caller: call.Caller{Callback: number}},
		"From: <sip:3035110177@h>\nP-Asserted-Identity: <tel:3035550163>":              {Caller: call.Caller{Callback: number, PANI: "3035110177"}},
		"From: \"ACME WIRELESS\" <sip:3035110177@h>":                                   {Caller: call.Caller{PANI: "3035110177"}},
		"Call-Info: <cid:a@b>;purpose=x, <" + callID + ">; purpose=nena-CallId":        {CallID: callID},
		"Call-Info: urn:emergency:uid:incidentid:abc1234567:h":                         {IncidentID: "urn:emergency:uid:incidentid:abc1234567:h"},
	} {
		message, err := wire.NewParser().ParseSIP(wire.Repair([]byte("INVITE urn:service:test.sos SIP/2.0\n"+headers+"\n\n"), wire.Path{Transport: "UDP", From: host(1, 5060)}))
		if err != nil {
			t.Fatal(err)
		}
		got, _ := patient.describe("1", message.(*sipgo.Request))
		if diff := cmp.Diff(want, got.Facts); diff != "" || !got.Test {
			t.Errorf("%q: test %v, %s", headers, got.Test, diff)
		}
	}
}

func FuzzMonitor(f *testing.F) {
	f.Add([]byte("INVITE sip:a@b SIP/2.0\r\ni: x\r\nCSeq: 1 INVITE\r\nl: 0\r\n\r\nSIP/2.0 200 OK\r\ni: x\r\nCSeq: 1 INVITE\r\n\r\n"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		s := newStory()
		m := NewMonitor(patient, s.Report)
		tcp := m.Stream(host(1, 5060), host(2, 5060))
		tcp.Data(stream)
		tcp.Close()
		if up := m.Close(); up < 0 || up > len(s.records) {
			t.Errorf("%d dialogs are up, of %d", up, len(s.records))
		}
	})
}
