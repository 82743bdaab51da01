package e2e

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

// TestRealSIP leaves the checks on each message to its scenario, and sees that the audio flows both ways.
func TestRealSIP(t *testing.T) {
	t.Parallel()
	type scene struct {
		*daemon
		caller *network
		desk   *phone
	}
	talk := func(s scene) {
		hears(s.desk, callerPitch)
		hears(s.caller, firstPitch)
	}
	for _, tc := range []struct {
		script
		ringing, then   func(scene)
		reason, warning string
	}{
		{script: script{scenario: "late-offer.xml", Law: aLaw}},
		{
			script:  script{scenario: "streams.xml", Streams: "m=video 9 RTP/AVP 96\na=rtpmap:96 H264/90000\nm=image 9 udptl t38"},
			warning: " the caller also offers video and fax, which this centre does not take",
		},
		{
			script: script{scenario: "prack.xml", Headers: []string{"Require: 100rel"}},
			ringing: func(s scene) {
				eventually(s, func() string {
					return unless(strings.Contains(s.caller.read("log"), "acknowledged"), "no PRACK was taken")
				})
			},
		},
		{
			script: script{scenario: "session-timer.xml", Headers: []string{"Supported: timer", "Session-Expires: 2;refresher=uas", "Allow: INVITE, ACK, BYE, UPDATE"}},
			then:   func(s scene) { s.caller.waits(); talk(s); s.caller.goesOn() },
		},
		{
			script: script{scenario: "record-route.xml", Headers: []string{
				"Record-Route: <sip:near@[local_ip]:[local_port];lr>", "Record-Route: <sip:far@[local_ip]:[local_port];lr>",
			}},
			then:   func(s scene) { s.desk.press("hangup") },
			reason: "released",
		},
		{
			script: script{scenario: "update.xml", Parts: located, Moved: sim.Circle(38.95, -104.71, 7)},
			then: func(s scene) {
				s.caller.goesOn()
				s.expect(func(r call.Record) string { return fmt.Sprint(r.Location.Lat, len(r.Locations)) }, "38.95 2")
				talk(s)
				s.caller.goesOn()
			},
		},
		{
			script: script{scenario: "refer.xml"},
			then: func(s scene) {
				s.act("transfer", `{"to": "sip:psap@county.example", "method": "refer"}`)
				s.caller.waits()
				talk(s)
				s.caller.goesOn()
			},
			reason: "transferred",
		},
	} {
		t.Run(strings.TrimSuffix(tc.scenario, ".xml"), func(t *testing.T) {
			t.Parallel()
			s := scene{desk: newPhone(t, "01", phoneSetup{says: tone(firstPitch)})}
			s.daemon = startCentre(t, "", "", s.desk)
			s.caller = dial(t, s.daemon, tc.script)
			if tc.ringing != nil {
				tc.ringing(s)
			}
			s.desk.answers()
			talk(s)
			if tc.then != nil {
				tc.then(s)
			} else {
				s.caller.goesOn()
			}
			s.caller.finishes()
			s.desk.isCleared()
			s.expect(attendance, "ended "+cmp.Or(tc.reason, "caller_hung_up")+" 01 caller:left call_taker01:left"+tc.warning)
		})
	}
}
