package sip

import (
	"html"
	"strings"
	"testing"

	"spillway/internal/sim"
	"spillway/sip/internal/wire"
)

func commentBlock(text string) string {
	return "<EmergencyCallData.Comment><Comment>" + text + "</Comment></EmergencyCallData.Comment>"
}

// providing returns a location with something in its provided-by.
func providing(location sim.Part, provided string) sim.Part {
	location.Content = strings.Replace(location.Content, "</gp:geopriv>", "<gp:provided-by>"+provided+"</gp:provided-by></gp:geopriv>", 1)
	return location
}

func TestCrashDataInAWrapping(t *testing.T) {
	crash := sim.Crash("one@car", 40).Content
	wrapped := func(blocks string) sim.Part {
		part := providing(sim.Circle(38, -104, 9), "<EmergencyCallDataValue>"+commentBlock("gate code 12")+blocks+"</EmergencyCallDataValue>")
		part.Content = strings.Replace(part.Content, "GPS", "Default", 1)
		return part
	}
	const (
		refused   = " [the call offers crash data, which this centre does not accept: ask the operator]"
		isDefault = ` [a location is only a default for routing (method "Default"), not where the caller is: ask the caller]`
		mention   = "no AutomatedCrashNotification came"
	)
	for name, tc := range map[string]struct {
		part           sim.Part
		consent        bool
		want, comments string
	}{
		"refused":          {wrapped(crash), false, "telematics sip:38 vehicle" + refused + isDefault, "gate code 12"},
		"accepted":         {wrapped(crash), true, "telematics sip:38 Roadster 40 vehicle" + isDefault, "gate code 12"},
		"quoted":           {wrapped(commentBlock(html.EscapeString(crash))), false, "telematics sip:38 vehicle" + refused + isDefault, "gate code 12"},
		"broken":           {sim.Part{Type: "text/xml", Header: "Subject: %s", Content: crash[1:]}, false, "telematics vehicle" + refused, ""},
		"merely mentioned": {wrapped(commentBlock(mention)), false, "unknown sip:38 caller" + isDefault, "gate code 12; " + mention},
	} {
		rules, message := patient, sim.Attach(plainInvite, nil, tc.part)
		rules.Telematics.AcceptCrashData = tc.consent
		if r := replayed(rules, message); whereAndWhat(r) != tc.want || r.Comments != tc.comments {
			t.Errorf("%s:\n got %s, %q\nwant %s, %q", name, whereAndWhat(r), r.Comments, tc.want, tc.comments)
		}

		parsed, err := wire.NewParser().ParseSIP([]byte(message))
		if err != nil {
			t.Fatal(err)
		}
		for _, raw := range []string{message, strings.ReplaceAll(message, "\r\n", "\n")} {
			kept := string(withoutCrashData([]byte(raw), parsed))
			if strings.Contains(kept, "Roadster") || !strings.Contains(kept, "Call-ID") || !strings.Contains(raw, "Roadster") && kept != raw {
				t.Errorf("%s: the journal keeps %s", name, kept)
			}
		}
	}
}
