package body

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
	"spillway/sip/internal/secure"
)

// maxStreams is far above the audio, video, text and message streams of a real offer.
const maxStreams = 32

// Session is an SDP offer or answer.
type Session struct {
	streams []stream
	others  []string // the kinds of its live streams that are not audio
	chosen  int      // the stream that carries the call's audio, or -1

	textLine, chatLine int  // the streams of Text and Chat, where there are such
	chatSetup          bool // Chat says who connects

	Text *Text // its first real-time text stream that we can use, or nil
	Chat *Chat // its first MSRP stream that we can use, or nil

	Addr   netip.AddrPort // where its audio is to be sent; not valid if it is named by a host name
	Codecs []audio.Codec  // its G.711 formats, the preferred first
	Digits uint8          // its payload type for DTMF, or 0
	// The directions in which its audio flows, as its author sees them.
	Sends, Receives bool

	Control netip.AddrPort // where its RTCP is to be sent; not valid if there is nowhere
	Muxed   bool           // RTCP shares the port of RTP: RFC 5761

	Key      secure.Key // what its author sends with; zero for plain RTP
	Loopback *Loopback  // nil unless its author asks for that
}

// stream is an m= line, as an answer must repeat it.
type stream struct {
	media, proto, format string
}

// overRTP reports whether a stream has a profile of RTP that we have. DTLS is not one.
func (s stream) overRTP(key secure.Key) bool {
	proto := strings.ToUpper(s.proto)
	return strings.HasPrefix(proto, "RTP/AVP") || strings.HasPrefix(proto, "RTP/SAVP") && key != secure.Key{}
}

// HasAudio reports whether the session has a G.711 stream that is plain, or has a key that we can use.
func (s *Session) HasAudio() bool { return s.chosen >= 0 }

// HasMedia reports whether the session has audio, Text or Chat.
func (s *Session) HasMedia() bool { return s.HasAudio() || s.Text != nil || s.Chat != nil }

var kinds = map[string]string{"video": "video", "image": "fax", "text": "real-time text", "message": "text messages"}

// Unusable returns what the session has beside audio, Text and Chat, in words for a person.
func (s *Session) Unusable() (found []string) {
	taken := map[string]bool{kinds["text"]: s.Text != nil, kinds["message"]: s.Chat != nil}
	for _, kind := range s.others {
		if !taken[kind] {
			found = append(found, kind)
		}
	}
	return found
}

// ParseSDP reads a session description, however untidy. One that makes no sense has no media.
func ParseSDP(text []byte) *Session {
	s := &Session{chosen: -1}
	var parsed sdp.SessionDescription
	if err := parsed.UnmarshalString(s.tidy(string(text))); err != nil {
		return s
	}
	for i, m := range parsed.MediaDescriptions {
		if m.MediaName.Port.Value == 0 {
			continue
		}
		switch media := s.streams[i].media; {
		case media == "audio" && !s.HasAudio():
			s.readAudio(i, &parsed)
		case media == "text" && s.Text == nil:
			s.readText(i, &parsed)
		case media == "message" && s.Chat == nil:
			s.readChat(i, &parsed)
		}
	}
	return s
}

func (s *Session) readAudio(line int, d *sdp.SessionDescription) {
	m := d.MediaDescriptions[line]
	offered, key := formatsOf(m, audio.SampleRate), keyOf(m)
	codecs := offered.codecs()
	if !s.streams[line].overRTP(key) || len(codecs) == 0 {
		return
	}
	s.chosen, s.Codecs, s.Digits, s.Key = line, codecs, offered.first(telephoneEvent).payloadType, key
	s.Addr = addrOf(d, m)
	attributes := slices.Concat(d.Attributes, m.Attributes)
	s.Sends, s.Receives = directionsOf(attributes, s.Addr)
	s.readControl(m.Attributes)
	s.Loopback = loopbackOf(attributes, offered)
}

// tidy rewrites a description into the strict order and vocabulary that pion/sdp demands, and notes
// its streams as they were.
func (s *Session) tidy(text string) string {
	type section struct {
		head, connection string
		attributes       []string
	}
	sections := []section{{head: "v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\n"}}
	for line := range strings.Lines(text) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		words, last := strings.Fields(value), &sections[len(sections)-1]
		switch {
		case kind == "m" && len(s.streams) == maxStreams:
			sections = append(sections[:maxStreams+1], section{}) // what follows belongs to no stream of ours
		case kind == "m" && len(words) >= 3:
			words = append(words, "0")
			s.streams = append(s.streams, stream{strings.ToLower(words[0]), words[2], words[3]})
			portText, _, _ := strings.Cut(words[1], "/")
			port, err := strconv.ParseUint(portText, 10, 16)
			if err != nil {
				port = 0
			}
			if kind := kinds[strings.ToLower(words[0])]; kind != "" && port != 0 && !slices.Contains(s.others, kind) {
				s.others = append(s.others, kind)
			}
			formats := strings.Join(words[3:max(len(words)-1, 4)], " ")
			sections = append(sections, section{head: "m=audio " + strconv.FormatUint(port, 10) + " RTP/AVP " + formats + "\r\n"})
		case kind == "c" && len(words) >= 3:
			last.connection = "c=IN IP4 " + strings.Trim(words[2], "[]") + "\r\n"
		case kind == "a" && len(words) > 0:
			last.attributes = append(last.attributes, "a="+strings.Join(words, " ")+"\r\n")
		}
	}

	var tidy strings.Builder
	for i, section := range sections[:len(s.streams)+1] {
		tidy.WriteString(section.head + section.connection)
		if i == 0 {
			tidy.WriteString("t=0 0\r\n")
		}
		tidy.WriteString(strings.Join(section.attributes, ""))
	}
	return tidy.String()
}

// values returns the value of each attribute with a name, and nil if there is none.
func values(attributes []sdp.Attribute, name string) (found []string) {
	for _, a := range attributes {
		if strings.EqualFold(a.Key, name) {
			found = append(found, strings.TrimSpace(a.Value))
		}
	}
	return found
}

// parseHost returns an address that is not valid for a host name.
func parseHost(host string) netip.Addr {
	addr, _ := netip.ParseAddr(strings.Trim(host, "[]"))
	return addr.Unmap()
}

// keyOf returns a stream's first usable key. One on RTP/AVP offers SRTP to whoever can: RFC 8643.
func keyOf(m *sdp.MediaDescription) secure.Key {
	for _, value := range values(m.Attributes, "crypto") {
		if key, ok := secure.ParseKey(value); ok {
			return key
		}
	}
	return secure.Key{}
}

func addrOf(d *sdp.SessionDescription, m *sdp.MediaDescription) netip.AddrPort {
	c := cmp.Or(m.ConnectionInformation, d.ConnectionInformation)
	if c == nil || c.Address == nil {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(parseHost(c.Address.Address), uint16(m.MediaName.Port.Value))
}

func directionsOf(attributes []sdp.Attribute, addr netip.AddrPort) (sends, receives bool) {
	direction := sdp.DirectionSendRecv
	for _, a := range attributes {
		if d, err := sdp.NewDirection(a.Key); err == nil {
			direction = d
		}
	}
	sends = direction == sdp.DirectionSendRecv || direction == sdp.DirectionSendOnly
	receives = direction == sdp.DirectionSendRecv || direction == sdp.DirectionRecvOnly
	return sends, receives && !addr.Addr().IsUnspecified() // hold, the RFC 2543 way
}

func (s *Session) readControl(attributes []sdp.Attribute) {
	host, port := s.Addr.Addr(), s.Addr.Port()+1
	for _, value := range values(attributes, "rtcp") { // RFC 3605: a port, and perhaps "IN IP4" and a host
		portText, connection, _ := strings.Cut(value, " ")
		if number, err := strconv.ParseUint(portText, 10, 16); err == nil {
			port = uint16(number)
		}
		if words := strings.Fields(connection); len(words) == 3 {
			host = parseHost(words[2])
		}
	}
	if s.Muxed = values(attributes, "rtcp-mux") != nil; s.Muxed {
		host, port = s.Addr.Addr(), s.Addr.Port()
	}
	if host.IsValid() && !host.IsUnspecified() && port != 0 {
		s.Control = netip.AddrPortFrom(host, port)
	}
}
