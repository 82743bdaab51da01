package body

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
)

// maxStreams is far above the audio, video, text and message streams of a real offer.
const maxStreams = 32

// Session is an SDP offer or answer.
type Session struct {
	streams []stream
	chosen  int // the stream that carries the call's audio, or -1

	Addr   netip.AddrPort // where that stream is to be sent; not valid if it is named by a host name
	Codecs []audio.Codec  // its G.711 formats, the preferred first
	// The directions in which its audio flows, as its author sees them.
	Sends, Receives bool
}

// stream is an m= line, as an answer must repeat it.
type stream struct {
	media, proto, format string
}

// HasAudio reports whether the session has a G.711 stream.
func (s *Session) HasAudio() bool { return s.chosen >= 0 }

// ParseSDP reads a session description, however untidy. One that makes no sense has no audio.
func ParseSDP(text []byte) *Session {
	s := &Session{chosen: -1}
	var parsed sdp.SessionDescription
	if err := parsed.UnmarshalString(s.tidy(string(text))); err != nil {
		return s
	}
	for i, m := range parsed.MediaDescriptions {
		codecs := codecsOf(m)
		plain := s.streams[i].media == "audio" && strings.HasPrefix(strings.ToUpper(s.streams[i].proto), "RTP/AVP")
		if !plain || m.MediaName.Port.Value == 0 || len(codecs) == 0 {
			continue
		}
		s.chosen, s.Codecs = i, codecs
		if c := cmp.Or(m.ConnectionInformation, parsed.ConnectionInformation); c != nil && c.Address != nil {
			addr, _ := netip.ParseAddr(c.Address.Address)
			s.Addr = netip.AddrPortFrom(addr.Unmap(), uint16(m.MediaName.Port.Value))
		}
		s.readDirection(append(parsed.Attributes, m.Attributes...))
		break
	}
	return s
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

func codecsOf(m *sdp.MediaDescription) (codecs []audio.Codec) {
	named := map[string]string{"0": "PCMU/8000", "8": "PCMA/8000"} // RFC 3551 section 6
	for _, a := range m.Attributes {
		if format, name, ok := strings.Cut(strings.TrimSpace(a.Value), " "); ok && a.Key == "rtpmap" {
			named[format] = strings.TrimSuffix(strings.ToUpper(name), "/1")
		}
	}
	for _, format := range m.MediaName.Formats {
		number, err := strconv.ParseUint(format, 10, 7)
		for _, law := range []audio.Law{audio.ULaw, audio.ALaw} {
			codec := audio.Codec{PayloadType: uint8(number), Law: law}
			if err == nil && named[format] == string(law)+"/8000" && !slices.Contains(codecs, codec) {
				codecs = append(codecs, codec)
			}
		}
	}
	return codecs
}

func (s *Session) readDirection(attributes []sdp.Attribute) {
	direction := sdp.DirectionSendRecv
	for _, a := range attributes {
		if d, err := sdp.NewDirection(a.Key); err == nil {
			direction = d
		}
	}
	s.Sends = direction == sdp.DirectionSendRecv || direction == sdp.DirectionSendOnly
	s.Receives = direction == sdp.DirectionSendRecv || direction == sdp.DirectionRecvOnly
	if s.Addr.Addr().IsUnspecified() { // hold, the RFC 2543 way
		s.Receives = false
	}
}
