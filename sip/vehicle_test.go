package sip

import (
	"fmt"
	"strings"
	"testing"

	"spillway/internal/call"
	"spillway/internal/sim"
)

const i3Call = "Call-Info: <urn:emergency:uid:callid:0123456789:esinet.example>;purpose=emergency-CallId"

func (b bench) leg(from string, headers []string, parts ...sim.Part) *sim.Caller {
	endpoint := b.server.Endpoints()[0]
	c, err := sim.NewCaller(endpoint.Network, endpoint.Addr.String(), from)
	b.must(err)
	b.Cleanup(c.Close)
	b.must(c.Send(sim.Attach(c.Request("INVITE", c.Offer("0")), headers, parts...)))
	return c
}

func TestOperatorAndVehicleOnLegsOfTheirOwn(t *testing.T) {
	c := newCentre(t, 1, nil)
	operator := c.leg("8005550100", []string{i3Call}, sim.CallCentre())
	invite := c.got(c.desks[0].Ring())
	c.expect("ringing ?operator ?vehicle")
	vehicle := c.leg("3035550188", []string{i3Call})
	c.got(vehicle.Await(180, "INVITE"))
	c.must(c.desks[0].PickUp(invite, "0"))
	c.connected(operator)
	c.connected(vehicle)
	c.expect("active 01 operator vehicle call_taker01")
	c.hum(operator, 0, 300)
	c.hum(vehicle, 0, 1000)
	c.listenFor(c.desks[0].Caller, 300, 1000)
	c.listenFor(operator, 1000)

	c.must(vehicle.HangUp())
	c.expect("active 01 operator -vehicle call_taker01")
	c.must(c.server.AddVehicle("1", "3035550188"))
	c.pickUp(c.gateway)
	c.must(operator.HangUp())
	c.expect("active 01 -operator -vehicle call_taker01 vehicle")
	c.must(c.gateway.HangUp())
	c.awaitRequest(c.desks[0].Caller, "BYE")
	c.retell(func(r call.Record) string {
		return fmt.Sprint(r.EndReason, " ", r.Caller.Callback, " ", r.Telematics.VehicleNumber)
	})
	c.expect("caller_hung_up 8005550100 3035550188")
}

func crashOf(caseNumber, vin string) sim.Part {
	crash := sim.Crash("crash@car.example", 40)
	crash.Content = strings.Replace(crash.Content, "<Crash><CrashVehicle>", "<Crash><ActivityIdentification><IdentificationID>"+caseNumber+
		"</IdentificationID></ActivityIdentification><CrashVehicle><VehicleIdentification><IdentificationID>"+vin+"</IdentificationID></VehicleIdentification>", 1)
	return crash
}

func TestWhichLegsAreOneCall(t *testing.T) {
	type leg struct {
		headers []string
		parts   []sim.Part
	}
	const one, two = "active operator vehicle", "active operator vehicle; active operator vehicle"
	centre := sim.CallCentre()
	for name, tc := range map[string]struct {
		first, second leg
		want          string
	}{
		"one call centre":      {leg{nil, []sim.Part{centre}}, leg{nil, []sim.Part{centre}}, two},
		"one case":             {leg{nil, []sim.Part{centre, crashOf("7", "")}}, leg{nil, []sim.Part{centre, crashOf("7", "")}}, one},
		"one id, two cases":    {leg{[]string{i3Call}, []sim.Part{centre, crashOf("7", "")}}, leg{[]string{i3Call}, []sim.Part{centre, crashOf("8", "")}}, two},
		"one case, two cars":   {leg{nil, []sim.Part{centre, crashOf("7", "A1")}}, leg{nil, []sim.Part{centre, crashOf("7", "B2")}}, two},
		"the operator is last": {leg{[]string{i3Call}, nil}, leg{[]string{i3Call}, []sim.Part{centre}}, "active vehicle operator"},
		"one id, no vehicle":   {leg{[]string{i3Call}, nil}, leg{[]string{i3Call}, nil}, "active caller; active caller"},
	} {
		t.Run(name, func(t *testing.T) {
			b := cargoBench(t, "tcp", func(r *Rules) { r.Telematics.AcceptCrashData = true })
			b.retell(whoIsOn)
			first := b.leg("8005550100", tc.first.headers, tc.first.parts...)
			b.connected(first)
			second := b.leg("8005550100", tc.second.headers, tc.second.parts...)
			b.connected(second)
			b.expect(tc.want)
			if number := b.records[0].Telematics; number != nil && number.VehicleNumber != "" {
				t.Errorf("the call centre's number was taken for the vehicle's")
			}
			b.must(first.HangUp())
			b.must(second.HangUp())
		})
	}
}

func TestProviderThatMixesSaysWhoJoinsAndLeaves(t *testing.T) {
	b := cargoBench(t, "udp", func(*Rules) {})
	b.retell(whoIsOn)
	c := b.caller()
	invite := sim.Attach(c.Request("INVITE", c.Offer("0")), nil, sim.CallCentre())
	b.must(c.Send(strings.Replace(invite, ">\r\nCall-Info", ">;isfocus\r\nCall-Info", 1)))
	b.connected(c)
	if event := b.awaitRequest(c, "SUBSCRIBE").Header.Get("Event"); event != "conference" {
		t.Errorf("the subscription is to %q", event)
	}
	user := func(uri, status string) string {
		return `<user entity="` + uri + `"><endpoint entity="` + uri + `"><status>` + status + `</status></endpoint></user>`
	}
	us, operator := user("urn:service:sos", "connected"), "sip:+1"+number+"@network.example"
	for version, step := range [][2]string{
		{user(operator, "connected") + user("tel:+13035550188", "connected"), "active operator vehicle"},
		{user(operator, "connected") + user("tel:+13035550188", "disconnected"), "active operator -vehicle"},
		{user(operator, "connected") + user("tel:+13035550188", "connected"), "active operator -vehicle vehicle"},
		{user("tel:+13035550188", "connected") + user("sip:nurse@network.example", "connected"), "active -operator -vehicle vehicle participant"},
	} {
		b.exchange(c, "NOTIFY", "", []string{"Event: conference"}, sim.Part{Type: "application/conference-info+xml", ID: "who", Header: "Subject: %s", Content: fmt.Sprintf(
			`<conference-info xmlns="urn:ietf:params:xml:ns:conference-info" entity="sip:b@network.example" state="full" version="%d"><users>%s</users></conference-info>`,
			version+1, us+step[0])})
		b.expect(step[1])
	}
	b.must(c.HangUp())
}
