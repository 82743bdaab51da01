package body

import (
	"encoding/binary"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"
)

const (
	loopable  = "m=audio 6000 RTP/AVP 0 112 113"
	source    = "a=loopback-source"
	mirror    = "a=loopback-mirror"
	byMedia   = "a=loopback:rtp-media-loopback"
	byPacket  = "a=loopback:rtp-pkt-loopback"
	wrapped   = "a=rtpmap:112 encaprtp/8000"
	unwrapped = "a=rtpmap:113 rtploopback/8000"

	probe = "\x80\x80\x00\x07\x00\x00\x00\xa0\x01\x02\x03\x04tone"
)

func mirrored(t *testing.T, l *Loopback) (uint8, []byte) {
	t.Helper()
	var p rtp.Packet
	if err := p.Unmarshal([]byte(probe)); err != nil {
		t.Fatal(err)
	}
	return l.Mirror(&p, []byte(probe))
}

func TestLoopback(t *testing.T) {
	for name, tc := range map[string]struct {
		offer, formats, answer string
		payloadType            uint8
	}{
		"media":                {list(byMedia, source), "0", byMedia, 0},
		"packets":              {list(byPacket, source, unwrapped), "0 113", list(unwrapped, byPacket), 113},
		"media preferred":      {list(byMedia+" rtp-pkt-loopback", source, wrapped), "0", byMedia, 0},
		"packets preferred":    {list(byPacket, byMedia, source, unwrapped), "0 113", list(unwrapped, byPacket), 113},
		"no format, but media": {list(byPacket+" rtp-media-loopback", source), "0", byMedia, 0},
		"no format":            {list(byPacket, source), "0", byPacket, 0},
		"no type":              {source, "0", byMedia, 0},
	} {
		a, s := author(), ParseSDP(description(list(loopable, tc.offer)))
		a.Mirrors = true
		if got := mediaOf(a.Answer(s)); got != list("m=audio 20000 RTP/AVP "+tc.formats, pcmu, tc.answer, mirror, twoWay) {
			t.Fatalf("%s: got %s", name, got)
		}
		if payloadType, payload := mirrored(t, s.Loopback); payloadType != tc.payloadType || string(payload) != "tone" {
			t.Errorf("%s: mirrored as %d, %q", name, payloadType, payload)
		}
	}
}

func TestNoLoopback(t *testing.T) {
	for _, attributes := range []string{wrapped, byMedia, list(byMedia, mirror), list("a=loopback:rtp-start-loopback", source)} {
		if s := ParseSDP(description(list(loopable, attributes))); !s.HasAudio() || s.Loopback != nil {
			t.Errorf("%s: got %+v", attributes, s)
		}
	}
}

func TestEncapsulatedLoopback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, s := author(), ParseSDP(description(list(loopable, byPacket, source, wrapped, unwrapped)))
		a.Mirrors = true
		if got := mediaOf(a.Answer(s)); got != list("m=audio 20000 RTP/AVP 0 112", pcmu, wrapped, byPacket, mirror, twoWay) {
			t.Errorf("got %s", got)
		}
		payloadType, first := mirrored(t, s.Loopback)
		time.Sleep(25 * time.Millisecond)
		_, second := mirrored(t, s.Loopback)
		if apart := binary.BigEndian.Uint32(second) - binary.BigEndian.Uint32(first); payloadType != 112 || string(first[4:]) != probe || apart != 200 {
			t.Errorf("mirrored as %d, %x, and again %d ticks later", payloadType, first, apart)
		}
	})
}
