package body

import (
	"slices"
	"strings"

	"github.com/pion/sdp/v3"
)

// The transports of MSRP: RFC 4975 section 8.1.
const (
	msrpOverTCP = "TCP/MSRP"
	msrpOverTLS = "TCP/TLS/MSRP"
)

// Chat is an MSRP stream.
type Chat struct {
	Path      []string // URIs, from the nearest hop to its author
	Secure    bool     // it runs over TLS
	Passive   bool     // its author will not connect, so we must: RFC 6135
	TakesCPIM bool
}

func (s *Session) readChat(line int, d *sdp.SessionDescription) {
	m, proto := d.MediaDescriptions[line], strings.ToUpper(s.streams[line].proto)
	paths := values(m.Attributes, "path")
	if proto != msrpOverTCP && proto != msrpOverTLS || paths == nil || paths[0] == "" {
		return
	}
	var setup string
	for _, value := range values(slices.Concat(d.Attributes, m.Attributes), "setup") {
		setup = strings.ToLower(value)
	}
	s.chatLine, s.chatSetup = line, setup != ""
	s.Chat = &Chat{
		Path:      strings.Fields(paths[0]),
		Secure:    proto == msrpOverTLS,
		Passive:   setup == "passive",
		TakesCPIM: slices.ContainsFunc(strings.Fields(strings.Join(values(m.Attributes, "accept-types"), " ")), coversCPIM),
	}
}

// coversCPIM reads an entry of accept-types: RFC 4975 section 8.6.
func coversCPIM(entry string) bool {
	return slices.Contains([]string{"message/cpim", "message/*", "*", "*/*"}, MediaType(entry))
}

func (a *Author) acceptChat(m *sdp.MediaDescription, offer *Session) {
	m.MediaName.Port.Value, m.MediaName.Formats = int(a.ChatPort), []string{"*"}
	m.WithValueAttribute("accept-types", "message/cpim text/plain *").
		WithValueAttribute("accept-wrapped-types", "*").
		WithValueAttribute("path", a.ChatPath)
	switch {
	case offer.Chat.Passive:
		m.WithValueAttribute("setup", "active")
	case offer.chatSetup:
		m.WithValueAttribute("setup", "passive")
	}
}
