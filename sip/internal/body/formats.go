package body

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"spillway/sip/internal/audio"
)

// telephoneEvent is the encoding of DTMF digits: RFC 4733.
const telephoneEvent = "telephone-event"

// format is a payload type of a stream, and the encoding that it stands for.
type format struct {
	payloadType uint8
	encoding    string
}

// formats are those of a stream that have one channel at one clock rate, the preferred first.
type formats []format

func formatsOf(m *sdp.MediaDescription, hertz int) (found formats) {
	named := map[string]string{"0": "PCMU/8000", "8": "PCMA/8000"} // RFC 3551 section 6
	for _, value := range values(m.Attributes, "rtpmap") {
		if number, name, ok := strings.Cut(value, " "); ok {
			named[number] = strings.TrimSuffix(name, "/1")
		}
	}
	for _, number := range m.MediaName.Formats {
		payloadType, err := strconv.ParseUint(number, 10, 7)
		encoding, atRate := strings.CutSuffix(named[number], "/"+strconv.Itoa(hertz))
		listed := slices.ContainsFunc(found, func(f format) bool { return f.payloadType == uint8(payloadType) })
		if err == nil && atRate && !listed {
			found = append(found, format{uint8(payloadType), encoding})
		}
	}
	return found
}

func (fs formats) codecs() (codecs []audio.Codec) {
	for _, f := range fs {
		if law := audio.Law(strings.ToUpper(f.encoding)); law == audio.ULaw || law == audio.ALaw {
			codecs = append(codecs, audio.Codec{PayloadType: f.payloadType, Law: law})
		}
	}
	return codecs
}

// first returns the preferred format among some encodings, spelt as given, or else the zero format.
func (fs formats) first(encodings ...string) format {
	for _, f := range fs {
		if encoding := strings.ToLower(f.encoding); slices.Contains(encodings, encoding) {
			return format{f.payloadType, encoding}
		}
	}
	return format{}
}

func (f format) addTo(m *sdp.MediaDescription, hertz int) {
	number := strconv.Itoa(int(f.payloadType))
	m.MediaName.Formats = append(m.MediaName.Formats, number)
	m.WithValueAttribute("rtpmap", number+" "+f.encoding+"/"+strconv.Itoa(hertz))
	if f.encoding == telephoneEvent {
		m.WithValueAttribute("fmtp", number+" 0-15") // the sixteen keys
	}
}
