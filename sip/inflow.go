package sip

import (
	"fmt"
	"net/netip"
	"time"

	"spillway/internal/call"
	"spillway/sip/internal/audio"
)

// crowd is more packets than one stream brings between two polls.
const crowd = 8

// pull takes the packets that have come, if the line is at work.
func (f *flow) pull(now time.Time) {
	if f == nil {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.socket != nil {
		f.poll(now)
		f.pulled = true
	}
}

func (f *flow) poll(now time.Time) {
	if now.After(f.polledAt) { // each listener brings its own reading of the clock
		f.polledAt = now
	}
	f.crowded.Store(f.socket.Poll() > crowd)
}

func (f *flow) receive(packet []byte, from netip.AddrPort, arrived time.Time) {
	now := f.polledAt
	if f.follow(now); !audio.IsRTP(packet) {
		f.receiveReport(report{packet, from, arrived})
		return
	}
	in := &f.packet
	plain, authentic := f.opener.Open(packet)
	if f.undeciphered = !authentic; !authentic || in.Unmarshal(plain) != nil || !f.accepts(from, in.SSRC, f.opener != nil, now) {
		return
	}
	f.warned = false
	f.heardAt.Store(int64(now.Sub(f.opened)) + 1)
	law := audio.LawOf(in.PayloadType, f.patch.theirs.Codecs)
	f.reporter.Received(&in.Header, law != "", arrived)
	if f.patch.mirror {
		f.mirror(plain, now)
	}

	press, pressed := f.ear.receive(plain, now.Sub(f.began))
	if pressed && press.First && f.ear.from == call.RoleCaller {
		f.post(call.Pressed{Dialog: f.dialog, Digit: press.Digit()})
	}
	if law != "" && len(f.patch.audience) > 0 {
		f.samples = law.AppendSamples(f.samples[:0], in.Payload)
	}
	for _, listener := range f.patch.audience {
		if pressed {
			listener.Press(f.number, press)
		} else if law != "" && len(f.samples) > 0 {
			listener.Write(f.number, in.SSRC, in.Timestamp, f.samples)
		}
	}
}

func (f *flow) receiveReport(r report) {
	if r.from.Addr() == f.addr.Addr() || f.trustIn(r.from) > unverifiable {
		if plain, authentic := f.opener.OpenControl(r.datagram); authentic {
			f.reporter.Heard(plain, r.at)
		}
	}
}

func (f *flow) whyNoAudio() string {
	text := fmt.Sprintf("no audio has come from %s for %v", f.patch.name, missingAudio)
	switch {
	case f.undeciphered:
		text += ": its SRTP does not fit its key"
	case f.ignored.IsValid():
		text += fmt.Sprintf(": RTP from %v was ignored, since the call names another source", f.ignored)
	}
	return text
}
