package additional

import (
	"cmp"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// service merges the ServiceInfo blocks (section 4.2). Where they differ, the first wins.
func (r *reader) service(blocks []*xmltree.Node) *call.Service {
	var s call.Service
	for _, block := range blocks {
		s.Environment = cmp.Or(s.Environment, text(block.Find("ServiceEnvironment")))
		s.Mobility = cmp.Or(s.Mobility, text(block.Find("ServiceMobility")))
		for _, n := range block.All("ServiceType") {
			s.Types = add(r, s.Types, text(n), maxValues, "service types")
		}
	}
	if s.Environment == "" && s.Mobility == "" && s.Types == nil {
		return nil
	}
	return &s
}

// kindOf goes by the service types (section 4.2.2). Most, such as a PBX's, do not tell how the call came.
func kindOf(s *call.Service) call.Kind {
	switch {
	case s == nil:
		return ""
	case anyOf(s.Types, "ott", "voip"): // whatever it runs over; VOIP is not registered, but is sent
		return call.VoIP
	case anyOf(s.Types, "wireless"):
		return call.Wireless
	case anyOf(s.Types, "pots", "digital", "coin"):
		return call.Wireline
	}
	return ""
}

func anyOf(values []string, tokens ...string) bool {
	return slices.ContainsFunc(values, func(v string) bool { return slices.Contains(tokens, strings.ToLower(v)) })
}
